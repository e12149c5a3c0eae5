#include "cache/inventory.h"
#include "dns/decoder.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

TEST_F(Standard, CountsTtlsDownAndCapsThem) {
  net.serve("2.0.0.1", "z", "h 100 A 9.0.0.1 | long 1w A 9.0.0.2");
  ask("h.z A");
  net.runtime.advance(40s);
  EXPECT_EQ(resolved("H.z A").outcome->sets.at(0).ttl, 60U);
  Bytes wire;
  ASSERT_TRUE(resolver().ready_replies().copy(name("H.Z").wire(), Type::a, {}, wire));
  EXPECT_EQ(dns::decode(wire)->answers.at(0).ttl, 60U);
  net.runtime.advance(60s);
  EXPECT_FALSE(resolver().ready_replies().copy(name("h.z").wire(), Type::a, {}, wire));
  EXPECT_EQ(resolved("long.z A").outcome->sets.at(0).ttl, 86400U);
}

TEST_F(Standard, KeepsADenialForItsSoaMinimum) {
  policy.prefetch = false;
  net.serve("2.0.0.1", "z", "");
  ask("no.z A");
  net.runtime.advance(59s);
  EXPECT_EQ(resolved("no.z A").outcome->authority.at(0).ttl, 1U);
  EXPECT_THAT(queries_to("2.0.0.1"), SizeIs(1));
  net.runtime.advance(1s);
  EXPECT_EQ(ask("no.z A"), "NXDOMAIN");
  EXPECT_THAT(queries_to("2.0.0.1"), SizeIs(2));
}

TEST_F(Standard, AFullCacheKeepsTheRecordsBehindPopularReplies) {
  policy.size = 64 << 10;
  net.serve("2.0.0.1", "z", "www CNAME h.y. | * A 9.0.0.1");
  net.serve("3.0.0.1", "y", "h A 9.0.0.2");
  const Texts popular{"www.z", "plain.z"};
  for (int round = 0; round < 2; ++round) {
    for (const std::string& each : popular) ask(each + " A");
  }
  for (int number = 0; number < 2000; ++number) {
    ask(fmt::format("once{}.z A", number));
    for (const std::string& each : popular) {
      Bytes wire;
      ASSERT_TRUE(resolver().ready_replies().copy(name(each).wire(), Type::a, {}, wire));
    }
  }
  cache::keep_only_records(state->store);
  for (const std::string& each : popular) {
    EXPECT_EQ(resolved(each + " A").source, AnswerSource::cache) << each;
  }
}

TEST_F(Standard, GlueIsNeverAnAnswer) {
  net.serve("2.0.0.1", "z", "h A 9.0.0.1 | ns A 2.0.0.9");
  ask("h.z A");
  EXPECT_EQ(ask("ns.z A"), "ns.z A 2.0.0.9");
}

TEST_F(Standard, AZoneCannotOutliveItsDelegation) {
  net.serve("2.0.0.1", "z", "* 1 A 9.0.0.1");
  net.quirk("2.0.0.1", [count = 0](Call& call) mutable {
    call.reply.authorities = records("z 1d NS n" + std::to_string(++count) + ".y");
  });
  ask("a.z A");
  net.serve("1.0.0.1", ".", "");
  net.runtime.advance(200s);
  EXPECT_EQ(ask("b.z A"), "b.z A 9.0.0.1");
  net.runtime.advance(101s);
  EXPECT_EQ(ask("c.z A"), "NXDOMAIN");
}

TEST_F(Standard, NorCanItsChildren) {
  net.serve("2.0.0.1", "z", "c 1d NS ns.c | ns.c 1d A 4.0.0.1");
  net.serve("4.0.0.1", "c.z", "* A 9.0.0.1");
  ask("a.c.z A");
  net.serve("1.0.0.1", ".", "");
  net.runtime.advance(301s);
  EXPECT_EQ(ask("b.c.z A"), "NXDOMAIN");
}

TEST_F(Standard, NoServerHasASayInLocalNames) {
  net.serve("2.0.0.1", "z", "a CNAME localhost.");
  net.quirk("1.0.0.1", [](Call& call) {
    if (call.question().name == name("b")) {
      call.reply.answers = records("b CNAME localhost | localhost A 6.6.6.6");
    }
  });
  EXPECT_EQ(ask("a.z A"), "a.z CNAME localhost., localhost A 127.0.0.1");
  EXPECT_EQ(ask("b A"), "b CNAME localhost., localhost A 127.0.0.1");
  EXPECT_THAT(net.log, Each(Not(HasSubstr("localhost"))));
}

TEST_F(Standard, AliasesShareTheFailureOfTheirTarget) {
  net.serve("2.0.0.1", "z", "* CNAME h.y.");
  net.quirk("3.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  for (const char* text : {"a.z A", "b.z A"}) EXPECT_THAT(ask(text), HasSubstr("REFUSED"));
  EXPECT_THAT(queries_to("3.0.0.1"), SizeIs(3));  // The tries of one look-up.
}

TEST_F(Standard, CachesAFailureLongerEachTimeAndNamesItsWalk) {
  net.serve("2.0.0.1", "z", "");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().name == name("h.z")) call.clear(Rcode::server_failure);
  });
  const std::string failure = "SERVFAIL zone z: ns.z at 2.0.0.1 answered SERVFAIL";
  trace::WalkId last_walk{};
  for (const auto& [wait, is_cached] :
       {std::pair{0s, false}, {4s, true}, {2s, false}, {9s, true}, {2s, false}}) {
    net.runtime.advance(wait);
    const Resolved ended = resolved("h.z A");
    EXPECT_EQ(text_of(ended.outcome), failure + (is_cached ? "; this failure is held" : ""));
    EXPECT_EQ(ended.failure()->first_walk == last_walk, is_cached);
    last_walk = ended.failure()->first_walk;
  }
}

TEST_F(Standard, JoinsIdenticalQuestionsAcrossWorkers) {
  net.serve("2.0.0.1", "z", "h 0 A 9.0.0.1");
  resolver();
  standard::Pipeline other(context, *state);
  net.runtime.spawn(
      [](standard::Pipeline& worker) -> Task<> { co_await worker.resolve(question("H.z A")); }(other));
  EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.1");
  EXPECT_THAT(queries_to("2.0.0.1"), SizeIs(1));
}

TEST_F(Standard, PrefetchesOnceNearTheEndOfATtl) {
  net.serve("2.0.0.1", "z", "h 100 A 9.0.0.1");
  ask("h.z A");
  net.serve("2.0.0.1", "z", "h 100 A 9.0.0.2");
  net.runtime.advance(95s);
  Bytes wire;
  for (int hit = 0; hit < 3; ++hit) {
    EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.1");
    EXPECT_TRUE(resolver().ready_replies().copy(name("h.z").wire(), Type::a, {}, wire));
  }
  net.runtime.advance(50s);
  EXPECT_THAT(queries_to("2.0.0.1"), SizeIs(2));
  EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.2");
  EXPECT_EQ(resolved("h.z A").source, AnswerSource::cache);
  ASSERT_TRUE(resolver().ready_replies().copy(name("h.z").wire(), Type::a, {}, wire));
  EXPECT_THAT(texts(dns::decode(wire)->answers), ElementsAre("h.z A 9.0.0.2"));
}

TEST_F(Standard, ServesStaleOnlyWhenAskedToAndWhileServersAreDown) {
  net.serve("2.0.0.1", "z", "h 10 A 9.0.0.1");
  ask("h.z A");
  net.quirk("2.0.0.1", [](Call& call) { call.is_dropped = true; });
  net.runtime.advance(11s);
  EXPECT_THAT(ask("h.z A"), StartsWith("SERVFAIL zone z: ns.z at 2.0.0.1 timed out"));

  state->policy.serve_stale = true;
  net.runtime.advance(1h);
  const Instant start = net.runtime.now();
  const Resolved stale = resolved("h.z A");
  EXPECT_EQ(net.runtime.now() - start, 1800ms);
  EXPECT_EQ(stale.source, AnswerSource::stale_cache);
  EXPECT_EQ(stale.outcome->sets.at(0).ttl, 30U);

  net.runtime.advance(20s);
  net.quirk("2.0.0.1", {});
  net.serve("2.0.0.1", "z", "");
  EXPECT_EQ(ask("h.z A"), "NXDOMAIN");
}

TEST_F(Standard, AStaleAddressDoesNotOutliveTheAliasThatReplacedIt) {
  policy = {.prefetch = false, .serve_stale = true};
  net.serve("2.0.0.1", "z",
            "h 10 A 9.0.0.1 | once 10 A 9.0.0.1 | w 10 CNAME h | same 10 CNAME kept | kept 10 A 9.0.0.3");
  for (int round = 0; round < 2; ++round) {
    for (const char* text : {"h.z A", "once.z A", "w.z A", "same.z A"}) ask(text);
  }
  net.runtime.advance(20s);
  net.serve("2.0.0.1", "z",
            "h 10 CNAME new | once 0 CNAME new | new AAAA ::2 | same 10 CNAME kept | kept 10 A 9.0.0.3");
  for (const char* text : {"h.z AAAA", "once.z AAAA", "same.z AAAA"}) ask(text);
  net.runtime.advance(20s);
  net.runtime.faults[ip("2.0.0.1")] = NetError::unreachable;
  for (const char* text : {"h.z A", "once.z A", "w.z A", "once.z CNAME"}) {
    EXPECT_THAT(ask(text), StartsWith("SERVFAIL")) << text;
  }
  EXPECT_EQ(ask("same.z A"), "same.z CNAME kept.z., kept.z A 9.0.0.3");
}

TEST_F(Standard, AnswersLocalNamesWithoutAQuery) {
  EXPECT_EQ(ask("a.localhost AAAA"), "a.localhost AAAA ::1");
  EXPECT_EQ(ask("1.0.0.127.in-addr.arpa PTR"), "1.0.0.127.in-addr.arpa PTR localhost.");
  EXPECT_EQ(ask("1.0.31.172.in-addr.arpa PTR"), "NXDOMAIN");
  EXPECT_THAT(net.log, IsEmpty());
  for (const char* elsewhere : {"1.0.32.172.in-addr.arpa PTR", "a.test A"}) {
    EXPECT_EQ(resolved(elsewhere).source, AnswerSource::servers);
  }
}

TEST_F(Standard, AForwarderIsNotAskedAboutItselfOrLocalServices) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::forwarder)};
  EXPECT_EQ(ask("_dns.resolver.arpa TYPE64"), "NOERROR");
  EXPECT_EQ(ask("printer.default.service.arpa A"), "NXDOMAIN");
  EXPECT_THAT(net.log, IsEmpty());
}

TEST_F(Standard, MakesAReplyReadyOnlyAtTheFirstHitAndForNoLongerThanItsRecords) {
  net.serve("2.0.0.1", "z", "w 100 CNAME h | h 10 A 9.0.0.1");
  policy.prefetch = false;
  Bytes wire;
  const auto is_ready = [&] {
    return resolver().ready_replies().copy(name("w.z").wire(), Type::a, {}, wire);
  };
  ask("w.z A");
  EXPECT_FALSE(is_ready());
  net.runtime.advance(3900ms);
  EXPECT_EQ(resolved("w.z A").source, AnswerSource::cache);
  net.runtime.advance(6s);
  ASSERT_TRUE(is_ready());
  const dns::Records answers = dns::decode(wire)->answers;
  EXPECT_EQ(std::pair(answers.at(0).ttl, answers.at(1).ttl), std::pair(91U, 1U));
  net.runtime.advance(100ms);
  EXPECT_FALSE(is_ready());
}

TEST_F(Standard, QuestionsShareRecordSets) {
  net.serve("2.0.0.1", "z", "a CNAME h | h A 9.0.0.1 | b 100 CNAME h.y.");
  net.serve("3.0.0.1", "y", "h 10 A 9.0.0.2");
  for (const char* text : {"a.z A", "b.z A"}) ask(text);
  net.log.clear();
  EXPECT_EQ(ask("h.y A"), "h.y A 9.0.0.2");
  EXPECT_EQ(ask("a.z CNAME"), "a.z CNAME h.z.");
  net.runtime.advance(11s);
  EXPECT_EQ(ask("b.z A"), "b.z CNAME h.y., h.y A 9.0.0.2");
  EXPECT_THAT(net.log, ElementsAre("3.0.0.1 h.y A"));
}

TEST_F(Standard, WhatFollowsAnAliasReplacesNothingThatWasAskedFor) {
  net.serve("2.0.0.1", "z", "h A 9.0.0.1");
  ask("h.z A");
  net.quirk("2.0.0.1", [](Call& call) {
    call.clear();
    call.reply.answers = records("x.z CNAME h.z | h.z A 6.6.6.6");
  });
  ask("x.z A");
  EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.1");
}

TEST_F(Standard, AParentsCopyOfAChildsDataAnswersOnlyForTheAlias) {
  net.serve("2.0.0.1", "z", "c NS ns.c | ns.c A 4.0.0.1");
  net.serve("4.0.0.1", "c.z", "@ A 9.0.0.1 | * A 9.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().name.is_within(name("c.z"))) return;
    call.clear();
    call.reply.answers =
        records("x.z CNAME w.c.z | w.c.z CNAME h.c.z | h.c.z A 6.6.6.6 | y.z CNAME c.z | c.z A 6.6.6.6");
  });
  EXPECT_THAT(ask("x.z A"), HasSubstr("6.6.6.6"));  // Before the cut is known.
  EXPECT_EQ(ask("w.c.z A"), "w.c.z A 9.0.0.1");
  EXPECT_EQ(ask("h.c.z A"), "h.c.z A 9.0.0.1");
  EXPECT_THAT(ask("y.z A"), HasSubstr("6.6.6.6"));
  EXPECT_EQ(ask("c.z A"), "c.z A 9.0.0.1");
}

TEST_F(Standard, AnOlderDenialOfItsTargetDoesNotUndoAnAlias) {
  net.serve("2.0.0.1", "z", "");
  EXPECT_EQ(ask("h.z A"), "NXDOMAIN");
  net.serve("2.0.0.1", "z", "w CNAME h | h A 9.0.0.1");
  for (int round = 0; round < 3; ++round) EXPECT_EQ(ask("w.z A"), "w.z CNAME h.z., h.z A 9.0.0.1");
}

TEST_F(Standard, APopularNameCanBeServedStaleFromAFullCacheUntilItIsOutdated) {
  policy = {.size = 16 << 10, .prefetch = false, .serve_stale = true};
  net.serve("2.0.0.1", "z", "* A 9.0.0.1");
  Bytes wire;
  for (int round = 0; round < 2; ++round) ask("hot.z A");
  for (int host = 0; host < 1000; ++host) {
    ask("h" + std::to_string(host) + ".z A");
    ASSERT_TRUE(resolver().ready_replies().copy(name("hot.z").wire(), Type::a, {}, wire));
  }
  const auto ask_while_down = [&] {
    net.runtime.advance(1h);
    net.runtime.faults[ip("2.0.0.1")] = NetError::unreachable;
    return ask("hot.z A");
  };
  EXPECT_EQ(ask_while_down(), "hot.z A 9.0.0.1");
  net.runtime.advance(1h);
  net.runtime.faults.clear();
  net.serve("2.0.0.1", "z", "* 0 A 9.0.0.2");
  EXPECT_EQ(ask("hot.z A"), "hot.z A 9.0.0.2");
  EXPECT_THAT(ask_while_down(), StartsWith("SERVFAIL"));
}

TEST_F(Standard, AdditionalDataIsNeverAnAnswer) {
  net.serve("2.0.0.1", "z", "@ MX 1 m | m A 9.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) { call.reply.additionals = records("m.z A 6.6.6.6"); });
  ask("z MX");
  EXPECT_EQ(ask("m.z A"), "m.z A 9.0.0.1");
}

TEST_F(Standard, ACachedAliasOfALocalNameIsAHit) {
  net.serve("2.0.0.1", "z", "a 1d CNAME localhost.");
  policy.prefetch = false;
  ask("a.z A");
  EXPECT_EQ(resolved("a.z A").source, AnswerSource::cache);
  net.runtime.advance(4h);
  Bytes wire;
  EXPECT_FALSE(resolver().ready_replies().copy(name("a.z").wire(), Type::a, {}, wire));
}

TEST_F(Standard, ASharedQueryIsJoinedOnlyUntilItIsOverdue) {
  net.serve("2.0.0.1", "z", "* A 9.0.0.1");
  net.quirk("1.0.0.1", [lost = 0](Call& call) mutable {
    call.is_dropped = call.question().name == name("z") && ++lost == 1;
  });
  start("a.z A");
  net.runtime.advance(350ms);
  EXPECT_THAT(resolved("b.z A").walks.at(0)->hops, SizeIs(2));
  EXPECT_THAT(net.log, Contains("1.0.0.1 z NS").Times(2));
}

}  // namespace rootwalk::test
