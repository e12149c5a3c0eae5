#include "dns/decoder.h"
#include "policy/policy_files.h"
#include "standard/inspection.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

/// A validating resolver, whose own names and lists a test can change as a reload does.
class Policy : public Signed {
 protected:
  struct Files {
    std::string hosts;
    std::string zone;
    std::string block;
    std::string rpz;
  };

  Policy() {
    net.serve(
        "3.0.0.1", "y",
        "h A 9.0.0.3 | h AAAA 2001:db8::3 | in CNAME h | out CNAME h.z. | far CNAME out | lost CNAME no");
  }

  void use(const Files& contents) {
    rootwalk::policy::PolicyFiles files{.hosts = {folder.write("hosts", contents.hosts)},
                                        .block = {folder.write("block", contents.block)},
                                        .rpz = {folder.write("rpz", "$TTL 5\n" + contents.rpz)}};
    if (!contents.zone.empty()) {
      files.local_zones = {
          folder.write("zone", "$ORIGIN lan.\n$TTL 30\n@ SOA n a 1 2 3 4 5\n@ NS y.\n" + contents.zone)};
    }
    Diagnostics diagnostics;
    const auto rules =
        std::make_shared<standard::Rules>(settings, rootwalk::policy::load_local_data(files, diagnostics),
                                          rootwalk::policy::load_filter(files, diagnostics));
    EXPECT_THAT(texts(diagnostics), Each(HasSubstr("holds no rule")));
    resolver().use_rules(*rules);
    state->set_rules(rules);
    cache::keep_only_records(state->store);
  }

  /// The code, the records, and the place of the rule.
  std::string see(std::string_view text) {
    const Outcome outcome = resolved(text).outcome;
    if (!outcome) return text_of(outcome);
    Texts parts = texts(dns::to_records(outcome->sets));
    if (!outcome->has(question(text).type)) parts.push_back(dns::to_string(outcome->rcode));
    return join(parts, ", ") + (outcome->rewrite ? " by " + outcome->rewrite->place : "");
  }

  ScratchFolder folder;
};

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
  use({.block = "h.z\n@@||out.y^", .rpz = "32.2.0.0.9.rpz-ip CNAME ."});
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

TEST_F(Policy, APolicyZoneHasEachAction) {
  use({.rpz = "nx.q CNAME .\nempty.q CNAME *.\ndrop.q CNAME rpz-drop.\nown.q A 10.0.0.1\nown.q A 10.0.0.2\n"
              "own.q TXT t\n*.walled.q CNAME h.z.\n*.q2 CNAME *.w.z."});
  EXPECT_EQ(see("nx.q A"), "NXDOMAIN by rpz:2");
  EXPECT_EQ(see("empty.q A"), "NOERROR by rpz:3");
  EXPECT_EQ(resolved("drop.q A").outcome->rewrite->action, RuleAction::drop);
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
    return resolver().copy_ready_reply(name("web.lan").wire(), Type::a, ReplyForm::plain, wire) &&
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
  EXPECT_FALSE(resolver().from_cache(question("h.y A")));
  EXPECT_TRUE(resolver().from_cache(question("h.z A")));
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
  EXPECT_THAT(standard::report_on_name(*state, name("h.y"), net.runtime.now()).holdings, IsEmpty());
  EXPECT_THAT(standard::report_on_name(*state, name("h.z"), net.runtime.now()).holdings, SizeIs(1));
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
  EXPECT_EQ(state_of_server(), State::held);
  net.quirk("3.0.0.1", [](Call& /*call*/) {});
  EXPECT_THAT(ask("in.y A"), HasSubstr("held"));
  standard::flush(*state, net.runtime, {name("in.y")});
  EXPECT_EQ(ask("in.y A"), "in.y CNAME h.y., h.y A 9.0.0.3");
}

}  // namespace rootwalk::test
