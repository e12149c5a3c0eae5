#include <algorithm>

#include "dnssec/signing_key.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

using Validation = Signed;

TEST_F(Validation, TellsSecureFromInsecureAlongAliases) {
  sign_z("in CNAME h | out CNAME h.y. | a.ent A 9.0.0.4");
  net.serve("3.0.0.1", "y", "h A 9.0.0.3 | back CNAME h.z.");
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(check("in.z A"), "secure in.z CNAME h.z., h.z A 9.0.0.2");
    EXPECT_EQ(check("out.z A"), "insecure out.z CNAME h.y., h.y A 9.0.0.3");
    EXPECT_EQ(check("out.z CNAME"), "secure out.z CNAME h.y.");
    EXPECT_EQ(check("back.y A"), "insecure back.y CNAME h.z., h.z A 9.0.0.2");
    EXPECT_EQ(check("a.b.w.z A"), "secure a.b.w.z A 9.0.0.9");
    EXPECT_EQ(check("no.z A"), "secure NXDOMAIN");
    EXPECT_EQ(check("ent.z A"), "secure NOERROR");
    EXPECT_EQ(check("y DS"), "secure NOERROR");
    EXPECT_EQ(check("no.y A"), "insecure NXDOMAIN");
  }
}

TEST_F(Validation, KeysComeBesideTheWalkAndCostNoRoundTrip) {
  for (const char* address : {"1.0.0.1", "2.0.0.1"}) delay(address, 50ms);
  EXPECT_EQ(time_to("h.z A", "9.0.0.2"), 100ms);
  EXPECT_THAT(queries_to("2.0.0.1"), ElementsAre("z DNSKEY", "h.z A"));
  net.runtime.advance(2h);
  EXPECT_EQ(time_to("h.z A", "9.0.0.2"), 100ms);
}

TEST_F(Validation, AnUnsignedZoneIsAskedForNoKeys) {
  EXPECT_EQ(check("h.y A"), "insecure h.y A 9.0.0.3");
  EXPECT_THAT(queries_to("3.0.0.1"), ElementsAre("h.y A"));
  EXPECT_THAT(queries_to("1.0.0.1"), Not(Contains("y DS")));
}

TEST_F(Validation, NewNamesInAHeldZoneDoNotBurdenItsParent) {
  sign_root("glueless NS host.y");
  delay("1.0.0.1", 50ms);
  for (const char* address : {"2.0.0.1", "3.0.0.1"}) silence(address);
  for (const std::string zone : {"y", "z", "glueless"}) {
    EXPECT_THAT(check("h." + zone + " A"), HasSubstr("timed out"));
    for (int number = 0; number < 8; ++number) {
      EXPECT_THAT(check(fmt::format("h{}.{} A", number, zone)), HasSubstr("is held"));
      net.runtime.advance(100ms);
    }
    EXPECT_LE(std::ranges::count(queries_to("1.0.0.1"), zone + " DS"), 1) << zone;
  }
  for (const char* address : {"2.0.0.1", "3.0.0.1"}) net.quirk(address, {});
  net.runtime.advance(10s);
  EXPECT_EQ(check("h.y A"), "insecure h.y A 9.0.0.3");
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
}

TEST_F(Validation, StrippingRecordsDoesNotMakeAZoneUnsigned) {
  strip("1.0.0.1", {Type::ds});
  net.serve("2.0.0.1", "z", z_text());
  EXPECT_THAT(check("h.z A"), StartsWith("SERVFAIL zone .: "));
}

TEST_F(Validation, AForgedAddressIsNeverGivenButUnderCd) {
  forge("2.0.0.1", [](dns::Record& record) {
    if (record.type == Type::a) record.rdata = ip("6.6.6.6").bytes();
    return true;
  });
  for (int round = 0; round < 3; ++round) {
    EXPECT_EQ(check("h.z A", checking_disabled), "unchecked h.z A 6.6.6.6");
    EXPECT_THAT(check("h.z A"),
                AllOf(StartsWith("SERVFAIL zone z: the signature on h.z A"), HasSubstr("does not verify")));
    Bytes ready;
    EXPECT_FALSE(resolver().ready_replies().copy(name("h.z").wire(), Type::a, {}, ready));
  }
}

TEST_F(Validation, RequestsWithAndWithoutCdAreNotJoined) {
  sign_z("", Signing::expired);
  const auto ask_unchecked = [](standard::Pipeline& by) -> Task<> {
    co_await by.resolve(question("h.z A"), {}, checking_disabled);
  };
  net.runtime.spawn(ask_unchecked(resolver()));
  EXPECT_THAT(check("h.z A"), HasSubstr("expired on"));
}

TEST_F(Validation, WhatWasLookedUpToReachAServerIsNotGivenToClients) {
  sign_root("x NS h.z");
  sign_z("", Signing::missing_signature);
  net.serve("9.0.0.2", "x", "@ A 9.0.0.5");
  EXPECT_EQ(check("x A"), "insecure x A 9.0.0.5");
  EXPECT_EQ(check("h.z A"), "SERVFAIL zone z: h.z A has no signature, though the zone is signed");
}

TEST_F(Validation, AWildcardNeedsItsProofAndCannotStandInForOne) {
  strip("2.0.0.1", {Type::nsec});
  EXPECT_THAT(check("a.w.z A"), HasSubstr("proves that a wildcard stands for a.w.z A"));
  forge("2.0.0.1", [](dns::Record& record) {
    if (record.name == name("*.w.z")) record.name = name("b.w.z");
    return true;
  });
  EXPECT_THAT(check("b.w.z MX"), HasSubstr("prove the denial of b.w.z MX"));
}

TEST_F(Validation, AnotherServerIsAskedForWhatWasBogus) {
  sign_root("z NS n2.z | n2.z A 2.0.0.2");
  net.serve("2.0.0.2", "z", z_text("mail A 9.0.0.4"), Signing::sound);
  delay("2.0.0.2", 30ms);
  sign_z("", Signing::expired);
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  net.serve("2.0.0.1", "z", z_text());
  EXPECT_EQ(check("mail.z A"), "secure mail.z A 9.0.0.4");
}

TEST_F(Validation, ADeadServerDoesNotHideWhyTheOtherFailed) {
  sign_root("z NS n2.z | n2.z A 2.0.0.2");
  sign_z("", Signing::expired);
  EXPECT_LT(time_to("h.z A", "expired on"), 3s);
  EXPECT_EQ(time_to("other.z A", "this failure is held"), 1ms);
}

TEST_F(Validation, KeysThatCannotBeFetchedAreNamed) {
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().type == Type::dnskey) call.clear(Rcode::refused);
  });
  EXPECT_EQ(check("h.z A"),
            "SERVFAIL zone z: its keys could not be fetched: ns.z at 2.0.0.1 answered REFUSED");
}

TEST_F(Validation, ASignedZoneIsNeverAskedWithoutDo) {
  bool is_silent = true;
  size_t without_do = 0;
  net.quirk("2.0.0.1", [&](Call& call) {
    without_do += dns::Edns::of(call.query).value_or(dns::Edns()).dnssec_ok ? 0 : 1;
    call.is_dropped = is_silent;
    call.clear(Rcode::format_error);
  });
  EXPECT_THAT(check("h.z A"), HasSubstr("timed out"));
  is_silent = false;
  net.runtime.advance(1min);
  EXPECT_THAT(check("h.z A"), HasSubstr("FORMERR"));
  EXPECT_EQ(without_do, 0);
}

TEST_F(Validation, ADsRecordThatCountsForNothingDoesNotRuleOutAServerWithoutEdns) {
  sign_z("c NS ns.c | ns.c A 5.0.0.1 | c DS 7 3 2 " + std::string(64, 'a'));
  net.serve("3.0.0.1", "y", "c NS ns.c | ns.c A 5.0.0.2");
  net.quirk("3.0.0.1",
            [](Call& call) { call.reply.authorities.push_back(lab::ds_of(name("c.y"), Signing::sound)); });
  for (const auto& [address, zone] : {std::pair("5.0.0.1", "c.z"), std::pair("5.0.0.2", "c.y")}) {
    net.serve(address, zone, "h A 9.0.0.5");
    net.quirk(address, [](Call& call) {
      if (dns::Edns::of(call.query)) call.clear(Rcode::format_error);
    });
    EXPECT_THAT(check(fmt::format("h.{} A", zone)), StartsWith(fmt::format("insecure h.{} A 9.0.0.5", zone)));
  }
}

TEST_F(Validation, KeysThatAreLostOverUdpAreSoonAskedOverTcp) {
  net.quirk("2.0.0.1", [](Call& call) {
    call.is_dropped = call.question().type == Type::dnskey && call.transport == Transport::udp;
  });
  EXPECT_LT(time_to("h.z A", "9.0.0.2"), 2s);
}

TEST_F(Validation, AZoneIsBackWithinSecondsOfItsKeys) {
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().type == Type::dnskey) call.clear(Rcode::server_failure);
  });
  for (int second = 0; second < 38; ++second) {
    EXPECT_THAT(check(fmt::format("h{}.w.z A", second)), HasSubstr("its keys could not be fetched"));
    net.runtime.advance(1s);
  }
  net.quirk("2.0.0.1", {});
  net.runtime.advance(5s);
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
}

TEST_F(Validation, ChildrenOnTheirParentsServerAreFound) {
  sign_z("s NS ns.z. | u NS ns.z. |" + ds_line("s.z"));
  net.serve("2.0.0.1", "s.z", "@ NS ns.z. | h A 9.0.0.5", Signing::sound);
  net.serve("2.0.0.1", "u.z", "@ NS ns.z. | h A 9.0.0.6");
  EXPECT_EQ(check("h.s.z A"), "secure h.s.z A 9.0.0.5");
  EXPECT_EQ(check("no.u.z A"), "insecure NXDOMAIN");
  EXPECT_EQ(check("h.u.z A"), "insecure h.u.z A 9.0.0.6");
}

TEST_F(Validation, AMendedDsRecordIsSeenLongBeforeItsTtlEnds) {
  net.serve("1.0.0.1", ".",
            "@ NS r | z 1d NS ns.z | ns.z 1d A 2.0.0.1 | z 1d DS 7 15 2 " + std::string(64, 'a'),
            Signing::sound);
  EXPECT_THAT(check("h.z A"), HasSubstr("DS names key 7,"));
  sign_root("");
  for (int tries = 0; tries < 9; ++tries) {
    net.runtime.advance(10s);
    check("h.z A");
  }
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
}

TEST_F(Validation, AParentServerThatIsBehindIsOutvotedByOneThatFits) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}, {ip("1.0.0.2"), 53}},
                                                Delegation::Source::configured)};
  const std::string cuts = "@ NS r | z NS ns.z | ns.z A 2.0.0.1 | y NS ns.y | ns.y A 3.0.0.1 |";
  const std::string old_ds = " DS 7 15 2 " + std::string(64, 'a') + "|";
  net.serve("1.0.0.1", ".", cuts + "z" + old_ds + "y" + old_ds, Signing::sound);
  net.serve("1.0.0.2", ".", root_text(), Signing::sound);
  delay("1.0.0.2", 30ms);
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  EXPECT_EQ(check("h.y A"), "insecure h.y A 9.0.0.3");
  net.log.clear();
  EXPECT_EQ(check("ns.z A"), "secure ns.z A 2.0.0.1");
  EXPECT_THAT(net.log, SizeIs(1));
}

TEST_F(Validation, ANameThatOnlyLeadsToAnUnsignedCutNeedsNoProof) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::forwarder)};
  sign_root("a.b.c NS ns.y | forged.b.c A 6.6.6.6");
  net.serve("1.0.0.1", "a.b.c", "h A 9.0.0.5");
  net.quirk("1.0.0.1", [](Call& call) {
    if (call.question() == question("b.c DS")) call.reply.authorities.resize(2);
    if (call.question() == question("forged.b.c A")) call.reply.answers.resize(1);
  });
  EXPECT_EQ(check("h.a.b.c A"), "insecure h.a.b.c A 9.0.0.5");
  EXPECT_THAT(check("forged.b.c A"), StartsWith("SERVFAIL"));
}

TEST_F(Validation, AnUnsupportedDigestMakesAZoneInsecureAndSaysSo) {
  sign_root("y DS 7 15 3 " + std::string(64, 'a'));
  for (int round = 0; round < 3; ++round) {
    EXPECT_EQ(check("h.y A"),
              "insecure h.y A 9.0.0.3 (zone y: not validated, since the DS for key 7 has the unsupported "
              "digest type 3)");
  }
}

TEST_F(Validation, WorksThroughAForwarderWhichIsAskedWithCd) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("8.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.serve("8.0.0.1", ".", root_text(), Signing::sound);
  net.serve("8.0.0.1", "z", z_text("out CNAME h.y."), Signing::missing_signature);
  net.serve("8.0.0.1", "y", "h A 9.0.0.3");
  net.quirk("8.0.0.1",
            [](const Call& call) { EXPECT_EQ(call.query.header.reserved, dns::Header::checking_disabled); });
  EXPECT_EQ(check("out.z A"), "insecure out.z CNAME h.y., h.y A 9.0.0.3");
  EXPECT_EQ(check("no.z A"), "secure NXDOMAIN");
  net.quirk("8.0.0.1", {});
  EXPECT_THAT(check("h.z A"), HasSubstr("h.z A has no signature"));
}

TEST_F(Validation, AForwardersDenialNeedsNoProofInAnUnsignedChildWhoseverSoaItHas) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("8.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.serve("8.0.0.1", ".", root_text(), Signing::sound);
  net.serve("8.0.0.1", "z", z_text("u NS ns"), Signing::sound);
  dns::Records soa;
  net.quirk("8.0.0.1", [&soa](Call& call) {
    if (call.question().type == Type::soa) soa = call.reply.answers;
    if (call.question().type != Type::mx) return;
    call.clear();
    call.reply.header.recursion_available = true;
    call.reply.authorities = soa;
  });
  check("z SOA");
  EXPECT_EQ(check("u.z MX"), "insecure NOERROR");
  EXPECT_THAT(check("h.z MX"), StartsWith("SERVFAIL"));
}

/// Each request meets the same records, with so many signatures that checking them takes another thread.
TEST_F(Validation, TheSignaturesOfADenialAreCheckedOnceWhileTheyLast) {
  policy.size = 0;
  net.quirk("2.0.0.1", [](Call& call) {
    const dns::Records sound = call.reply.authorities;
    for (dns::Record copy : sound) {
      for (int more = 0; copy.type == Type::rrsig && more < 3; ++more) {
        copy.rdata += '\0';
        call.reply.authorities.push_back(copy);
      }
    }
  });
  EXPECT_EQ(check("no1.z A"), "secure NXDOMAIN");
  EXPECT_GT(std::exchange(net.runtime.offloads, 0), 0U);
  EXPECT_EQ(check("no2.z A"), "secure NXDOMAIN");
  EXPECT_EQ(net.runtime.offloads, 0U);
}

TEST_F(Validation, AForwarderThatGaveBogusDataIsAskedAgainWithoutCd) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("8.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.serve("8.0.0.1", ".", root_text(), Signing::sound);
  net.serve("8.0.0.1", "z", z_text("bad A 9.0.0.4"), Signing::sound);
  net.quirk("8.0.0.1", [](Call& call) {
    if (call.question().type != Type::a) return;
    if (call.query.header.reserved == dns::Header::checking_disabled) {
      call.reply.answers.at(0).rdata = "\6\6\6\6";
    } else if (call.question().name == name("bad.z")) {
      call.clear(Rcode::server_failure);
    }
  });
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  EXPECT_THAT(check("bad.z A"), AllOf(HasSubstr("signature on bad.z A"), HasSubstr("does not verify")));
}

TEST_F(Validation, TheDenialsOnTheWayToADeepNameAreCheckedOnce) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("8.0.0.1"), 53}}, Delegation::Source::forwarder)};
  std::string deep = "h";
  for (int label = 0; label < 36; ++label) deep += ".0";
  net.serve("8.0.0.1", ".", root_text(), Signing::sound);
  net.serve("8.0.0.1", "z", z_text(deep + " A 9.0.0.4"), Signing::missing_signature);
  EXPECT_THAT(check(deep + ".z A"), HasSubstr("A has no signature"));
}

TEST_F(Validation, AClientWithCdSeesARepairLongBeforeTheTtlEnds) {
  sign_z("long 1h A 9.0.0.4");
  forge("2.0.0.1", [](dns::Record& record) {
    if (record.type == Type::a) record.rdata = "\6\6\6\6";
    return true;
  });
  EXPECT_EQ(check("long.z A", checking_disabled), "unchecked long.z A 6.6.6.6");
  net.quirk("2.0.0.1", {});
  net.runtime.advance(50s);
  EXPECT_EQ(check("long.z A", checking_disabled), "unchecked long.z A 6.6.6.6");
  net.runtime.advance(11s);
  EXPECT_EQ(check("long.z A", checking_disabled), "unchecked long.z A 9.0.0.4");
}

TEST_F(Validation, AForwarderIsAskedForKeysBesideTheQuestion) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("8.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.serve("8.0.0.1", ".", root_text(), Signing::sound);
  net.serve("8.0.0.1", "z", z_text("s NS ns |" + ds_line("s.z")), Signing::sound);
  net.serve("8.0.0.1", "s.z", "h A 9.0.0.5", Signing::sound);
  delay("8.0.0.1", 50ms);
  EXPECT_EQ(time_to("h.s.z A", "9.0.0.5"), 50ms);
  net.log.clear();
  check("s.z MX");
  EXPECT_THAT(queries_to("8.0.0.1"), ElementsAre("s.z MX"));
}

TEST_F(Validation, APrivateZoneCausesNoQueryToThePublicTree) {
  make_private("a.b.z", "8.0.0.1", Delegation::Source::forwarder);
  net.serve("8.0.0.1", "a.b.z", "h A 9.0.0.5");
  EXPECT_EQ(check("h.a.b.z A"), "insecure h.a.b.z A 9.0.0.5");
  EXPECT_THAT(net.log, ElementsAre("8.0.0.1 h.a.b.z A"));
}

TEST_F(Validation, AnIslandBelowAnUnsignedZoneNeedsNoDsAnswer) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::forwarder)};
  sign_root("a.b.c NS ns.y");
  net.serve("1.0.0.1", "i.a.b.c", "h A 9.0.0.5", Signing::sound);
  net.quirk("1.0.0.1", [](Call& call) {
    if (call.question() == question("i.a.b.c DS")) call.clear(Rcode::server_failure);
  });
  EXPECT_EQ(check("h.i.a.b.c A"), "insecure h.i.a.b.c A 9.0.0.5");
}

TEST_F(Validation, AParentsSignatureDoesNotCountInItsChild) {
  const WallTime now = net.runtime.wall_clock();
  const Bytes by_root =
      dnssec::SigningKey({}, 256).sign(dns::to_sets(records("h.z A 9.0.0.2")).at(0), {now - 1h, now + 1h});
  forge("2.0.0.1", [&](dns::Record& record) {
    if (record.type == Type::rrsig && record.name == name("h.z") && get_u16(record.rdata, 0) == 1) {
      record.rdata = by_root;
    }
    return true;
  });
  EXPECT_EQ(check("h.z A"), "SERVFAIL zone z: h.z A is signed only in the name of another zone");
}

TEST_F(Validation, KeysAtANameThatIsNoZoneSignNothing) {
  const dnssec::SigningKey key(name("k.z"), 256);
  const WallTime now = net.runtime.wall_clock();
  const dns::RRset keys{name("k.z"), Type::dnskey, 300, {key.rdata()}};
  sign_z("k A 9.0.0.4");
  net.quirk("2.0.0.1", [&](Call& call) {
    if (call.question().name != keys.name || call.question().type == Type::ds) return;
    const bool is_for_keys = call.question().type == Type::dnskey;
    dns::RRset set = is_for_keys ? keys : dns::to_sets(records("k.z A 6.6.6.6")).at(0);
    set.signatures = {
        (is_for_keys ? dnssec::SigningKey(name("z"), 256) : key).sign(set, {now - 1h, now + 1h})};
    call.clear();
    call.reply.answers = dns::to_signed_records({set});
  });
  EXPECT_THAT(check("k.z DNSKEY"), StartsWith("secure k.z DNSKEY"));
  EXPECT_THAT(check("k.z A"), StartsWith("SERVFAIL zone z: "));
}

TEST_F(Validation, TheProofOutweighsTheCodeOnlyForANameWithChildren) {
  sign_z("a.ent A 9.0.0.4");
  settings.minimise = false;
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.reply.answers.empty()) call.reply.header.rcode = Rcode::name_error;
  });
  EXPECT_THAT(check("h.z MX"), HasSubstr("show otherwise"));
  EXPECT_EQ(check("ent.z A"), "secure NOERROR");
}

TEST_F(Validation, AChildThatDeniesItsOwnDsIsNamed) {
  sign_z("s NS ns.z.");
  net.serve("2.0.0.1", "s.z", "@ NS ns.z.", Signing::sound);
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question() == question("s.z DS")) call.reply.authorities = records("s.z SOA a b 1 2 3 4 5");
  });
  EXPECT_EQ(check("s.z DS"), "SERVFAIL zone z: s.z DS is denied from the wrong side of a zone cut");
}

TEST_F(Validation, OnlyCostlyChecksLeaveTheWorkersThread) {
  check("h.z A");
  check("no.z A");
  EXPECT_EQ(net.runtime.offloads, 0);
  net.quirk("2.0.0.1", [](Call& call) {
    dns::Records& answers = call.reply.answers;
    for (int copies = 0; copies < 5 && !answers.empty(); ++copies) {
      answers.push_back(answers.back());
      ++answers.back().rdata.back();
    }
  });
  EXPECT_EQ(check("ns.z A"), "secure ns.z A 2.0.0.1");
  EXPECT_EQ(net.runtime.offloads, 1);
}

TEST_F(Validation, AWildcardLastsNoLongerThanItsProof) {
  EXPECT_EQ(resolved("a.w.z A").outcome->sets.at(0).ttl, 60);
}

TEST_F(Validation, AForwarderThatStripsSignaturesIsSuspected) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::forwarder)};
  strip("1.0.0.1", {Type::rrsig, Type::nsec});
  EXPECT_THAT(check("r A"), HasSubstr("the forwarder may drop DNSSEC records"));
}

TEST_F(Validation, AnAnchorBelowAnUnsignedZoneHolds) {
  trust("s.y");
  net.serve("3.0.0.1", "y", "s NS ns.s | ns.s A 4.0.0.1");
  net.serve("4.0.0.1", "s.y", "h A 9.0.0.5", Signing::sound);
  EXPECT_EQ(check("h.s.y A"), "secure h.s.y A 9.0.0.5");
  net.serve("4.0.0.1", "s.y", "g A 9.0.0.5");
  EXPECT_THAT(check("g.s.y A"), StartsWith("SERVFAIL zone s.y: "));
}

TEST_F(Validation, AParentThatDeniesAnAnchoredZoneCannotAnswerForIt) {
  trust("s.y");
  net.quirk("3.0.0.1", [](Call& call) {
    if (call.question() != question("h.s.y A")) return;
    call.clear();
    call.reply.answers = records("h.s.y A 6.6.6.6");
  });
  EXPECT_EQ(check("g.s.y A"), "insecure NXDOMAIN");
  EXPECT_THAT(check("h.s.y A"), StartsWith("SERVFAIL zone s.y: the trust anchor names key"));
}

TEST_F(Validation, AnAliasInReplyToDsCannotMakeKeysWaitForThemselves) {
  net.quirk("1.0.0.1", [](Call& call) {
    std::erase_if(call.reply.authorities, [](const dns::Record& record) { return record.type == Type::ds; });
    if (call.question().type == Type::ds) {
      call.reply.answers =
          records("z CNAME h.z | z RRSIG CNAME 15 1 300 20400101000000 20200101000000 1 z AAAA");
    }
  });
  EXPECT_LT(time_to("h.z A", "signed only in the name of another zone"), 100ms);
}

TEST_F(Validation, AStaleAnswerIsSecureAndEndsWithItsSignatures) {
  policy.serve_stale = true;
  const dnssec::SigningKey key(name("z"), 256);
  const WallTime end = net.runtime.wall_clock() + 1h;
  forge("2.0.0.1", [&](dns::Record& record) {
    if (record.type == Type::rrsig && record.name == name("h.z")) {
      record.rdata = key.sign(dns::to_sets(records("h.z A 9.0.0.2")).at(0), {end - 2h, end});
    }
    return true;
  });
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  silence("2.0.0.1");
  net.runtime.advance(30min);
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  net.runtime.advance(31min);
  EXPECT_THAT(check("h.z A"), StartsWith("SERVFAIL"));
}

TEST_F(Validation, ALookUpThatOutlivesItsAnchorsLeavesNothingBehind) {
  start("h.z A");
  auto others = std::make_shared<dnssec::TrustAnchors>();
  others->add({}, lab::ds_of({}, Signing::wrong_ds).rdata);
  ASSERT_TRUE(state->anchors.replace(others));
  state->empty_cache();
  net.runtime.advance(1s);
  EXPECT_THAT(results, ElementsAre("h.z A 9.0.0.2"));
  EXPECT_THAT(check("h.z A"), HasSubstr("the trust anchor names key"));
}

}  // namespace rootwalk::test
