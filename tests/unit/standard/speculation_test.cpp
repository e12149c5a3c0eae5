// Renewing what a client is about to need, and what that may cost.

#include "dns/decoder.h"
#include "dns/encoder.h"
#include "unit/standard/policy_fixture.h"

namespace rootwalk::test {

/// A page in `y` that needs a name in the signed `z`, and one that leads through `z` to `x`. Every server is
/// 100 ms away.
class Speculation : public Policy {
 protected:
  static constexpr const char* laptop = "127.0.0.2";
  static constexpr const char* phone = "127.0.0.3";

  Speculation() {
    sign_root("x 1d NS ns.x | ns.x 1d A 4.0.0.1");
    net.serve("3.0.0.1", "y", "* 60 A 9.0.0.3 | img 60 CNAME cdn.z.");
    sign_z("js 60 A 9.0.0.2 | cdn 60 CNAME edge.x.");
    net.serve("4.0.0.1", "x", "* 60 A 9.0.0.4");
    for (const char* server : {"2.0.0.1", "3.0.0.1", "4.0.0.1"}) delay(server, 100ms);
  }

  struct Reply {
    std::string text;
    Duration took;
  };

  Reply request(const char* client, const std::string& host,
                const dns::Header& header = {.recursion_desired = true}) {
    const Instant start = net.runtime.now();
    const Bytes wire = dns::encode({.header = header, .questions = {question(host + " A")}});
    Bytes reply;
    PendingReply work = resolver().handle({wire, {ip(client), 1}}, reply);
    if (work) reply = net.runtime.run(std::move(*work));
    const dns::Message message = *dns::decode(reply);
    const std::string text = message.header.rcode != Rcode::no_error ? dns::to_string(message.header.rcode)
                                                                     : texts(message.answers).back();
    return {text, net.runtime.now() - start};
  }

  /// Then all their entries expire.
  void visit(const char* client, const Texts& hosts) {
    for (const std::string& host : hosts) {
      request(client, host);
      net.runtime.advance(200ms);
    }
    net.runtime.advance(70s);
    queries_of_visits += std::exchange(net.log, {}).size();
  }

  void fill_balance(const char* client) {
    resolver();
    state->speculation.ledger.note_demand(ip(client), 1000, Answer(), net.runtime.now());
  }

  void learn_page() {
    fill_balance(laptop);
    visit(laptop, {"page.y", "js.z", "img.y"});
  }

  /// The A queries that follow from one request, whoever waits for them.
  Texts queries_after(const char* client, const std::string& host) {
    net.log.clear();
    request(client, host);
    net.runtime.advance(15s);
    return hosts_asked();
  }

  Texts hosts_asked() const {
    Texts hosts;
    for (const std::string& line : net.log) {
      const size_t start = line.find(' ') + 1;
      if (line.ends_with(" A")) hosts.push_back(line.substr(start, line.size() - start - 2));
    }
    return hosts;
  }

  prefetch::Ledger::Totals totals() { return state->speculation.ledger.totals(); }

  size_t queries_of_visits = 0;
};

TEST_F(Speculation, AnExpiredChainTakesOneRoundTripAndNoMoreQueries) {
  fill_balance(laptop);
  visit(laptop, {"img.y"});
  const Reply reply = request(laptop, "img.y");
  EXPECT_EQ(reply.text, "edge.x A 9.0.0.4");
  EXPECT_EQ(reply.took, 100ms);
  net.runtime.advance(1s);
  EXPECT_THAT(hosts_asked(), UnorderedElementsAre("img.y", "cdn.z", "edge.x"));
  EXPECT_EQ(totals().walks, 2U);
  EXPECT_EQ(totals().used_walks, 2U);
}

TEST_F(Speculation, ARememberedLinkCountsOnlyIfTheFreshChainLeadsToIt) {
  fill_balance(laptop);
  visit(laptop, {"img.y"});
  net.serve("3.0.0.1", "y", "img 60 CNAME moved.x.");
  EXPECT_EQ(request(laptop, "img.y").text, "moved.x A 9.0.0.4");
  EXPECT_EQ(totals().walks, 2U);
  EXPECT_EQ(totals().used_walks, 0U);
}

TEST_F(Speculation, WhatFollowedAPageIsFreshWhenItIsAskedAgain) {
  learn_page();
  sign_z("js 60 A 9.0.0.7 | cdn 60 CNAME edge.x.");
  request(laptop, "PAGE.y");
  net.runtime.advance(200ms);
  const Reply script = request(laptop, "js.z");
  EXPECT_EQ(script.text, "js.z A 9.0.0.7");
  EXPECT_EQ(script.took, 0ms);
  EXPECT_EQ(request(laptop, "img.y").took, 0ms);
  EXPECT_EQ(check("js.z A"), "secure js.z A 9.0.0.7");
  EXPECT_THAT(hosts_asked(), SizeIs(5));
  EXPECT_EQ(totals().used_walks, 4U);
}

TEST_F(Speculation, APageFromTheCacheSetsItOffToo) {
  net.serve("3.0.0.1", "y", "page 1h A 9.0.0.3");
  fill_balance(laptop);
  for (int turn = 0; turn < 3; ++turn) visit(laptop, {"page.y", "js.z"});
  const dns::Header with_cd{.recursion_desired = true, .reserved = dns::Header::checking_disabled};
  for (const dns::Header& header : {dns::Header(), with_cd, with_cd}) {
    EXPECT_EQ(request(laptop, "page.y", header).took, 0ms);
  }
  net.runtime.advance(5s);
  EXPECT_THAT(net.log, IsEmpty()) << "without RD, or with CD";
  EXPECT_THAT(queries_after(laptop, "page.y"), ElementsAre("js.z"));
}

TEST_F(Speculation, ARequestSharesTheQueryOfARenewalInFlight) {
  delay("2.0.0.1", 300ms);
  learn_page();
  request(laptop, "page.y");
  EXPECT_EQ(request(laptop, "js.z").took, 200ms);
  net.runtime.advance(1s);
  EXPECT_THAT(queries_to("2.0.0.1"), UnorderedElementsAre("js.z A", "cdn.z A"));
  EXPECT_EQ(totals().used_walks, 1U);
}

TEST_F(Speculation, OneClientGainsFromAnothersVisitButPaysItself) {
  learn_page();
  EXPECT_THAT(queries_after("127.0.0.4", "page.y"), ElementsAre("page.y"));
  net.runtime.advance(70s);
  fill_balance(phone);
  EXPECT_THAT(queries_after(phone, "page.y"), Contains("js.z"));
}

TEST_F(Speculation, WhatAnotherClientTeachesCannotSpendTheReserve) {
  learn_page();
  size_t spent = 0;
  for (int page = 0; page < 20; ++page) {
    Texts hosts{fmt::format("p{}.y", page)};
    for (int host = 0; host < 40; ++host) hosts.push_back(fmt::format("v{}-{}.x", page, host));
    visit(phone, hosts);
    spent +=
        std::ranges::count(queries_after(laptop, hosts.front()), 'v', [](auto& host) { return host[0]; });
    net.runtime.advance(70s);
  }
  EXPECT_THAT(spent, AllOf(testing::Gt(100U), testing::Lt(270U))) << "of the 800 that were taught";
  EXPECT_THAT(queries_after(laptop, "page.y"), Contains("js.z"));
}

TEST_F(Speculation, RetriesCannotOverdrawABalance) {
  anchors = nullptr;
  Texts hosts{"page.y"};
  for (int host = 0; host < 30; ++host) hosts.push_back(fmt::format("v{}.x", host));
  visit(laptop, hosts);
  silence("4.0.0.1");
  request(laptop, "page.y");
  net.runtime.advance(1min);
  EXPECT_THAT(totals().queries, AllOf(testing::Gt(10U), testing::Le((queries_of_visits + 1) / 2)));
}

TEST_F(Speculation, ANewPageRenewsWhatManyPagesNeedAndALoneNameDoesNot) {
  fill_balance(laptop);
  visit(laptop, {"poll.x"});
  for (const char* page : {"a.y", "b.y", "c.y"}) visit(laptop, {page, "js.z"});
  EXPECT_THAT(queries_after(laptop, "poll.x"), ElementsAre("poll.x"));
  EXPECT_THAT(queries_after(laptop, "new.y"), Contains("js.z"));
}

TEST_F(Speculation, ALowBalanceGoesToTheSlowServer) {
  delay("4.0.0.1", 5ms);
  visit(laptop, {"page.y", "js.z", "near.x"});
  state->speculation.ledger.note_demand(ip(laptop), 20, Answer(), net.runtime.now());
  EXPECT_THAT(queries_after(laptop, "page.y"), UnorderedElementsAre("page.y", "js.z"));
}

TEST_F(Speculation, NoServerHearsOfANameThatHasSinceBeenBlockedOrMadeLocal) {
  learn_page();
  use({.hosts = "10.0.0.1 js.z", .block = "cdn.z"});
  EXPECT_THAT(queries_after(laptop, "page.y"), UnorderedElementsAre("page.y", "img.y"));
  net.runtime.advance(70s);
  EXPECT_THAT(queries_after(laptop, "img.y"), Not(Contains(testing::AnyOf("js.z", "cdn.z", "edge.x"))));
  net.runtime.advance(70s);
  use({.block = "page.y"});
  EXPECT_THAT(queries_after(laptop, "page.y"), IsEmpty());
}

TEST_F(Speculation, AChainThatEndedAtABlockedAddressIsNotRenewed) {
  learn_page();
  use({.rpz = "$ORIGIN rpz.\n32.4.0.0.9.rpz-ip CNAME ."});
  EXPECT_THAT(queries_after(laptop, "page.y"), UnorderedElementsAre("page.y", "js.z"));
}

TEST_F(Speculation, ARenewalThatWasFlushedIsNotCountedAsUsed) {
  learn_page();
  ASSERT_THAT(queries_after(laptop, "page.y"), Contains("js.z"));
  state->empty_cache();
  request(laptop, "js.z");
  EXPECT_EQ(totals().used_walks, 0U);
}

TEST_F(Speculation, ASuccessEndsThePauseAfterAFailedRenewal) {
  learn_page();
  net.quirk("2.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  ASSERT_THAT(queries_after(laptop, "page.y"), Contains("js.z"));
  delay("2.0.0.1", 100ms);
  net.runtime.advance(70s);
  visit(laptop, {"js.z"});
  EXPECT_THAT(queries_after(laptop, "page.y"), Contains("js.z"));
}

TEST_F(Speculation, ItFollowsNoAliasThatIsNew) {
  learn_page();
  use({.block = "ads.x"});
  sign_z("js 60 CNAME ads.x. | cdn 60 CNAME edge.x.");
  EXPECT_THAT(queries_after(laptop, "page.y"), AllOf(Contains("js.z"), Not(Contains("ads.x"))));
  EXPECT_EQ(request(laptop, "js.z").text, "NXDOMAIN");
}

TEST_F(Speculation, BogusDataIsNotServedNorSoonSoughtAgain) {
  learn_page();
  forge("2.0.0.1", [](dns::Record& record) {
    if (record.type == Type::a) record.rdata = ip("6.6.6.6").bytes();
    return true;
  });
  EXPECT_THAT(queries_after(laptop, "page.y"), Contains("js.z"));
  net.runtime.advance(70s);
  EXPECT_THAT(queries_after(laptop, "page.y"), AllOf(Contains("img.y"), Not(Contains("js.z"))));
  EXPECT_EQ(request(laptop, "js.z").text, "SERVFAIL");
}

TEST_F(Speculation, ItsFailureIsNotGivenToAClient) {
  learn_page();
  net.quirk("2.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  request(laptop, "page.y");
  net.runtime.advance(1s);
  ASSERT_THAT(queries_to("2.0.0.1"), Contains("js.z A"));
  delay("2.0.0.1", 100ms);
  EXPECT_EQ(request(laptop, "js.z").text, "js.z A 9.0.0.2");
}

TEST_F(Speculation, ItSendsNothingWhileNobodyAsks) {
  for (int turn = 0; turn < 5; ++turn) learn_page();
  net.runtime.advance(3h);
  EXPECT_THAT(net.log, IsEmpty());
}

TEST_F(Speculation, ItRenewsNothingThatHasLeftTheCache) {
  learn_page();
  state->empty_cache();
  EXPECT_THAT(queries_after(laptop, "page.y"), ElementsAre("page.y"));
}

TEST_F(Speculation, ItIsOffWithPrefetch) {
  policy.prefetch = false;
  learn_page();
  EXPECT_THAT(queries_after(laptop, "page.y"), ElementsAre("page.y"));
  EXPECT_EQ(request(laptop, "img.y").took, 300ms);
  EXPECT_EQ(state->speculation.predictor.footprint(), 0U);
}

TEST_F(Speculation, ItPausesWhileTheNetworkIsDown) {
  learn_page();
  for (const char* server : {"1.0.0.1", "2.0.0.1", "3.0.0.1", "4.0.0.1"}) silence(server);
  visit(laptop, {"poll.y"});
  visit(laptop, {"poll.z"});
  visit(laptop, {"poll.x"});
  const uint64_t walks = totals().walks;
  net.runtime.advance(11min);
  EXPECT_THAT(queries_after(laptop, "page.y"), Not(Contains("js.z")));
  EXPECT_EQ(totals().walks, walks);

  for (const char* server : {"1.0.0.1", "2.0.0.1", "3.0.0.1", "4.0.0.1"}) delay(server, 100ms);
  visit(laptop, {"poll.y"});
  EXPECT_THAT(queries_after(laptop, "page.y"), Contains("js.z"));
}

TEST_F(Speculation, ItYieldsWhileMuchIsInFlight) {
  learn_page();
  std::vector<Quota::Ticket> sockets(500);
  for (Quota::Ticket& socket : sockets) socket = state->in_flight.sockets.take(ip(phone));
  EXPECT_THAT(queries_after(laptop, "page.y"), ElementsAre("page.y"));
}

TEST_F(Speculation, AClientThatTeachesNamesAndNeverNeedsThemWastesOnlyItsShare) {
  anchors = nullptr;  // So that each walk is one query, which no other shares.
  fill_balance(laptop);
  for (int page = 0; page < 10; ++page) {
    Texts hosts{fmt::format("p{}.y", page)};
    for (int host = 0; host < 25; ++host) hosts.push_back(fmt::format("v{}-{}.x", page, host));
    visit(phone, hosts);
    for (int turn = 0; turn < 10; ++turn) visit(phone, {hosts.front()});
  }
  const size_t wasted = totals().queries - totals().used_walks;
  EXPECT_GT(wasted, 50U);
  EXPECT_LE(wasted, (queries_of_visits - wasted) * policy.prefetch_budget / 100);

  visit(laptop, {"page.y", "js.z"});
  EXPECT_THAT(queries_after(laptop, "page.y"), Contains("js.z"));
}

}  // namespace rootwalk::test
