#include "dns/encoder.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

class BrokenServers : public Standard {
 protected:
  static void as_cache(Call& call, Rcode rcode) {
    call.clear(rcode);
    call.reply.header.authoritative = false;
    call.reply.header.recursion_available = true;
  }

  static bool has_edns(const Call& call) { return dns::Edns::of(call.query).has_value(); }
  static Task<> hang_up() { co_return; }
};

TEST_F(BrokenServers, ADoubtfulReplyYieldsToASoundOneEvenIfThatIsSlowOrLostOnce) {
  const std::vector<std::function<void(Call&)>> quirks{
      [](Call& call) { as_cache(call, Rcode::name_error); },
      [](Call& call) { as_cache(call, Rcode::no_error); },
      [](Call& call) {
        as_cache(call, Rcode::name_error);
        call.reply.answers = records(call.question().name.to_string() + " CNAME gone");
      },
      [](Call& call) { call.reply.answers = records("other A 6.6.6.6"); },
      [](Call& call) { call.reply.answers.at(0).type = Type::null; },
      [](Call& call) { call.bytes_cut = 2; }};
  for (size_t index = 0; index < quirks.size(); ++index) {
    const std::string zone = fmt::format("s{}", index);
    const Texts addresses{fmt::format("4.0.{}.1", index), fmt::format("4.0.{}.2", index),
                          fmt::format("4.0.{}.3", index)};
    delegate(zone, addresses);
    for (const size_t bad : {0, 1}) net.quirk(addresses[bad], quirks[index]);
    net.quirk(addresses[2], [count = 0](Call& call) mutable {
      call.delay = 300ms;
      call.is_dropped = ++count == 1;
    });
    EXPECT_THAT(ask("h." + zone + " A"), HasSubstr("9.0.0.1")) << index;
  }
}

TEST_F(BrokenServers, ADenialWithoutAuthorityWaitsForAServerWithoutGlue) {
  serve_root("g NS ns.g | ns.g A 4.0.0.1 | g NS n.z");
  net.serve("2.0.0.1", "z", "n A 4.0.0.2");
  net.quirk("4.0.0.1", [](Call& call) { as_cache(call, Rcode::name_error); });
  net.serve("4.0.0.2", "g", "* A 9.0.0.1");
  EXPECT_EQ(ask("h.g A"), "h.g A 9.0.0.1");
}

TEST_F(BrokenServers, ACachesDenialDoesNotOutlastTheGoodServersOutageOrOversight) {
  delegate("s", {"4.0.0.1", "4.0.0.2"});
  net.quirk("4.0.0.1", [](Call& call) {
    as_cache(call, Rcode::name_error);
    call.reply.authorities = records("s SOA a b 1 2 3 4 3600");
  });
  silence("4.0.0.2");
  EXPECT_EQ(ask("h.s A"), "NXDOMAIN");
  net.quirk("4.0.0.2", [](Call& call) {
    call.delay = 50ms;
    call.reply.header.authoritative = !call.reply.answers.empty();
  });
  net.runtime.advance(2s);
  EXPECT_EQ(ask("h.s A"), "h.s A 9.0.0.1");
  EXPECT_EQ(ask("h.s AAAA"), "NOERROR");
  EXPECT_EQ(ask("i.s A"), "i.s A 9.0.0.1");
}

TEST_F(BrokenServers, WhereNoServerSetsAaAllAreAskedAtOnce) {
  const Texts addresses{"4.0.0.1", "4.0.0.2", "4.0.0.3"};
  delegate("s", addresses);
  for (const std::string& address : addresses) {
    net.quirk(address, [](Call& call) { call.reply.header.authoritative = false; });
  }
  EXPECT_EQ(ask("a.s TXT"), "NOERROR");
  net.log.clear();
  EXPECT_EQ(time_to("b.s TXT", "NOERROR"), 2ms);
  EXPECT_THAT(net.log, SizeIs(3));
}

TEST_F(BrokenServers, JunkIsNoDenialButAnotherTypeOfTheNameIs) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) { call.reply.answers = records("h.s A 9.0.0.1"); });
  EXPECT_EQ(ask("h.s AAAA"), "NOERROR");
  for (const char* text : {"other.s A", "with-soa.s TXT"}) {
    EXPECT_THAT(ask(text), HasSubstr("answered with records that were not asked for"));
  }
}

TEST_F(BrokenServers, ARecordOfAnotherClassIsJunk) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) {
    call.reply.answers = records("h.s CNAME other.s");
    call.reply.answers.at(0).rclass = dns::class_chaos;
  });
  EXPECT_THAT(ask("h.s A"), HasSubstr("answered with records that were not asked for"));
}

TEST_F(BrokenServers, TheDenialOfAForwarderThatDoesNotRecurseYieldsToAnother) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("8.0.0.1"), 53}, {ip("8.0.0.2"), 53}},
                                                Delegation::Source::forwarder)};
  size_t asked = 0;
  for (const char* address : {"8.0.0.1", "8.0.0.2"}) {
    net.serve(address, ".", "* A 9.0.0.1");
    net.quirk(address, [&asked](Call& call) {
      if (asked++ > 0) return;
      call.clear(Rcode::name_error);
      call.reply.header.authoritative = false;
      call.delay = {};
    });
  }
  EXPECT_EQ(ask("h A"), "h A 9.0.0.1");
}

TEST_F(BrokenServers, AReferralWithTheParentsSoaOrNxdomainIsFollowed) {
  net.serve("2.0.0.1", "z", "a NS ns.a | ns.a A 4.0.0.1 | b NS ns.b | ns.b A 4.0.0.1");
  for (const char* zone : {"a.z", "b.z"}) net.serve("4.0.0.1", zone, "h A 9.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) { call.reply.header.rcode = Rcode::name_error; });
  EXPECT_EQ(ask("h.a.z A"), "h.a.z A 9.0.0.1");
  net.quirk("2.0.0.1",
            [](Call& call) { call.reply.authorities.push_back(records("z SOA a b 1 1 1 1 60").at(0)); });
  EXPECT_EQ(ask("h.b.z A"), "h.b.z A 9.0.0.1");
}

TEST_F(BrokenServers, AConnectionThatIsClosedOrIgnoredIsFollowedByOneMore) {
  delegate("s", {"4.0.0.1"});
  size_t to_ignore = 1;
  net.quirk("4.0.0.1", [&to_ignore](Call& call) {
    call.reply.header.truncated = call.transport == Transport::udp;
    call.is_dropped = call.transport == Transport::tcp && to_ignore > 0 && to_ignore-- > 0;
  });
  EXPECT_LT(time_to("a.s A", "9.0.0.1"), 1s);
  to_ignore = 2;
  EXPECT_THAT(ask("b.s A"), HasSubstr("sent a truncated reply, and over TCP timed out"));

  size_t to_close = 1;
  auto& accept = net.runtime.tcp[ip("4.0.0.1")];
  accept = [&to_close, converse = accept](Stream& stream) {
    return to_close > 0 && to_close-- > 0 ? hang_up() : converse(stream);
  };
  EXPECT_LT(time_to("c.s A", "9.0.0.1"), 1s);
  to_close = 2;
  EXPECT_THAT(ask("d.s A"), HasSubstr("and over TCP closed"));
}

TEST_F(BrokenServers, AnAliasForOneTypeBreaksNoOther) {
  net.serve("2.0.0.1", "z", "a A 9.0.0.1 | b TXT own");
  net.quirk("2.0.0.1", [](Call& call) {
    if (!call.reply.answers.empty() || call.question().name == name("gone.z")) return;
    call.clear();
    call.reply.answers = records(call.question().name.to_string() + " CNAME gone.z");
  });
  for (const char* text : {"a.z AAAA", "a.z CNAME", "b.z A"}) {
    EXPECT_THAT(ask(text), HasSubstr("CNAME gone.z"));
  }
  EXPECT_EQ(ask("a.z A"), "a.z A 9.0.0.1");
  EXPECT_EQ(ask("b.z TXT"), "b.z TXT \"own\"");
}

TEST_F(BrokenServers, AnAliasForAnotherTypeIsBetterThanAFailure) {
  net.serve("2.0.0.1", "z", "w CNAME h.y.");
  net.serve("3.0.0.1", "y", "h AAAA ::2");
  ask("w.z A");
  net.runtime.faults[ip("2.0.0.1")] = NetError::unreachable;
  EXPECT_EQ(ask("w.z AAAA"), "w.z CNAME h.y., h.y AAAA ::2");
}

TEST_F(BrokenServers, AConfiguredZonesDenialIsCachedWithAnSoaFromAbove) {
  for (const auto source : {Delegation::Source::forwarder, Delegation::Source::configured}) {
    const std::string zone = source == Delegation::Source::forwarder ? "f.corp" : "s.corp";
    settings.routes.put(Delegation::from_endpoints(name(zone), {{ip("4.0.0.1"), 53}}, source));
  }
  net.serve("4.0.0.1", "corp", "@ A 9.0.0.1");
  for (const char* text : {"h.f.corp A", "h.s.corp A", "h.f.corp A", "h.s.corp A"}) {
    EXPECT_EQ(ask(text), "NXDOMAIN");
  }
  EXPECT_THAT(net.log, SizeIs(2));
}

TEST_F(BrokenServers, AnUnreadableReplyIsNotWaitedOutButASoundOneMayFollowIt) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) { call.bytes_cut = 2; });
  EXPECT_LT(time_to("a.s A", "sent a malformed reply"), 250ms);
  net.quirk("4.0.0.1", [](Call& call) {
    call.decoys = {dns::encode(call.reply).substr(0, 14)};
    call.delay = 30ms;
  });
  EXPECT_EQ(time_to("b.s A", "9.0.0.1"), 30ms);
}

TEST_F(BrokenServers, RepliesAboutSomethingElseAreNamed) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) { call.reply.questions = {question("other A")}; });
  EXPECT_THAT(ask("h.s AAAA"), HasSubstr("sent only unreadable or unrelated replies"));
}

TEST_F(BrokenServers, AaaaIsAskedIfAFailed) {
  serve_root("g NS n.z");
  net.serve("2.0.0.1", "z", "n AAAA 4::1");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().type == Type::a) call.clear(Rcode::server_failure);
  });
  net.serve("4::1", "g", "* A 9.0.0.1");
  EXPECT_EQ(ask("h.g A"), "h.g A 9.0.0.1");
}

TEST_F(BrokenServers, LossDoesNotTurnEdnsOff) {
  delegate("s", {"4.0.0.1"});
  int to_lose = 0;
  size_t plain = 0;
  net.quirk("4.0.0.1", [&](Call& call) {
    call.is_dropped = to_lose-- > 0;
    plain += has_edns(call) ? 0 : 1;
  });
  for (int host = 0; host < 3; ++host) {
    to_lose = 2;
    EXPECT_THAT(ask(fmt::format("h{}.s A", host)), HasSubstr("9.0.0.1"));
  }
  EXPECT_EQ(plain, 0U);
}

TEST_F(BrokenServers, AServerThatDropsEdnsOrUdpIsStillReached) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) { call.is_dropped = has_edns(call); });
  for (const char* text : {"a.s A", "b.s A"}) EXPECT_LT(time_to(text, "9.0.0.1"), 3s);
  EXPECT_LT(time_to("c.s A", "9.0.0.1"), 60ms);
  delegate("t", {"5.0.0.1"});
  net.quirk("5.0.0.1", [](Call& call) { call.is_dropped = call.transport == Transport::udp; });
  EXPECT_LT(time_to("a.t A", "9.0.0.1"), 4s);
}

TEST_F(BrokenServers, ASilentProbeLeavesTimeForTcp) {
  net.serve("2.0.0.1", "z", "c NS ns.c | ns.c A 5.0.0.1");
  net.serve("5.0.0.1", "c.z", "* A 9.0.0.1");
  net.quirk("5.0.0.1", [](Call& call) { call.is_dropped = call.transport == Transport::udp; });
  EXPECT_LT(time_to("h.a.c.z A", "9.0.0.1"), 4s);
}

TEST_F(BrokenServers, AServerThatFailsOnEdnsWithAnyCodeIsReached) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) {
    if (has_edns(call)) call.clear(Rcode::server_failure);
  });
  EXPECT_EQ(ask("h.s A"), "h.s A 9.0.0.1");
}

TEST_F(BrokenServers, AServerThatDropsEdnsIsReachedWhereverItComesInTheOrder) {
  const auto drops_edns = [](Call& call) { call.is_dropped = has_edns(call); };
  delegate("s", {"4.0.0.1", "4.0.0.2", "4::1"});
  for (const char* address : {"4.0.0.1", "4.0.0.2"}) silence(address);
  net.quirk("4::1", drops_edns);
  EXPECT_LT(time_to("h.s A", "9.0.0.1"), 4s);
  net.serve("2.0.0.1", "z", "c NS ns.c | ns.c A 5.0.0.1 | h A 9.0.0.1");
  net.serve("5.0.0.1", "c.z", "* A 9.0.0.1");
  net.quirk("5.0.0.1", drops_edns);
  EXPECT_LT(time_to("h.b.a.c.z A", "9.0.0.1"), 3s);
  net.quirk("2.0.0.1", drops_edns);
  EXPECT_LT(time_to("h.z A", "9.0.0.1"), 2s);
}

TEST_F(BrokenServers, NeitherLossNorAMissingFamilyShowsATopLevelDomainTheFullName) {
  delegate("s", {"4::1", "4::2", "4.0.0.1", "4.0.0.2"});
  for (const char* address : {"4::1", "4::2"}) net.runtime.faults[ip(address)] = NetError::no_route;
  net.quirk("4.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  silence("4.0.0.2");
  EXPECT_THAT(ask("secret.a.s A"), StartsWith("SERVFAIL"));
  delegate("lame", {"4::1", "4.0.0.1"});
  delegate("cache", {"5.0.0.1", "4.0.0.2"});
  net.quirk("5.0.0.1", [](Call& call) { as_cache(call, Rcode::name_error); });
  delegate("cut", {"6.0.0.1"});
  net.quirk("6.0.0.1", [](Call& call) {
    call.reply.header.truncated = true;
    call.is_dropped = call.transport == Transport::tcp;
  });
  for (const char* text : {"secret.a.lame A", "secret.a.cache A", "secret.a.cut A"}) {
    EXPECT_THAT(ask(text), StartsWith("SERVFAIL"));
  }
  silence("1.0.0.1");
  EXPECT_THAT(ask("secret.a.t A"), StartsWith("SERVFAIL"));
  EXPECT_THAT(net.log, Each(Not(HasSubstr("secret"))));
}

TEST_F(BrokenServers, AParentThatIsAskedAgainAboutADeadZoneIsShownOnlyThatZone) {
  net.serve("2.0.0.1", "z", "c NS ns.c | ns.c A 5.0.0.1");
  net.serve("5.0.0.1", "c.z", "secret.a.b.c.d.e.f A 9.0.0.1");
  ask("secret.a.b.c.d.e.f.c.z A");
  net.runtime.advance(32s);
  silence("5.0.0.1");
  EXPECT_THAT(ask("secret.a.b.c.d.e.f.c.z AAAA"), StartsWith("SERVFAIL"));
  EXPECT_THAT(queries_to("2.0.0.1"), ElementsAre("c.z NS", "c.z NS"));
}

TEST_F(BrokenServers, ATopLevelDomainThatRejectsAProbeEachTimeGetsTheFullName) {
  delegate("s", {"4.0.0.1", "4.0.0.2", "4.0.0.3"});
  silence("4.0.0.3");
  for (const char* address : {"4.0.0.1", "4.0.0.2"}) {
    net.serve(address, "s", "w.a CNAME h.a | h.a A 9.0.0.1");
    net.quirk(address, [](Call& call) {
      if (call.question().name == name("a.s")) call.clear(Rcode::server_failure);
      if (call.reply.answers.size() > 1) call.reply.answers.resize(1);
    });
  }
  EXPECT_EQ(ask("w.a.s A"), "w.a.s CNAME h.a.s., h.a.s A 9.0.0.1");
}

TEST_F(BrokenServers, OnlyARepliedReferralCountsAsAParentsWordOnGlue) {
  delegate("s", {"4.0.0.1", "4.0.0.2", "4.0.0.3", "4::1"});
  net.serve("4.0.0.1", "s", "c NS ns.c");
  for (const char* address : {"4.0.0.2", "4.0.0.3"}) {
    net.quirk(address, [](Call& call) {
      call.clear(Rcode::refused);
      call.delay = 20ms;
    });
  }
  net.serve("4::1", "s", "c NS ns.c | ns.c A 5.0.0.1");
  delay("4::1", 100ms);
  net.serve("5.0.0.1", "c.s", "h A 9.0.0.1");
  EXPECT_EQ(ask("h.c.s A"), "h.c.s A 9.0.0.1");
}

TEST_F(BrokenServers, AServerThatIgnoresNsIsProbedWithA) {
  net.serve("2.0.0.1", "z", "* TXT t");
  net.quirk("2.0.0.1", [](Call& call) { call.is_dropped = call.question().type == Type::ns; });
  for (const char* text : {"h.a.z TXT", "h.b.z TXT"}) EXPECT_THAT(ask(text), HasSubstr("\"t\""));
  EXPECT_THAT(queries_to("2.0.0.1"),
              ElementsAre("a.z NS", "a.z NS", "a.z A", "h.a.z TXT", "b.z A", "h.b.z TXT"));
}

TEST_F(BrokenServers, FurtherDownAServerThatDropsOrRefusesEveryProbeGetsTheFullName) {
  net.serve("2.0.0.1", "z", "c NS ns.c | ns.c A 4.0.0.1");
  net.serve("4.0.0.1", "c.z", "* A 9.0.0.1");
  for (const bool is_silent : {true, false}) {
    net.quirk("4.0.0.1", [is_silent](Call& call) {
      if (call.question().name.label_count() == 4) return;
      call.clear(Rcode::refused);
      call.is_dropped = is_silent;
    });
    EXPECT_LT(time_to(is_silent ? "h.a.c.z A" : "h.b.c.z A", "9.0.0.1"), 3s);
  }
}

TEST_F(BrokenServers, AChildWithoutGlueCostsFewQueriesAndBlamesNoParentServer) {
  Texts addresses;
  for (int number = 1; number <= 13; ++number) addresses.push_back(fmt::format("4.0.0.{}", number));
  delegate("s", addresses);
  for (const std::string& address : addresses) net.serve(address, "s", "c NS ns.c | h A 9.0.0.1");
  ask("h.s A");
  net.log.clear();
  for (int host = 0; host < 20; ++host) EXPECT_THAT(ask(fmt::format("h{}.c.s A", host)), HasSubstr("glue"));
  EXPECT_LE(net.log.size(), 8U);
  for (const std::string& address : addresses) {
    EXPECT_LE(state->servers->score({ip(address), 53}, {name("s")}, net.runtime.now()).rank,
              upstream::ServerScore::Rank::untimed);
  }
}

TEST_F(BrokenServers, ADenialWithAaMayHaveTheRootsServersBesideIt) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) {
    call.clear();
    call.reply.authorities = records(". NS r.");
    call.reply.header.authoritative = call.question().name != name("plain.s");
    if (call.question().name == name("glued.s")) call.reply.additionals = records("r. AAAA 2001:db8::1");
  });
  EXPECT_EQ(ask("h.s AAAA"), "NOERROR");
  for (const char* text : {"plain.s AAAA", "glued.s AAAA"}) EXPECT_THAT(ask(text), HasSubstr("is lame"));
}

TEST_F(BrokenServers, AParentIsAskedForTheGlueThatItLeftOut) {
  serve_root("s NS ns.s");
  net.serve("4.0.0.1", "s", "* A 9.0.0.1");
  net.quirk("1.0.0.1", [](Call& call) {
    if (call.question() != question("ns.s A")) return;
    call.clear();
    call.reply.answers = records("ns.s. A 4.0.0.1");
  });
  EXPECT_EQ(ask("h.s A"), "h.s A 9.0.0.1");
  EXPECT_EQ(ask("ns.s A"), "ns.s A 9.0.0.1");  // It was glue, and no answer.
}

TEST_F(BrokenServers, AForwardZonesServerMayReferToAChild) {
  settings.routes.put(
      Delegation::from_endpoints(name("f"), {{ip("4.0.0.1"), 53}}, Delegation::Source::forwarder));
  net.serve("4.0.0.1", "f", "lab NS ns.lab | ns.lab A 4.0.0.2");
  net.serve("4.0.0.2", "lab.f", "* A 9.0.0.1");
  EXPECT_EQ(ask("a.lab.f A"), "a.lab.f A 9.0.0.1");
  net.serve("4.0.0.1", "lab.f", "* A 9.0.0.2");
  EXPECT_EQ(ask("b.lab.f A"), "b.lab.f A 9.0.0.2");
}

TEST_F(BrokenServers, AForwarderThatAnswersIsBetterThanOneThatRefers) {
  settings.routes.put(Delegation::from_endpoints(name("f"), {{ip("4.0.0.1"), 53}, {ip("4.0.0.3"), 53}},
                                                 Delegation::Source::forwarder));
  net.serve("4.0.0.1", "f", "lab NS ns.lab | ns.lab A 4.0.0.2");
  net.serve("4.0.0.3", "lab.f", "* A 9.0.0.1");
  delay("4.0.0.3", 50ms);
  for (const char* text : {"a.lab.f A", "b.lab.f A", "c.lab.f A"}) {
    EXPECT_THAT(ask(text), HasSubstr("9.0.0.1"));
  }
}

TEST_F(BrokenServers, ButAForwarderForEverythingLeadsToNoOtherServer) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.serve("2.0.0.1", "z", "h A 9.0.0.1");
  EXPECT_THAT(ask("h.z A"), HasSubstr("is lame"));
  EXPECT_THAT(queries_to("2.0.0.1"), IsEmpty());
}

}  // namespace rootwalk::test
