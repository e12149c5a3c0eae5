#include <fmt/format.h>

#include <set>

#include "model/limits.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

TEST_F(Standard, PrimesAndRevealsOneLabelAtATime) {
  net.serve("2.0.0.1", "z", "a.b.c MX 1 m");
  EXPECT_EQ(ask("a.b.c.z MX"), "a.b.c.z MX 1 m.z.");
  EXPECT_THAT(net.log, ElementsAre("1.0.0.1 . NS", "1.0.0.1 z NS", "2.0.0.1 c.z NS", "2.0.0.1 b.c.z NS",
                                   "2.0.0.1 a.b.c.z MX"));
}

TEST_F(Standard, BelowTheTopANameCountsAsNoCutForADayAndANewCutIsStillFound) {
  net.serve("2.0.0.1", "z", "s 7d NS ns.s | ns.s 7d A 4.0.0.1 | h.e 60 A 9.0.0.2");
  net.serve("4.0.0.1", "s.z", "h.e 60 A 9.0.0.1");
  const auto ask_after = [this](Duration pause) {
    net.runtime.advance(pause);
    net.log.clear();
    ask("h.e.z A");
    return ask("h.e.s.z A");
  };
  ask_after(0s);
  ask_after(2h);
  EXPECT_THAT(queries_to("4.0.0.1"), ElementsAre("h.e.s.z A"));
  EXPECT_THAT(queries_to("2.0.0.1"), Contains("e.z NS"));
  ask_after(24h);
  EXPECT_THAT(queries_to("4.0.0.1"), ElementsAre("e.s.z NS", "h.e.s.z A"));

  net.serve("4.0.0.1", "s.z", "e NS ns.e | ns.e A 5.0.0.1");
  net.serve("5.0.0.1", "e.s.z", "h A 9.0.0.5");
  EXPECT_EQ(ask_after(2h), "h.e.s.z A 9.0.0.5");
}

TEST_F(Standard, MinimisesALongNameInBoundedSteps) {
  const std::string long_name = join(Texts(100, "x"), ".") + ".z";
  net.serve("2.0.0.1", "z", "* A 9.0.0.1");
  EXPECT_THAT(ask(long_name + " A"), HasSubstr("9.0.0.1"));
  EXPECT_LE(queries_to("2.0.0.1").size(), 10U);
}

TEST_F(Standard, NxdomainForAnEmptyNonTerminalHidesNothing) {
  net.serve("2.0.0.1", "z", "a.b A 9.0.0.1 | c.b A 9.0.0.2");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().name == name("b.z")) call.reply.header.rcode = Rcode::name_error;
  });
  EXPECT_EQ(ask("a.b.z A"), "a.b.z A 9.0.0.1");
  EXPECT_EQ(ask("b.z NS"), "NXDOMAIN");
  EXPECT_EQ(ask("c.b.z A"), "c.b.z A 9.0.0.2");
}

TEST_F(Standard, NxdomainForOneTypeHidesNoOther) {
  net.serve("2.0.0.1", "z", "* TXT wild");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().type != Type::txt) call.reply.header.rcode = Rcode::name_error;
  });
  EXPECT_EQ(ask("a.b.z A"), "NXDOMAIN");
  EXPECT_EQ(ask("a.b.z TXT"), "a.b.z TXT \"wild\"");
}

TEST_F(Standard, AsksAgainWithoutEdnsAfterABareFormerr) {
  net.serve("2.0.0.1", "z", "a A 9.0.0.1 | b A 9.0.0.2");
  net.quirk("2.0.0.1", [](Call& call) {
    if (!dns::Edns::of(call.query)) return;
    call.clear(Rcode::format_error);
    call.reply.questions.clear();
  });
  EXPECT_EQ(ask("a.z A"), "a.z A 9.0.0.1");
  EXPECT_EQ(ask("b.z A"), "b.z A 9.0.0.2");
  EXPECT_THAT(queries_to("2.0.0.1"), ElementsAre("a.z A", "a.z A", "b.z A"));
}

TEST_F(Standard, MissingGlueFailsPromptlyAndSaysSo) {
  net.serve("2.0.0.1", "z", "c NS ns.c");
  const Instant start = net.runtime.now();
  EXPECT_EQ(ask("h.c.z A"),
            "SERVFAIL zone z: ns.z at 2.0.0.1 delegates c.z to ns.c.z, with no address (glue) for it");
  EXPECT_LT(net.runtime.now() - start, 100ms);
}

TEST_F(Standard, ACycleFailsWithNoQueryRepeated) {
  serve_root("a NS ns.b | b NS ns.a");
  EXPECT_THAT(ask("h.a A"), AllOf(StartsWith("SERVFAIL zone a: ns.b "), HasSubstr("cycle")));
  EXPECT_EQ(std::set(net.log.begin(), net.log.end()).size(), net.log.size());
}

TEST_F(Standard, ACycleSucceedsThroughAThirdServer) {
  serve_root("a NS ns.b | b NS ns.a | b NS third.z");
  net.serve("2.0.0.1", "z", "third A 4.0.0.1");
  net.serve("4.0.0.1", "b", "ns A 5.0.0.1");
  net.serve("5.0.0.1", "a", "h A 9.0.0.1");
  EXPECT_EQ(ask("h.a A"), "h.a A 9.0.0.1");
}

TEST_F(Standard, AnAliasAtTheApexIsFollowedAndTheZoneStaysUsable) {
  net.serve("2.0.0.1", "z", "@ CNAME h.y. | @ MX 1 m | w A 9.0.0.2");
  net.serve("3.0.0.1", "y", "h A 9.0.0.1");
  EXPECT_EQ(ask("z A"), "z CNAME h.y., h.y A 9.0.0.1");
  EXPECT_EQ(ask("w.z A"), "w.z A 9.0.0.2");
  EXPECT_EQ(ask("z MX"), "z MX 1 m.z.");
}

TEST_F(Standard, FindsADelegationBelowAnAlias) {
  net.serve("2.0.0.1", "z", "a CNAME h.y. | b.a NS ns.b.a | ns.b.a A 4.0.0.1");
  net.serve("4.0.0.1", "b.a.z", "h A 9.0.0.1");
  EXPECT_EQ(ask("h.b.a.z A"), "h.b.a.z A 9.0.0.1");
  EXPECT_THAT(queries_to("3.0.0.1"), IsEmpty());
}

TEST_F(Standard, GetsTrimmedGlueOverTcp) {
  net.serve("2.0.0.1", "z", "h A 9.0.0.1");
  net.quirk("1.0.0.1", [](Call& call) {
    if (call.transport == Transport::udp) call.reply.additionals.clear();
  });
  EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.1");
  EXPECT_THAT(net.log, Contains("1.0.0.1 z NS tcp"));
}

TEST_F(Standard, GetsTrimmedGlueFromAnotherParentServer) {
  settings.order = ServerOrder::smallest_first;
  serve_root("ns.z A 2.0.0.2");
  net.serve("2.0.0.1", "z", "c NS ns.c");
  net.serve("2.0.0.2", "z", "c NS ns.c | ns.c A 4.0.0.1");
  net.serve("4.0.0.1", "c.z", "h A 9.0.0.1");
  EXPECT_EQ(ask("h.c.z A"), "h.c.z A 9.0.0.1");
}

TEST_F(Standard, AfterTruncationAndFailedTcpTheFragmentIsNotUsed) {
  settings.order = ServerOrder::smallest_first;
  serve_root("ns.z A 2.0.0.2");
  net.serve("2.0.0.1", "z", "h A 9.0.0.1");
  net.serve("2.0.0.2", "z", "h A 9.0.0.1 | h A 9.0.0.2");
  net.quirk("2.0.0.1", [](Call& call) { call.reply.header.truncated = true; });
  net.runtime.tcp.erase(ip("2.0.0.1"));
  for (int round = 0; round < 2; ++round) EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.1, h.z A 9.0.0.2");
  EXPECT_THAT(queries_to("2.0.0.1"), SizeIs(1));
}

TEST_F(Standard, ALongChainResolvesAndOnePastTheLimitFailsAlikeCachedOrNot) {
  std::array<std::string, 2> zones{"c0 A 9.0.0.1", ""};
  for (int link = 1; link <= 12; ++link) {
    zones.at(link % 2) += fmt::format("| c{} CNAME c{}.{}.", link, link - 1, link % 2 == 1 ? "z" : "y");
  }
  net.serve("2.0.0.1", "z", zones[0]);
  net.serve("3.0.0.1", "y", zones[1]);
  const std::string cold = ask("c12.z A");
  EXPECT_THAT(cold,
              AllOf(StartsWith("SERVFAIL zone y: ns.y at 3.0.0.1 "), HasSubstr("over the limit of 11")));
  EXPECT_THAT(resolved("c9.y A").outcome->sets, SizeIs(10));
  EXPECT_THAT(resolved("c11.y A").outcome->sets, SizeIs(12));
  net.runtime.advance(60s);
  EXPECT_EQ(ask("c12.z A"), cold);
}

TEST_F(Standard, AnAliasLoopFails) {
  net.serve("2.0.0.1", "z", "a CNAME b.y. | self CNAME self");
  net.serve("3.0.0.1", "y", "b CNAME a.z.");
  EXPECT_THAT(ask("a.z A"), HasSubstr("loop at a.z"));
  EXPECT_THAT(ask("self.z A"), HasSubstr("loop at self.z"));
}

TEST_F(Standard, FollowsAClasslessReverseDelegation) {
  serve_root("9.9.9.in-addr.arpa NS ns.z");
  net.serve("2.0.0.1", "9.9.9.in-addr.arpa", "5 CNAME 5.0/25 | 0/25 NS ns.y.");
  net.serve("3.0.0.1", "0/25.9.9.9.in-addr.arpa", "5 PTR h.z.");
  net.serve("3.0.0.1", "y", "ns A 3.0.0.1");
  EXPECT_EQ(ask("5.9.9.9.in-addr.arpa PTR"),
            "5.9.9.9.in-addr.arpa CNAME 5.0/25.9.9.9.in-addr.arpa., 5.0/25.9.9.9.in-addr.arpa PTR h.z.");
}

TEST_F(Standard, DerivesTheAliasOfADnameItself) {
  net.serve("3.0.0.1", "y", "h A 9.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) {
    call.clear();
    call.reply.answers =
        records("d.z DNAME y | h.d.z CNAME forged.y | long.z DNAME " + join(Texts(60, "abc"), "."));
  });
  EXPECT_EQ(ask("h.d.z A"), "d.z DNAME y., h.d.z CNAME h.y., h.y A 9.0.0.1");
  EXPECT_EQ(resolved(std::string(30, 'x') + ".long.z A").outcome->rcode, Rcode::name_too_long);
}

TEST_F(Standard, AsksTheParentForDs) {
  serve_root("z DS 1 8 2 abcd");
  net.serve("2.0.0.1", "z", "h A 9.0.0.1");
  ask("h.z A");
  EXPECT_EQ(ask("z DS"), "z DS 1 8 2 abcd");
}

TEST_F(Standard, DropsRecordsOutsideTheServersZone) {
  net.serve("2.0.0.1", "z", "w CNAME h.y. | c NS ns.y.");
  net.serve("3.0.0.1", "y", "h A 9.0.0.1 | ns A 3.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) {
    if (!call.reply.answers.empty()) call.reply.answers.push_back(records("h.y A 6.6.6.6").front());
    call.reply.additionals = records("ns.y A 6.6.6.6");
  });
  EXPECT_EQ(ask("w.z A"), "w.z CNAME h.y., h.y A 9.0.0.1");
  net.quirk("6.6.6.6", {});
  ask("h.c.z A");
  EXPECT_THAT(queries_to("6.6.6.6"), IsEmpty());
}

TEST_F(Standard, NeverAsksLoopbackGlue) {
  serve_root("l NS ns.l | ns.l A 127.0.0.1 | ns.l AAAA ::ffff:127.0.0.1");
  net.serve("127.0.0.1", "l", "h A 9.0.0.1");
  EXPECT_THAT(ask("h.l A"), HasSubstr("loopback"));
  EXPECT_THAT(queries_to("127.0.0.1"), IsEmpty());
}

TEST_F(Standard, TakesADenialWithTheParentsSoa) {
  net.serve("2.0.0.1", "z", "");
  net.quirk("2.0.0.1", [](Call& call) { call.reply.authorities = records(". SOA a b 1 2 3 4 5 | . NS r"); });
  EXPECT_EQ(ask("z AAAA"), "NOERROR");
}

TEST_F(Standard, DifferentQuestionsShareAnIdenticalQuery) {
  net.serve("2.0.0.1", "z", "* A 9.0.0.1");
  start("a.z A");
  ask("b.z A");
  EXPECT_THAT(net.log, Contains("1.0.0.1 z NS").Times(1));
}

TEST_F(Standard, WorkIsBoundedAgainstEndlessGluelessDelegations) {
  net.quirk("2.0.0.1", [count = 0](Call& call) mutable {
    call.clear();
    for (int server = 0; server < 20; ++server) {
      call.reply.authorities.push_back(dns::Record::of_target(call.question().name.suffix(2), Type::ns, 60,
                                                              name(fmt::format("ns.d{}.z", ++count))));
    }
  });
  EXPECT_THAT(ask("h.d.z A"), StartsWith("SERVFAIL zone d.z"));
  net.runtime.advance(1min);
  EXPECT_LE(net.log.size(), 1 + limits::queries + limits::background_look_ups * limits::background_queries);
}

TEST_F(Standard, AsksTheParentAgainWhenAZoneHasMoved) {
  net.serve("2.0.0.1", "z", "* A 9.0.0.1");
  ask("a.z A");
  net.runtime.advance(60s);
  net.runtime.faults[ip("2.0.0.1")] = NetError::unreachable;
  net.serve("1.0.0.1", ".", "z NS ns.z | ns.z A 2.0.0.2");
  net.serve("2.0.0.2", "z", "* A 9.0.0.2");
  EXPECT_EQ(ask("b.z A"), "b.z A 9.0.0.2");
}

TEST_F(Standard, RoutesStubAndForwardZones) {
  settings.routes.put(
      Delegation::from_endpoints(name("stub.z"), {{ip("127.0.0.2"), 53}}, Delegation::Source::configured));
  settings.routes.put(Delegation::from_endpoints(name("10.in-addr.arpa"), {{ip("127.0.0.3"), 53}},
                                                 Delegation::Source::forwarder));
  net.serve("2.0.0.1", "z", "w CNAME h.stub | h.stub A 6.6.6.6");
  net.serve("127.0.0.2", "stub.z", "h A 9.0.0.1");
  net.serve("127.0.0.3", "10.in-addr.arpa", "1.0.0 PTR h.z.");
  net.quirk("127.0.0.3", [](Call& call) { call.is_dropped = !call.query.header.recursion_desired; });
  EXPECT_EQ(ask("w.z A"), "w.z CNAME h.stub.z., h.stub.z A 9.0.0.1");
  EXPECT_EQ(ask("1.0.0.10.in-addr.arpa PTR"), "1.0.0.10.in-addr.arpa PTR h.z.");
  EXPECT_THAT(queries_to("127.0.0.3"), SizeIs(1));
}

}  // namespace rootwalk::test
