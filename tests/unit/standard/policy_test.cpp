#include "dns/decoder.h"
#include "standard/inspection.h"
#include "unit/standard/policy_fixture.h"

namespace rootwalk::test {

TEST_F(Policy, NoServerHearsOfABlockedName) {
  use({.block = "h.z\nh.y"});
  EXPECT_EQ(see("H.z TXT"), "NXDOMAIN by block:1");
  EXPECT_EQ(check("h.z A", checking_disabled), "unchecked NXDOMAIN");
  EXPECT_THAT(net.log, IsEmpty());
  EXPECT_EQ(see("far.y A"), "far.y CNAME out.y., out.y CNAME h.z., NXDOMAIN by block:1");
  EXPECT_THAT(queries_to("2.0.0.1"), IsEmpty());
}

TEST_F(Policy, EveryLinkIsCheckedInOneReplyAndInTheCache) {
  for (int round = 0; round < 2; ++round) {
    use({.block = "out.y\nh.y\nno.y"});
    EXPECT_EQ(see("far.y A"), "far.y CNAME out.y., NXDOMAIN by block:1");
    EXPECT_EQ(see("in.y A"), "in.y CNAME h.y., NXDOMAIN by block:2");
    EXPECT_EQ(see("lost.y A"), "lost.y CNAME no.y., NXDOMAIN by block:3");
    EXPECT_EQ(see("in.y CNAME"), "in.y CNAME h.y.");
    use({});
    EXPECT_EQ(see("far.y A"), "far.y CNAME out.y., out.y CNAME h.z., h.z A 9.0.0.2");
    EXPECT_EQ(see("in.y A"), "in.y CNAME h.y., h.y A 9.0.0.3");
  }
}

TEST_F(Policy, AnExceptionCoversWhereItsNameLeads) {
  use({.block = "h.z\n@@||out.y^"});
  EXPECT_EQ(see("out.y A"), "out.y CNAME h.z., h.z A 9.0.0.2");
  EXPECT_EQ(see("far.y A"), "far.y CNAME out.y., out.y CNAME h.z., h.z A 9.0.0.2");
  EXPECT_EQ(see("h.z A"), "NXDOMAIN by block:1");
}

TEST_F(Policy, ListsAndHostsKeepNoServerOrKeyFromBeingFound) {
  sign_root("x NS ns.y");
  net.serve("3.0.0.1", "y", "ns A 3.0.0.1");
  net.serve("3.0.0.1", "x", "h A 9.0.0.4");
  use({.hosts = "10.0.0.1 z", .block = "ns.y\nns.z\ny", .rpz = "8.0.0.0.3.rpz-ip CNAME ."});
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  EXPECT_EQ(check("h.x A"), "insecure h.x A 9.0.0.4");
}

TEST_F(Policy, TheFailureOfARedirectionIsNotThatOfItsName) {
  sign_root("x NS ns.y | dead NS ns.dead | ns.dead A 5.0.0.1");
  net.serve("3.0.0.1", "y", "ns A 3.0.0.1");
  net.serve("3.0.0.1", "x", "h A 9.0.0.4");
  anchors = nullptr;  // Clients and the look-ups of servers then share their cached failures.
  use({.rpz = "ns.y CNAME h.dead."});
  for (const char* text : {"ns.y A", "ns.y AAAA", "ns.y A"}) {
    EXPECT_THAT(see(text), StartsWith("SERVFAIL redirected by the rule at rpz:2; zone dead"));
  }
  EXPECT_THAT(see("h.dead A"), StartsWith("SERVFAIL zone dead"));
  EXPECT_EQ(see("h.x A"), "h.x A 9.0.0.4");
}

TEST_F(Policy, TheLookUpOfAServerDoesNotFailARedirectionOfItsName) {
  sign_root("x NS ns.dead.y");
  net.serve("3.0.0.1", "y", "dead NS ns.bare.y. | bare NS ns.bare | ns.bare A 5.0.0.1");
  anchors = nullptr;
  use({.rpz = "ns.dead.y CNAME h.z."});
  EXPECT_THAT(see("h.x A"), StartsWith("SERVFAIL"));
  EXPECT_EQ(see("ns.dead.y A"), "ns.dead.y CNAME h.z., h.z A 9.0.0.2 by rpz:2");
}

TEST_F(Policy, ARedirectionThatLeadsBackToItsNameIsALoop) {
  use({.rpz = "h.z CNAME out.y."});
  for (int round = 0; round < 2; ++round) {
    EXPECT_THAT(see("h.z A"), HasSubstr("the aliases from h.z loop at h.z"));
  }
}

TEST_F(Policy, NoServerHearsOfWhatLiesBehindABlockedAlias) {
  use({.block = "out.y"});
  EXPECT_EQ(see("far.y A"), "far.y CNAME out.y., NXDOMAIN by block:1");
  EXPECT_THAT(queries_to("2.0.0.1"), IsEmpty());
}

TEST_F(Policy, TheFetchesOfOneRequestShareItsTime) {
  net.serve("3.0.0.1", "y",
            "a CNAME one.lan. | b CNAME two.lan. | c CNAME three.lan. | d CNAME four.lan. |"
            "e CNAME five.lan. | f A 9.0.0.1");
  use({.zone = "one CNAME b.y.\ntwo CNAME c.y.\nthree CNAME d.y.\nfour CNAME e.y.\nfive CNAME f.y.\n"});
  delay("3.0.0.1", 2s);
  EXPECT_EQ(time_to("a.y A", "SERVFAIL zone y: out of time"), limits::time);
}

TEST_F(Policy, AZoneThatUsesUpTheQueriesDoesNotFailTheNameThatALocalAliasLeadsTo) {
  // Each of these aliases comes in a reply of its own, and costs ten minimised queries and more.
  const auto link = [](int number) { return fmt::format("a.b.c.d.e.f.g.h.i.j.k.l.m.n{}", number); };
  std::string cuts;
  for (int number = 0; number < 8; ++number) {
    const std::string zone = fmt::format("n{}", number);
    const std::string server = fmt::format("4.0.0.{}", number + 1);
    cuts += fmt::format("{0} NS ns.{0} | ns.{0} A {1} |", zone, server);
    net.serve(server, zone,
              fmt::format("{}. CNAME {}.", link(number),
                          number % 4 == 3 ? fmt::format("to{}.lan", number + 1) : link(number + 1)));
    net.quirk(server, [](Call& call) { call.reply.header.truncated = call.transport == Transport::udp; });
  }
  sign_root(cuts);
  use({.zone = fmt::format("to4 CNAME {}.\nto8 CNAME h.z.\n", link(4))});
  const Resolved starved = resolved(link(0) + " A");
  EXPECT_THAT(starved.reason(),
              HasSubstr(fmt::format("gave up after {} queries", count_hops(starved.walks))));
  EXPECT_GE(count_hops(starved.walks), limits::queries);
  EXPECT_LT(count_hops(starved.walks), 2 * limits::queries);
  for (const trace::SharedWalk& walk : starved.walks) EXPECT_TRUE(walk->hops.back().reply);
  EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.2");
}

TEST_F(Policy, AnExceptedNameIsOneFetchAndWaitsForAStaleAnswerOnce) {
  policy.serve_stale = true;
  use({.zone = "web CNAME h.z.\n", .block = "h.z\n@@||out.y^\n@@||web.lan^"});
  EXPECT_THAT(resolved("far.y A").walks, SizeIs(1));
  net.serve("3.0.0.1", "y", "via CNAME web.lan.");
  use({.zone = "web CNAME h.z.\n"});
  ask("via.y A");
  net.runtime.advance(1h);
  silence("2.0.0.1");
  silence("3.0.0.1");
  EXPECT_EQ(time_to("via.y A", "h.z A 9.0.0.2"), standard::StaleAnswers::patience);
}

TEST_F(Policy, APolicyZoneHasEachAction) {
  use({.rpz = "nx.q CNAME .\nempty.q CNAME *.\ndrop.q CNAME rpz-drop.\nown.q A 10.0.0.1\nown.q A 10.0.0.2\n"
              "own.q TXT t\n*.walled.q CNAME h.z.\n*.q2 CNAME *.w.z."});
  EXPECT_EQ(see("nx.q A"), "NXDOMAIN by rpz:2");
  EXPECT_EQ(see("empty.q A"), "NOERROR by rpz:3");
  EXPECT_EQ(resolved("drop.q A").rewrite->action, RuleAction::drop);
  EXPECT_EQ(see("own.q A"), "own.q A 10.0.0.1, own.q A 10.0.0.2 by rpz:5");
  EXPECT_EQ(see("own.q MX"), "NOERROR by rpz:5");
  EXPECT_EQ(see("a.walled.q A"), "a.walled.q CNAME h.z., h.z A 9.0.0.2 by rpz:8");
  EXPECT_THAT(check("a.walled.q A"), StartsWith("unchecked"));
  EXPECT_EQ(see("a.q2 A"), "a.q2 CNAME a.q2.w.z., a.q2.w.z A 9.0.0.9 by rpz:9");
}

TEST_F(Policy, TheLongestPrefixOfAnAnswersAddressDecides) {
  use({.rpz =
           "8.0.0.0.9.rpz-ip CNAME .\n32.2.0.0.9.rpz-ip CNAME rpz-passthru.\n29.8.0.0.9.rpz-ip A 10.0.0.1\n"
           "32.zz.db8.2001.rpz-ip CNAME *."});
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(see("in.y A"), "in.y CNAME h.y., NXDOMAIN by rpz:2");
    EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
    EXPECT_EQ(see("a.w.z A"), "a.w.z A 10.0.0.1 by rpz:4");
    EXPECT_EQ(check("a.w.z A"), "unchecked a.w.z A 10.0.0.1");
    EXPECT_EQ(see("h.y AAAA"), "NOERROR by rpz:5");
  }
}

TEST_F(Policy, AHostsFileAnswersForItsNamesAndAddressesAlone) {
  use({.hosts = "127.0.0.1 localhost\n10.0.0.1 h.y Nas\n10.0.0.2 h.y\n10.0.0.1 other h.y\nfd00::1 nas",
       .block = "h.y"});
  EXPECT_EQ(see("h.y A"), "h.y A 10.0.0.1, h.y A 10.0.0.2");
  EXPECT_EQ(see("h.y AAAA"), "NOERROR");
  EXPECT_EQ(see("nas AAAA"), "nas AAAA fd00::1");
  EXPECT_EQ(see("localhost AAAA"), "localhost AAAA ::1");
  EXPECT_EQ(see("1.0.0.10.in-addr.arpa PTR"), "1.0.0.10.in-addr.arpa PTR h.y.");
  EXPECT_EQ(see("0.10.in-addr.arpa PTR"), "NOERROR");
  EXPECT_EQ(see("3.0.0.10.in-addr.arpa PTR"), "NXDOMAIN");
  EXPECT_THAT(net.log, IsEmpty());
  EXPECT_EQ(see("in.y A"), "in.y CNAME h.y., h.y A 10.0.0.1, h.y A 10.0.0.2");
}

TEST_F(Policy, ALocalZoneLeadsAnywhereAndYieldsToARouteBelowIt) {
  make_private("sub.lan", "4.0.0.1", Delegation::Source::configured);
  net.serve("4.0.0.1", "sub.lan", "h A 9.0.0.4");
  use({.hosts = "10.0.0.9 pc.lan",
       .zone = "* A 10.0.0.1\nweb CNAME h.z.\nme CNAME pc\nad CNAME h.y.\na CNAME b\nb CNAME a\n",
       .block = "h.y"});
  EXPECT_EQ(see("any.lan A"), "any.lan A 10.0.0.1");
  EXPECT_EQ(check("web.lan A"), "unchecked web.lan CNAME h.z., h.z A 9.0.0.2");
  EXPECT_EQ(see("me.lan A"), "me.lan CNAME pc.lan., pc.lan A 10.0.0.9");
  EXPECT_EQ(see("ad.lan A"), "ad.lan CNAME h.y., NXDOMAIN by block:1");
  EXPECT_EQ(see("h.sub.lan A"), "h.sub.lan A 9.0.0.4");
  EXPECT_THAT(see("a.lan A"), HasSubstr("a local zone gives a CNAME for b.lan"));
}

TEST_F(Policy, AReadyReplyWithALocalAliasEndsWithItsTtlAndIsRefreshedFromIt) {
  use({.zone = "web CNAME h.z.\n"});
  const auto is_ready = [&] {
    Bytes wire;
    return resolver().ready_replies().copy(name("web.lan").wire(), Type::a, {}, wire) &&
           dns::decode(wire)->answers.size() == 2 && dns::decode(wire)->answers.front().ttl <= 30;
  };
  for (int round = 0; round < 2; ++round) ask("web.lan A");
  for (int second = 0; second < 100; ++second) {
    net.runtime.advance(1s);
    ASSERT_TRUE(is_ready()) << second;
  }
  EXPECT_THAT(net.log, Each(Not(HasSubstr("lan"))));
}

TEST_F(Policy, ALookUpInFlightMeetsTheNewLists) {
  delay("3.0.0.1", 100ms);
  start("out.y A");
  net.runtime.advance(50ms);
  use({.block = "h.z"});
  net.runtime.advance(1s);
  EXPECT_THAT(results, ElementsAre("out.y CNAME h.z."));
}

TEST_F(Policy, ARequestAfterAReloadDoesNotJoinALookUpUnderTheOldLists) {
  use({.block = "h.y\n@@||in.y^"});
  delay("3.0.0.1", 100ms);
  start("in.y A");
  net.runtime.advance(50ms);
  use({.block = "h.y"});
  EXPECT_EQ(see("in.y A"), "in.y CNAME h.y., NXDOMAIN by block:1");
}

TEST_F(Policy, ALookUpInFlightNeitherUndoesAFlushNorCostsWhatFollowsIt) {
  ask("h.y AAAA");
  delay("3.0.0.1", 30ms);
  start("h.y A");
  net.runtime.advance(1ms);
  standard::flush(*state, net.runtime, {name("h.y")});
  ask("h.z A");
  net.runtime.advance(1s);
  EXPECT_THAT(results, ElementsAre("h.y A 9.0.0.3"));
  EXPECT_EQ(resolved("h.y A").source, AnswerSource::servers);
  EXPECT_EQ(resolved("h.z A").source, AnswerSource::cache);
}

TEST_F(Policy, AReportOnANameHasTheRuleThatItsAliasMeets) {
  use({.block = "h.z"});
  ask("out.y A");
  const standard::NameReport report = standard::report_on_name(*state, name("out.y"), net.runtime.now());
  EXPECT_EQ(std::pair(report.rule.value().place, report.is_indirect),
            std::pair(std::string("block:1"), true));
}

TEST_F(Policy, FlushingANameAlsoForgetsTheAliasesThatLeadToIt) {
  for (const char* text : {"in.y A", "in.y A", "h.y AAAA", "h.z A", "no.z A"}) ask(text);
  net.serve("3.0.0.1", "y", "h A 9.0.0.7 | in CNAME h");
  sign_z("no A 9.0.0.8");
  standard::flush(*state, net.runtime, {name("H.y")});
  EXPECT_THAT(standard::report_on_name(*state, name("h.y"), net.runtime.now()).items, IsEmpty());
  EXPECT_THAT(standard::report_on_name(*state, name("h.z"), net.runtime.now()).items, SizeIs(1));
  EXPECT_EQ(ask("in.y A"), "in.y CNAME h.y., h.y A 9.0.0.7");
  EXPECT_EQ(ask("no.z A"), "NXDOMAIN");
  standard::flush(*state, net.runtime, {name("z"), true});
  EXPECT_EQ(ask("no.z A"), "no.z A 9.0.0.8");
}

TEST_F(Policy, FlushingLiftsTheHoldOnAServer) {
  using State = upstream::ServerReport::State;
  const auto state_of_server = [&] {
    return standard::report_on_zone(*state, net.runtime, name("h.y"))->addresses.at(0).report.state;
  };
  ask("h.y A");
  EXPECT_EQ(state_of_server(), State::working);
  silence("3.0.0.1");
  for (const char* text : {"in.y A", "a.y A", "b.y A"}) ask(text);
  EXPECT_EQ(state_of_server(), State::in_backoff);
  net.quirk("3.0.0.1", [](Call& /*call*/) {});
  EXPECT_THAT(ask("in.y A"), HasSubstr("held"));
  standard::flush(*state, net.runtime, {name("in.y")});
  EXPECT_EQ(ask("in.y A"), "in.y CNAME h.y., h.y A 9.0.0.3");
}

}  // namespace rootwalk::test
