// What one reply may make the resolver believe.

#include "dnssec/signing_key.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

/// A stranger at 6.6.6.6 answers for `z` and `y`, and faster than their own servers.
class Belief : public Signed {
 protected:
  Belief() {
    for (const char* zone : {"z", "y"}) net.serve("6.6.6.6", zone, "* A 6.6.6.6");
    net.serve("3.0.0.1", "y", "@ NS ns | ns A 3.0.0.1 | * A 9.0.0.3");
  }

  /// The server adds these to its reply to one question.
  void pad_reply(std::string_view address, std::string_view asked, const std::string& answers,
                 const std::string& authorities, const std::string& additionals) {
    net.quirk(address, [=, meant = question(asked)](Call& call) {
      call.delay = 50ms;
      if (call.question() != meant) return;
      const auto sections = call.reply.sections();
      const auto* section = sections.begin();
      for (const std::string& text : {answers, authorities, additionals}) {
        for (const dns::Record& record : records(text)) (*section)->push_back(record);
        ++section;
      }
    });
  }

  Texts servers_of(std::string_view zone) {
    Texts names;
    const auto cached = cache::RecordCache(state->store).find_delegation(name(zone), net.runtime.now());
    for (const NameServer& server : cached.value().servers) names.push_back(server.name.to_string());
    return names;
  }

  /// A record of `z` with a sound signature.
  dns::Records signed_by_z(const std::string& text) const {
    const dnssec::SigningKey key(name("z"), dnssec::Dnskey::zone_flag);
    const WallTime now = net.runtime.wall_clock();
    dns::RRsets sets = dns::to_sets(records(text));
    for (dns::RRset& set : sets) set.signatures = {key.sign(set, {now - 1h, now + 24h})};
    return dns::to_signed_records(sets);
  }

  /// `z` denies one question with these signed links.
  void deny(std::string_view asked, const std::string& links, Rcode rcode = Rcode::no_error) {
    net.quirk("2.0.0.1", [=, this, meant = question(asked)](Call& call) {
      if (call.question() != meant) return;
      call.clear(rcode);
      call.reply.authorities = signed_by_z("z SOA a b 1 2 3 4 60 |" + links);
    });
  }

  /// An NSEC3 record from `before` below the name's hash to `after` above it.
  std::string nsec3(std::string_view owner, int before, int after, const std::string& types,
                    size_t iterations = 0) {
    const Bytes hash = crypto_.nsec3_hash(name(owner), "", iterations);
    const auto spell = [&](int distance) {
      Bytes moved = hash;
      set_u32(moved, 16, get_u32(hash, 16) + distance);
      const std::string text =
          dns::rdata_to_string(dns::Record::of({}, Type::nsec3, 0, from_hex("01 00 0000 00 14") + moved));
      return std::string(split_words(text).at(4));
    };
    return fmt::format("{}.z NSEC3 1 0 {} - {} {} |", spell(-before), iterations, spell(after), types);
  }

 private:
  dnssec::Crypto crypto_;
};

TEST_F(Belief, ServersListedBesideAnAnswerJoinNoDelegation) {
  pad_reply("3.0.0.1", "w.y A", "y NS evil.y", "y NS evil.y", "evil.y A 6.6.6.6 | ns.y A 6.6.6.6");
  for (const char* host : {"w", "a", "b", "c", "d"}) {
    EXPECT_THAT(ask(std::string(host) + ".y A"), HasSubstr("9.0.0.3"));
  }
  EXPECT_THAT(servers_of("y"), ElementsAre("ns.y"));
  EXPECT_EQ(ask("evil.y A"), "evil.y A 9.0.0.3");
  EXPECT_THAT(queries_to("6.6.6.6"), IsEmpty());
}

TEST_F(Belief, NorDoThoseBesideASignedDsSet) {
  sign_z("c NS ns.c | ns.c A 4.0.0.1 |" + ds_line("c.z"));
  pad_reply("2.0.0.1", "c.z DS", "", "z NS evil.z", "evil.z A 6.6.6.6");
  EXPECT_THAT(check("c.z DS"), StartsWith("secure c.z DS"));
  EXPECT_THAT(servers_of("z"), ElementsAre("ns.z"));
}

TEST_F(Belief, AZonesOwnListCountsWhenAskedForButCannotProlongTheDelegation) {
  net.serve("3.0.0.1", "y", "@ 1d NS ns | @ 1d NS more.z. | ns A 3.0.0.1 | * A 9.0.0.3");
  ask("a.y A");
  net.runtime.advance(200s);
  ask("y NS");
  EXPECT_THAT(servers_of("y"), UnorderedElementsAre("ns.y", "more.z"));
  net.serve("1.0.0.1", ".", "@ NS r | r A 1.0.0.1", Signing::sound);
  net.runtime.advance(101s);
  EXPECT_EQ(ask("b.y A"), "NXDOMAIN");
}

TEST_F(Belief, TheAddressesBesideThatListAreLookedUpAndNotBelieved) {
  net.serve("3.0.0.1", "y", "@ NS ns | @ NS more | ns A 3.0.0.1 | more A 3.0.0.2");
  net.serve("3.0.0.2", "y", "* A 9.0.0.3");
  net.quirk("3.0.0.1", [](Call& call) { call.reply.additionals = records("more.y A 6.6.6.6"); });
  ask("y NS");
  net.runtime.advance(1s);
  silence("3.0.0.1");
  EXPECT_EQ(ask("h.y A"), "h.y A 9.0.0.3");
  EXPECT_THAT(queries_to("6.6.6.6"), IsEmpty());
}

TEST_F(Belief, ASignedZonesListCountsOnlyOnceValidated) {
  pad_reply("2.0.0.1", "z NS", "z NS evil.z", "", "evil.z A 6.6.6.6");
  EXPECT_THAT(check("z NS", checking_disabled), HasSubstr("evil.z"));
  EXPECT_THAT(check("z NS"), StartsWith("SERVFAIL"));
  EXPECT_THAT(servers_of("z"), ElementsAre("ns.z"));
}

TEST_F(Belief, WhatAnUnsignedAliasLeadsToAnswersOnlyForTheAlias) {
  make_private("f", "5.0.0.1", Delegation::Source::forwarder);
  net.serve("5.0.0.1", "f", "* A 9.0.0.3");
  for (const auto& [server, zone] : {std::pair("3.0.0.1", "y"), std::pair("5.0.0.1", "f")}) {
    net.quirk(server, [origin = zone](Call& call) {
      if (call.question().name.labels().front() != "r1") return;
      call.reply.answers = records("r1 CNAME mid | mid CNAME www | www A 6.6.6.6", origin);
    });
    EXPECT_THAT(ask(fmt::format("r1.{} A", zone)), HasSubstr("6.6.6.6"));
    for (const char* host : {"www", "mid"}) {
      EXPECT_EQ(ask(fmt::format("{}.{} A", host, zone)), fmt::format("{}.{} A 9.0.0.3", host, zone));
    }
  }
}

TEST_F(Belief, WhatASecureAliasLeadsToAnswersForItself) {
  sign_z("a CNAME h");
  ask("a.z A");
  net.log.clear();
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  EXPECT_THAT(net.log, IsEmpty());
}

TEST_F(Belief, ALinkThatWasMadeForOneNameDeniesOnlyItsOwnQuestion) {
  for (const std::string& link :
       {nsec3("h.z", 0, 1, "TXT"), nsec3("h.z", 0, 0, "TXT"), nsec3("h.z", 0, 1000, "TXT"),
        std::string("h.z NSEC \\000.h.z TXT"), std::string("h.z NSEC h\\000.z TXT"),
        std::string("h.z NSEC \\001.h.z TXT"), std::string("h.z NSEC h.z TXT"),
        std::string("h.z NSEC a.z TXT"), std::string("h.z NSEC elsewhere TXT")}) {
    deny("h.z AAAA", link);
    EXPECT_EQ(check("h.z AAAA"), "secure NOERROR") << link;
    EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2") << link;
    state->empty_cache();
  }
}

TEST_F(Belief, AMadeUpListOfTypesHidesNothingAtTheTopOfAZone) {
  sign_z("@ A 9.0.0.5");
  for (const std::string& links : {nsec3("z", 0, 1, "") + nsec3("a.z", 1, 1, "") + nsec3("*.z", 1, 1, ""),
                                   std::string("z NSEC b.z TXT")}) {
    deny("a.z A", links, Rcode::name_error);
    EXPECT_EQ(check("a.z A"), "secure NXDOMAIN");
    EXPECT_EQ(check("z A"), "secure z A 9.0.0.5");
    state->empty_cache();
  }
}

TEST_F(Belief, AnNsecThatLeadsBackwardsOrOutOfItsZoneDeniesNoOtherName) {
  for (const std::string next : {"h.z", "a.z", "zz"}) {
    deny("i.z A", "z NSEC a.z SOA NS | h.z NSEC " + next + " A", Rcode::name_error);
    EXPECT_EQ(check("i.z A"), "SERVFAIL zone z: no NSEC or NSEC3 records prove the denial of i.z A") << next;
    state->empty_cache();
  }
}

TEST_F(Belief, Nsec3RecordsWithDifferingParametersProveNothing) {
  const std::string sound = nsec3("h.z", 0, 1, "A");
  for (const std::string& links :
       {sound + nsec3("z", 0, 1, "SOA", 1), nsec3("z", 0, 1, "SOA", 150) + sound}) {
    deny("h.z MX", links);
    EXPECT_EQ(check("h.z MX"),
              "SERVFAIL zone z: the NSEC3 records about h.z MX differ in salt or iterations");
    state->empty_cache();
  }
}

TEST_F(Belief, ACompactDenialOfANameIsNxdomainButForClientsThatGetItsProof) {
  for (const Rcode sent : {Rcode::no_error, Rcode::name_error}) {
    for (const std::string& link :
         {std::string("no.z NSEC \\000.no.z RRSIG NSEC TYPE128"), nsec3("no.z", 0, 1, "TYPE128")}) {
      deny("no.z A", link, sent);
      for (int round = 0; round < 2; ++round) EXPECT_EQ(check("no.z A"), "secure NXDOMAIN");
      check("no.z A", {.wants_records = true});
      const auto ready_code = [&](ReplyForm form) {
        Bytes wire;
        return resolver().ready_replies().copy(name("no.z").wire(), Type::a, {{form}}, wire)
                   ? dns::Header::read(wire).rcode
                   : Rcode::refused;
      };
      EXPECT_EQ(ready_code(ReplyForm::plain), Rcode::name_error);
      EXPECT_EQ(ready_code(ReplyForm::with_dnssec), Rcode::no_error);
      state->empty_cache();
    }
  }
}

TEST_F(Belief, AnotherNamesCompactDenialDoesNotDenyThisName) {
  deny("h.z MX", "h.z NSEC \\000.h.z A | no.z NSEC \\000.no.z TYPE128");
  EXPECT_EQ(check("h.z MX"), "secure NOERROR");
}

TEST_F(Belief, TheDsOfALocalZoneIsItsParentsToAnswer) {
  sign_root("home.arpa NS ns.y | 10.in-addr.arpa NS ns.y");
  EXPECT_EQ(check("home.arpa DS"), "secure NOERROR");
  EXPECT_EQ(check("10.in-addr.arpa DS"), "secure NOERROR");
  net.log.clear();
  for (const char* local :
       {"a.home.arpa DS", "home.arpa SOA", "1.10.in-addr.arpa DS", "onion DS", "resolver.arpa DS"}) {
    EXPECT_THAT(check(local), StartsWith("unchecked")) << local;
  }
  EXPECT_THAT(net.log, IsEmpty());
}

TEST_F(Belief, ASignedDenialOfANameKeepsThoseBelowItFromItsServers) {
  for (const char* asked : {"secret.lan A", "secret.lan DNSKEY", "a.secret.lan DS", "secret.no.z A"}) {
    EXPECT_EQ(check(asked), "secure NXDOMAIN") << asked;
    state->empty_cache();
  }
  EXPECT_EQ(check("secret.lan A", checking_disabled), "unchecked NXDOMAIN");
  EXPECT_THAT(net.log, Each(Not(HasSubstr("secret"))));
}

TEST_F(Belief, ADenialThatIsUnprovenOrMadeForOneNameHidesNothingBelowIt) {
  sign_z("h.ent A 9.0.0.4");
  for (const std::string& links :
       {nsec3("z", 0, 1, "SOA") + nsec3("ent.z", 1, 1, "") + nsec3("*.z", 1, 1, ""),
        std::string("z NSEC a.z SOA NS")}) {
    deny("ent.z NS", links, Rcode::name_error);
    EXPECT_EQ(check("h.ent.z A"), "secure h.ent.z A 9.0.0.4");
    state->empty_cache();
  }
}

// CVE-2026-11721: with too few labels, it would stand for a wildcard above the zone.
TEST_F(Belief, ASignatureCannotReachAboveItsZone) {
  net.quirk("2.0.0.1", [this](Call& call) {
    if (call.question() != question("h.z A")) return;
    call.reply.answers = signed_by_z("* A 6.6.6.6");
    for (dns::Record& record : call.reply.answers) record.name = name("h.z");
  });
  EXPECT_THAT(check("h.z A"), AllOf(StartsWith("SERVFAIL zone z: "), HasSubstr("labels")));
}

}  // namespace rootwalk::test
