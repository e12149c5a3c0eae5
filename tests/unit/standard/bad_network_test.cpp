#include "standard/from_root.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

class BadNetwork : public Signed {
 protected:
  static constexpr std::array servers{"1.0.0.1", "2.0.0.1", "3.0.0.1"};
  static constexpr const char* intercepts = "SERVFAIL the network intercepts DNS";

  void on_all(const std::function<void(Call&)>& quirk) {
    for (const char* address : servers) net.quirk(address, quirk);
  }
  void close_port() {
    on_all([](Call& call) { call.is_dropped = true; });
  }
  void mend() { on_all(nullptr); }

  static void as_portal(Call& call) {
    call.clear();
    call.reply.header.authoritative = false;
    call.reply.header.recursion_available = true;
    if (call.question().type == Type::a) {
      call.reply.answers = {dns::Record::of_address(call.question().name, 3600, ip("10.9.9.1"))};
    }
  }

  /// An honest resolver at 5.0.0.1.
  void add_fallback() {
    settings.fallback = Delegation::from_endpoints({}, {{ip("5.0.0.1"), 53}}, Delegation::Source::forwarder);
    net.serve("5.0.0.1", ".", root_text(), Signing::sound);
    net.serve("5.0.0.1", "z", z_text(), Signing::sound);
  }

  /// As `rootwalk resolve`.
  Resolved from_root(std::string_view text) {
    const standard::Rules rules(settings);
    return net.runtime.run(standard::resolve_from_root(net.runtime, rules, anchors, question(text)));
  }

  std::string faults() { return join(state->network_faults(), "; "); }
};

TEST_F(BadNetwork, APortalIsNamedWhateverFormItsRepliesHave) {
  const auto with_authority = [](Call& call) {
    as_portal(call);
    std::swap(call.reply.header.authoritative, call.reply.header.recursion_available);
  };
  const auto refusing = [](Call& call) {
    as_portal(call);
    call.clear(dns::Rcode::refused);
  };
  for (const std::function<void(Call&)>& quirk :
       std::vector<std::function<void(Call&)>>{as_portal, with_authority, refusing}) {
    on_all(quirk);
    const Resolved ended = from_root("h.z A");
    EXPECT_THAT(text_of(ended.outcome), StartsWith(intercepts));
    EXPECT_EQ(ended.extended_error({}).value().code, dns::ExtendedError::Code::network_error);
    EXPECT_FALSE(ended.walks.back()->trust);
  }
}

TEST_F(BadNetwork, BehindAPortalNoCachedZoneIsBlamedAndItsAnswersGoWithIt) {
  EXPECT_EQ(check("h.z A") + check("h.y A"), "secure h.z A 9.0.0.2insecure h.y A 9.0.0.3");
  on_all(as_portal);
  for (int turn = 0; turn < 2; ++turn) EXPECT_THAT(check("a.w.z A"), StartsWith(intercepts));
  EXPECT_EQ(check("new.y A"), "insecure new.y A 10.9.9.1");
  EXPECT_THAT(faults(), HasSubstr("in place of the root server 1.0.0.1"));

  mend();
  net.runtime.advance(12s);
  EXPECT_EQ(faults(), "");
  EXPECT_EQ(check("a.w.z A"), "secure a.w.z A 9.0.0.9");
  EXPECT_EQ(check("new.y A"), "insecure NXDOMAIN");
}

TEST_F(BadNetwork, BehindAResolverInTheRootsPlaceAZonesFaultIsStillItsOwn) {
  net.quirk("1.0.0.1", [](Call& call) {
    call.reply.header.authoritative = false;
    call.reply.header.recursion_available = true;
  });
  EXPECT_THAT(check("h.z A") + check("h.y A"), HasSubstr("9.0.0.3"));
  net.quirk("3.0.0.1", [](Call& call) { call.clear(dns::Rcode::refused); });
  EXPECT_THAT(check("new.y A"), StartsWith("SERVFAIL zone y"));
  EXPECT_THAT(faults(), HasSubstr("intercepts"));
  sign_z("", Signing::missing_signature);
  EXPECT_THAT(check("no.z A") + check("new.y A"), Not(HasSubstr("intercepts")));
  forge("2.0.0.1", [](dns::Record& record) {
    if (record.type == Type::ns) record.rdata = name("evil").wire();
    return true;
  });
  EXPECT_THAT(check("z NS"), HasSubstr("does not verify"));
}

TEST_F(BadNetwork, ASlowRootIsNotAbsent) {
  add_fallback();
  delay("1.0.0.1", 3s);
  EXPECT_THAT(ask("z DS"), StartsWith("z DS"));
  EXPECT_EQ(faults(), "");
}

TEST_F(BadNetwork, AClosedPortIsNamedInTimeForTheFirstClient) {
  EXPECT_THAT(check("h.z A"), StartsWith("secure"));
  net.runtime.advance(1s);
  close_port();
  EXPECT_LT(time_to("ns.z A", "no root server answers: the network may be down, or block port 53 (zone z"),
            4500ms);
  EXPECT_THAT(faults(), HasSubstr("port 53"));
  EXPECT_THAT(text_of(from_root("h.z A").outcome), HasSubstr("block port 53"));
}

TEST_F(BadNetwork, AZonesOwnFaultsStayItsOwnAndCostTheRootLittle) {
  add_fallback();
  EXPECT_THAT(check("h.z A") + check("h.y A"), HasSubstr("9.0.0.3"));
  silence("3.0.0.1");
  strip("2.0.0.1", {Type::rrsig});
  net.log.clear();
  for (int turn = 0; turn < 20; ++turn) {
    EXPECT_THAT(check(fmt::format("n{}.y A", turn)), StartsWith("SERVFAIL zone y"));
    EXPECT_THAT(check(fmt::format("n{}.w.z A", turn)), StartsWith("SERVFAIL zone z"));
  }
  EXPECT_EQ(faults(), "");
  EXPECT_THAT(queries_to("5.0.0.1"), IsEmpty());
  EXPECT_LE(std::ranges::count(queries_to("1.0.0.1"), ". NS"), 2);
}

TEST_F(BadNetwork, TheFallbackIsValidatedAndLeftEvenIfNobodyAsksMeanwhile) {
  add_fallback();
  close_port();
  EXPECT_LT(time_to("h.z A", "9.0.0.2"), 4500ms);
  EXPECT_LT(time_to("a.w.z A", "9.0.0.9"), 10ms);
  EXPECT_THAT(check("h.z A"), StartsWith("secure"));
  EXPECT_THAT(faults(), HasSubstr("--fallback is in use"));
  strip("5.0.0.1", {Type::rrsig});
  EXPECT_THAT(check("ns.z A"), StartsWith("SERVFAIL zone z"));

  net.runtime.advance(1h);
  mend();
  net.runtime.advance(20s);
  net.log.clear();
  EXPECT_EQ(check("ns.z A"), "secure ns.z A 2.0.0.1");
  EXPECT_THAT(queries_to("5.0.0.1"), IsEmpty());
}

TEST_F(BadNetwork, TheFallbackGetsPastAPortalUnlessThatHasItToo) {
  add_fallback();
  on_all(as_portal);
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  net.quirk("5.0.0.1", as_portal);
  net.runtime.advance(2h);
  EXPECT_THAT(check("h.z A"), StartsWith(intercepts));
}

TEST_F(BadNetwork, OnlyATimeServerResolvesUnderAWrongClockAndOnlyBriefly) {
  settings.time_servers = {name("ntp.z"), name("h.y")};
  sign_z("ntp CNAME h");
  for (const Duration error : {Duration(-1000 * 24h), Duration(4000 * 24h)}) {
    net.runtime.advance(2h);
    net.runtime.clock_error = error;
    EXPECT_THAT(check("ntp.z A"),
                StartsWith("insecure ntp.z CNAME h.z., h.z A 9.0.0.2 (zone .: a time server"));
    EXPECT_THAT(check("h.y A"), StartsWith("insecure h.y A 9.0.0.3"));
    EXPECT_EQ(resolved("ntp.z A").source, AnswerSource::cache);
    EXPECT_THAT(check("h.z A"), HasSubstr("this host's clock may be wrong"));
    EXPECT_THAT(faults(), StartsWith("this host's clock seems to be wrong"));
    net.runtime.advance(11s);
    EXPECT_EQ(resolved("ntp.z A").source, AnswerSource::servers);

    net.runtime.clock_error = {};
    net.runtime.advance(2s);
    EXPECT_EQ(faults() + check("h.z A"), "secure h.z A 9.0.0.2");
    net.runtime.advance(9s);
    EXPECT_THAT(check("ntp.z A"), StartsWith("secure"));
  }
}

TEST_F(BadNetwork, ATimeServerFailsForAnyOtherFault) {
  settings.time_servers = {name("h.z"), name("ns.z")};
  sign_z("", Signing::expired);
  EXPECT_THAT(check("h.z A"), testing::MatchesRegex("SERVFAIL zone z: .* expired on .*UTC"));
  EXPECT_EQ(faults(), "");

  net.runtime.advance(2h);
  net.runtime.clock_error = -1000 * 24h;
  EXPECT_THAT(check("h.z A"), testing::MatchesRegex("SERVFAIL zone z: .* expired on .*UTC"));
  net.runtime.clock_error = {};
  sign_z("");
  net.runtime.clock_error = -1000 * 24h;
  forge("2.0.0.1", [](dns::Record& record) {
    if (record.type == Type::a) record.rdata = ip("6.6.6.6").bytes();
    return true;
  });
  EXPECT_THAT(check("ns.z A"), HasSubstr("does not verify"));
}

TEST_F(BadNetwork, AClockThatIsBehindOnlyTheTimeServersZoneCountsToo) {
  settings.time_servers = {name("h.z")};
  net.runtime.clock_error = 30h;
  sign_z("");
  net.runtime.clock_error = {};
  EXPECT_THAT(check("h.z A"), StartsWith("insecure h.z A 9.0.0.2"));
  EXPECT_THAT(check("ns.z A"), StartsWith("SERVFAIL zone z"));
}

TEST_F(BadNetwork, NeitherOneStaleRootNorSilenceSaysWhatTimeItIs) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("1.0.0.2"), 53}, {ip("1.0.0.1"), 53}},
                                                Delegation::Source::configured)};
  net.serve("1.0.0.2", ".", root_text(), Signing::expired);
  delay("1.0.0.1", 50ms);
  sign_z("", Signing::expired);
  for (int turn = 0; turn < 10; ++turn, net.runtime.advance(1min)) {
    EXPECT_THAT(check("h.z A"), Not(HasSubstr("clock")));
    EXPECT_THAT(faults(), Not(HasSubstr("clock")));
  }
  net.runtime.advance(2h);
  net.runtime.clock_error = -1000 * 24h;
  check("h.z A");
  silence("1.0.0.1");
  silence("1.0.0.2");
  net.runtime.advance(1min);
  EXPECT_THAT(faults(), HasSubstr("clock seems to be wrong"));
}

TEST_F(BadNetwork, AClockThatJumpsIsNamedThoughTheRootsKeysAreCached) {
  EXPECT_THAT(check("h.z A"), StartsWith("secure"));
  net.runtime.clock_error = -5 * 24h;
  EXPECT_THAT(check("ns.z A"), testing::MatchesRegex("SERVFAIL zone \\.: .*this host's clock may be wrong"));
}

}  // namespace rootwalk::test
