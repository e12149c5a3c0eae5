#include "listen/tcp_session.h"

#include "unit/listen/dispatcher_fixture.h"

namespace rootwalk::test {

class TcpSessions : public Dispatching {
 protected:
  ~TcpSessions() override { runtime.stop(); }

  /// `capacity` is how much the network holds for a side that does not read.
  void connect(size_t capacity = SIZE_MAX) {
    const Endpoint peer{ip("10.0.0.1"), 1};
    auto ends = runtime.make_pipe(capacity);
    client = std::move(ends.first);
    runtime.spawn(serve({std::move(ends.second), peer, dispatcher().admit_connection(peer)}));
  }

  Task<> serve(listen::Connection connection) {
    const bool is_open = co_await listen::open_connection(runtime, dispatcher(), connection);
    if (is_open) {
      runtime.spawn(listen::Session::run(
          std::make_shared<listen::TcpSession>(runtime, dispatcher(), std::move(connection))));
    }
  }

  void send(const Bytes& bytes) { ASSERT_TRUE(runtime.run(client->write(bytes, Instant::max()))); }

  /// The replies until the server closes.
  Texts read_all() {
    StreamReader reader(*client);
    while (const auto frame = runtime.run(reader.read_frame(runtime.now() + 1h))) replies.push_back(*frame);
    return replies;
  }

  bool is_open() const { return admission->connections.in_use() == 1; }

  std::unique_ptr<Stream> client;
};

TEST_F(TcpSessions, RepliesLeaveAsTheyAreReadyHoweverRequestsAreCut) {
  connect();
  for (const char byte : framed("slow a") + framed("mute") + framed("slow mute") + framed("b")) {
    send(Bytes(1, byte));
    runtime.advance(2ms);
  }
  EXPECT_THAT(read_all(), ElementsAre("b", "slow a"));
  EXPECT_EQ(observed.events.counters().requests[static_cast<size_t>(Transport::tcp)].value(), 4U);
  EXPECT_FALSE(is_open());
}

TEST_F(TcpSessions, AReplyThatIsStillToComeKeepsTheConnection) {
  limits.tcp_idle = 100ms;
  connect();
  send(framed("slow a"));
  runtime.advance(900ms);
  EXPECT_TRUE(is_open());
  EXPECT_THAT(read_all(), ElementsAre("slow a"));
}

TEST_F(TcpSessions, TheIdleTimeStartsAtTheLastReply) {
  limits.tcp_idle = 300ms;
  connect();
  send(framed("slow a"));
  runtime.advance(800ms);
  send(framed("b"));
  runtime.advance(450ms);
  send(framed("c"));
  runtime.advance(290ms);
  EXPECT_TRUE(is_open());
  runtime.advance(20ms);
  EXPECT_FALSE(is_open());
  EXPECT_THAT(read_all(), ElementsAre("b", "slow a", "c"));
}

TEST_F(TcpSessions, TricklingDoesNotHoldAPlace) {
  connect();
  for (int second = 0; second < 9; ++second) {
    send("\x7f");
    runtime.advance(1s);
  }
  EXPECT_TRUE(is_open());
  runtime.advance(1s);
  EXPECT_FALSE(is_open());
}

TEST_F(TcpSessions, OnlyAHundredRequestsWaitAtOnce) {
  connect();
  Bytes burst;
  for (int request = 0; request < 250; ++request) burst += framed("slow");
  send(burst);
  runtime.advance(500ms);
  EXPECT_EQ(service.started, 100U);
  EXPECT_THAT(read_all(), SizeIs(250));
}

TEST_F(TcpSessions, AClientThatNeverReadsIsHeldBackAndThenCutOff) {
  connect(1000);
  Bytes burst;
  for (int request = 0; request < 500; ++request) burst += framed(Bytes(1000, 'x'));
  send(burst);
  runtime.advance(9s);
  EXPECT_TRUE(is_open());
  runtime.advance(2s);
  EXPECT_FALSE(is_open());
  EXPECT_LT(service.handled, 100U);
}

TEST_F(TcpSessions, AProxyMustSendItsHeader) {
  limits.proxies = AddressSet::of({"10.0.0.1"});
  connect();
  send(framed("no header comes before this"));
  EXPECT_THAT(read_all(), IsEmpty());
  connect();
  send(from_hex("0d0a0d0a000d0a515549540a 21 11 000c c0000201 7f000001 1234 0035") + framed("throw"));
  EXPECT_THAT(read_all(), SizeIs(1));
  EXPECT_THAT(observed.errors, ElementsAre(StartsWith("192.0.2.1:4660 ")));
}

}  // namespace rootwalk::test
