#include "unit/listen/dispatcher_fixture.h"

namespace rootwalk::test {

class Dispatch : public Dispatching {
 protected:
  ~Dispatch() override { runtime.stop(); }

  void send(Bytes wire, std::string_view client = "10.0.0.1", uint16_t port = 1) {
    const Request request{wire, {ip(client), port}};
    Bytes reply;
    if (auto admitted = dispatcher().admit(request, reply)) {
      dispatcher().answer_later(request, std::move(*admitted),
                                [this](BytesView late) { replies.emplace_back(late); });
    } else {
      replies.push_back(reply);
    }
    std::ranges::fill(wire, '?');  // A transport reuses its buffer.
  }
};

TEST_F(Dispatch, ReadsEachRequestOnceAndHoldsAPlaceOnlyWhileItWaits) {
  for (const char* wire : {"slow a", "b"}) send(wire);
  EXPECT_EQ(admission->requests.in_use(), 1U);
  EXPECT_EQ(activity.requests_in_flight, 1U);
  runtime.advance(1s);
  EXPECT_THAT(replies, ElementsAre("b", "slow a"));
  EXPECT_EQ(admission->requests.in_use() + activity.requests_in_flight, 0U);
  EXPECT_EQ(service.handled, 2U);
  EXPECT_EQ(observed.events.counters().requests[static_cast<size_t>(Transport::udp)].value(), 2U);
}

TEST_F(Dispatch, PastTheCapWorkIsRefusedUnstartedAndWhatIsReadyStillAnswered) {
  limits.requests = 1;
  for (const char* wire : {"slow a", "slow b", "c"}) send(wire);
  EXPECT_THAT(replies, ElementsAre("slow b refused: too many requests in flight", "c"));
  EXPECT_EQ(service.started, 1U);
  EXPECT_EQ(observed.events.counters().over_limit.value(), 1U);
}

TEST_F(Dispatch, WhileDrainingNoNewWorkStarts) {
  activity.is_draining = true;
  for (const char* wire : {"slow a", "b"}) send(wire);
  EXPECT_THAT(replies, ElementsAre("slow a refused: the server is shutting down", "b"));
}

TEST_F(Dispatch, TheRateLimitComesBeforeTheService) {
  limits.rate = 1;
  for (const char* wire : {"a", "b"}) send(wire);
  send("c", "10.0.0.2");
  EXPECT_THAT(replies, ElementsAre("a", "b refused: the client is over --rate-limit", "c"));
  EXPECT_EQ(service.handled, 2U);
}

TEST_F(Dispatch, AnExceptionCostsOneRequest) {
  for (const char* wire : {"throw", "slow throw"}) send(wire);
  runtime.advance(1s);
  EXPECT_THAT(replies, ElementsAre("throw refused: internal error", "slow throw refused: internal error"));
  EXPECT_THAT(observed.errors, Contains("10.0.0.1:1 internal error: broken").Times(2));
  EXPECT_EQ(admission->requests.in_use() + activity.requests_in_flight, 0U);
}

TEST_F(Dispatch, LargeRepliesThatHavePiledUpForOneAddressAreTruncated) {
  const Bytes large = "slow" + Bytes(600, 'x');
  for (int count = 0; count < 300; ++count) send(large);
  send(large, "10.0.0.2");
  send("slow and small");
  runtime.advance(1s);
  EXPECT_THAT(replies, AllOf(Contains(large).Times(100), Contains("truncated").Times(201),
                             Contains("slow and small")));
}

TEST_F(Dispatch, AServiceThatAnswersAnythingGetsNoReply) {
  send("a", "10.0.0.1", 19);
  send("b", "10.0.0.1", 53);
  EXPECT_THAT(replies, ElementsAre("", "b"));
}

TEST_F(Dispatch, OutsidersShareOneClientsConnections) {
  limits.connections = 4;
  std::vector<Quota::Ticket> places;
  for (const char* outsider : {"8.0.0.1", "8.0.0.2", "8.0.0.3", "8.0.0.4"}) {
    places.push_back(dispatcher().admit_connection({ip(outsider), 1}));
  }
  EXPECT_TRUE(places[2]);
  EXPECT_FALSE(places[3]);
  EXPECT_TRUE(dispatcher().admit_connection({ip("10.0.0.1"), 1}));
}

}  // namespace rootwalk::test
