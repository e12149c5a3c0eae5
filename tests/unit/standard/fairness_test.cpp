// One client or zone under strain, and what that costs the others.

#include "base/stream_reader.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

class Fairness : public Standard {
 protected:
  Fairness() {
    delegate("s", {"4.0.0.1", "4.0.0.2"});
    delegate("t", {"5.0.0.1"});
  }

  /// Asks without waiting. The code is counted for the client.
  void send(const std::string& client, const std::string& text) {
    const Bytes wire = dns::encode({.header = {.recursion_desired = true}, .questions = {question(text)}});
    Bytes reply;
    PendingReply work = resolver().handle({wire, {ip(client), 1}}, reply);
    if (!work) return count(client, reply);
    net.runtime.spawn(count_later(client, std::move(*work)));
  }

  /// The two servers of `s` answer 200 queries a second between them, and drop the rest.
  void limit_rate() {
    const auto next = std::make_shared<Instant>();
    for (const char* address : {"4.0.0.1", "4.0.0.2"}) {
      net.quirk(address, [this, next](Call& call) {
        call.delay = 20ms;
        call.is_dropped = call.transport == Transport::tcp || *next > net.runtime.now() + 100ms;
        if (!call.is_dropped) *next = std::max(*next, net.runtime.now()) + 5ms;
      });
    }
  }

  void truncate_over_udp() {
    net.quirk("5.0.0.1", [](Call& call) { call.reply.header.truncated = call.transport == Transport::udp; });
  }

  /// Has `t` answer so many queries on each connection, and then close it.
  void serve_connections(size_t queries_each) {
    net.runtime.tcp[ip("5.0.0.1")] = [this, queries_each](Stream& stream) {
      return converse(stream, queries_each);
    };
  }

  std::map<std::string, std::map<Rcode, size_t>> codes;
  size_t connections = 0;
  /// How long a connection stays open after its last answer.
  Duration lingering{};

 private:
  void count(const std::string& client, BytesView reply) { ++codes[client][dns::Header::read(reply).rcode]; }

  Task<> count_later(std::string client, Task<Bytes> work) {
    const Bytes reply = co_await work;
    count(client, reply);
  }

  Task<> converse(Stream& stream, size_t queries) {
    ++connections;
    StreamReader reader(stream);
    for (; queries > 0; --queries) {
      const auto wire = co_await reader.read_frame(net.runtime.now() + 1min);
      if (!wire) co_return;
      dns::Message reply = *dns::decode(*wire);
      reply.header.is_response = reply.header.authoritative = true;
      reply.answers = {dns::Record::of_address(reply.questions.at(0).name, 60, ip("9.0.0.7"))};
      const Bytes frame = framed(dns::encode(reply));
      static_cast<void>(co_await stream.write(frame, Instant::max()));
    }
    co_await net.runtime.sleep(lingering);
  }
};

TEST_F(Fairness, ABurstInAZoneThatLimitsItsRateTakesFewSocketsAndFailsNoOtherZone) {
  ask("first.s A");
  limit_rate();
  for (int tick = 0; tick < 3000; ++tick) {
    send("127.0.0.2", fmt::format("r{}.s A", tick));
    if (tick % 100 == 0) send("127.0.0.3", fmt::format("h{}.t A", tick));
    net.runtime.advance(1ms);
  }
  EXPECT_THAT(ask("own.t A"), HasSubstr("9.0.0.1"));
  net.runtime.advance(11s);
  EXPECT_EQ(codes["127.0.0.3"][Rcode::no_error], 30U);
  EXPECT_GT(codes["127.0.0.2"][Rcode::no_error], 600U);
  EXPECT_LT(net.runtime.most_open_exchanges_in_all, 3500U);
  EXPECT_LT(queries_to("4.0.0.1").size() + queries_to("4.0.0.2").size(), 5000U);
}

TEST_F(Fairness, WhatOneClientWasRefusedIsNotHeldAgainstAnother) {
  ask("first.s A");
  for (const char* address : {"4.0.0.1", "4.0.0.2"}) {
    net.quirk(address,
              [](Call& call) { call.is_dropped = call.question().name.to_string().starts_with("r"); });
  }
  for (int tick = 0; tick < 1000; ++tick) {
    start(fmt::format("{}{}.s A", tick % 10 == 0 ? "h" : "r", tick));
    net.runtime.advance(1ms);
  }
  for (int more = 0; more < 30; ++more) start(fmt::format("r{}.s TXT", more));
  EXPECT_THAT(ask("wanted.s A"), StartsWith("SERVFAIL zone s: too many questions wait for the same servers"));
  send("127.0.0.3", "wanted.s A");
  net.runtime.advance(10ms);
  EXPECT_EQ(codes["127.0.0.3"][Rcode::no_error], 1U);
}

TEST_F(Fairness, AZoneThatKeepsUpMayHaveAnyNumberOfQuestions) {
  delay("5.0.0.1", 300ms);
  ask("first.t A");
  for (int tick = 0; tick < 1200; ++tick) {
    send("127.0.0.2", fmt::format("h{}.t A", tick));
    net.runtime.advance(500us);
  }
  net.runtime.advance(1s);
  EXPECT_EQ(codes["127.0.0.2"][Rcode::no_error], 1200U);
}

TEST_F(Fairness, SoMayOneThatIsSlowForSomeNames) {
  ask("first.t A");
  net.quirk("5.0.0.1", [](Call& call) {
    call.delay = call.question().name.to_string().ends_with("0.t") ? 2500ms : 20ms;
  });
  for (int tick = 0; tick < 2000; ++tick) {
    send("127.0.0.2", fmt::format("h{}.t A", tick));
    net.runtime.advance(1500us);
  }
  net.runtime.advance(5s);
  EXPECT_EQ(codes["127.0.0.2"][Rcode::no_error], 2000U);
}

TEST_F(Fairness, BehindAForwarderADeadDomainCostsItsNeighboursNothing) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("5.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.quirk("5.0.0.1",
            [](Call& call) { call.is_dropped = call.question().name.is_within(name("dead.co.t")); });
  for (int tick = 0; tick < 1000; ++tick) {
    start(fmt::format(fmt::runtime(tick % 20 == 0 ? "www.d{}.co.t A" : "r{}.dead.co.t A"), tick));
    net.runtime.advance(2ms);
  }
  EXPECT_THAT(results, Contains(HasSubstr("9.0.0.1")).Times(50));
}

TEST_F(Fairness, AClientThatJoinsAnothersLookUpIsNotBoundByThatOnesShare) {
  net.serve("5.0.0.1", "t", "* A 9.0.0.1 | www CNAME h.s.");
  ask("first.t A");
  ask("first.s A");
  net.runtime.advance(1s);
  delay("5.0.0.1", 2ms);
  send("127.0.0.2", "www.t A");
  send("127.0.0.3", "www.t A");
  std::vector<Quota::Ticket> taken;
  while (auto ticket = state->in_flight.sockets.take(ip("127.0.0.2"))) taken.push_back(std::move(ticket));
  state->in_flight.sockets.resize(upstream::InFlight::most_sockets - 100);
  net.runtime.advance(1s);
  EXPECT_EQ(codes["127.0.0.2"][Rcode::server_failure], 1U);
  EXPECT_EQ(codes["127.0.0.3"][Rcode::no_error], 1U);
}

TEST_F(Fairness, NoClientTakesAllSockets) {
  ask("first.t A");
  net.runtime.advance(1s);
  state->in_flight.sockets.resize(160);
  delay("5.0.0.1", 2ms);
  for (const std::string client : {"127.0.0.2", "127.0.0.3"}) {
    for (int number = 0; number < 200; ++number) {
      send(client, fmt::format("h{}-{}.t A", client.back(), number));
    }
  }
  send("127.0.0.4", "h.t A");
  net.runtime.advance(1s);
  EXPECT_EQ(codes["127.0.0.2"][Rcode::no_error], 140U);
  EXPECT_EQ(codes["127.0.0.4"][Rcode::no_error], 1U);
  EXPECT_EQ(ask("h2-199.t A"), "h2-199.t A 9.0.0.1");
}

TEST_F(Fairness, ADeadZoneDoesNotUseUpTheRefreshes) {
  policy.serve_stale = true;
  for (int number = 0; number < 1100; ++number) ask(fmt::format("h{}.s A", number));
  ask("quick.t A");
  ask("slow.t A");
  net.runtime.advance(301s);
  for (const char* address : {"4.0.0.1", "4.0.0.2"}) silence(address);
  net.serve("5.0.0.1", "t", "* A 9.0.0.2");
  net.quirk("5.0.0.1", [](Call& call) { call.delay = call.question().name == name("slow.t") ? 2s : 1s; });
  for (int number = 0; number < 1100; ++number) send("127.0.0.2", fmt::format("h{}.s A", number));
  start("slow.t A");
  EXPECT_EQ(ask("quick.t A"), "quick.t A 9.0.0.2");
  net.runtime.advance(1100ms);
  EXPECT_THAT(results, ElementsAre("slow.t A 9.0.0.1"));
  EXPECT_EQ(time_to("slow.t A", "9.0.0.2"), 0s);
}

TEST_F(Fairness, TruncatedRepliesShareAFewConnectionsUntilTheyLieIdle) {
  truncate_over_udp();
  serve_connections(SIZE_MAX);
  for (int number = 0; number < 200; ++number) {
    start(fmt::format("h{}.t A", number));
    if (number % 10 == 0) net.runtime.advance(200ms);
  }
  net.runtime.advance(11s);
  EXPECT_THAT(results, AllOf(SizeIs(200), Each(HasSubstr("9.0.0.7"))));
  EXPECT_EQ(connections, 8U);
  ask("later.t A");
  EXPECT_EQ(connections, 9U);
}

TEST_F(Fairness, AServerThatTakesOneQueryOnAConnectionStillAnswersAll) {
  truncate_over_udp();
  serve_connections(1);
  for (int number = 0; number < 50; ++number) start(fmt::format("h{}.t A", number));
  net.runtime.advance(100ms);
  EXPECT_THAT(results, AllOf(SizeIs(50), Each(HasSubstr("9.0.0.7"))));
  EXPECT_EQ(connections, 50U);
}

TEST_F(Fairness, IfItLeavesTheConnectionOpenThatIsWaitedOutOnce) {
  truncate_over_udp();
  serve_connections(1);
  lingering = 1min;
  ask("first.t A");
  EXPECT_LT(time_to("second.t A", "9.0.0.7"), 1s);
  for (int number = 0; number < 5; ++number) {
    EXPECT_LT(time_to(fmt::format("h{}.t A", number), "9.0.0.7"), 50ms);
  }
}

}  // namespace rootwalk::test
