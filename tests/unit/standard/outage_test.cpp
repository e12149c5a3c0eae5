// The machine sleeps, the line drops, a forwarder restarts, or a zone's parents are away.

#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

class Outage : public Standard {
 protected:
  Outage() { delegate("s", {"4.0.0.1"}); }

  /// Asks ten times a second, as long as the request fails.
  Duration time_until_resolved(std::string_view text, Duration limit) {
    const Instant began = net.runtime.now();
    while (ask(text).starts_with("SERVFAIL") && net.runtime.now() < began + limit) net.runtime.advance(100ms);
    return net.runtime.now() - began;
  }

  void forward_everything() {
    settings.routes = {Delegation::from_endpoints({}, {{ip("4.0.0.1"), 53}}, Delegation::Source::forwarder)};
  }
};

TEST_F(Outage, TtlsRunOutWhileTheMachineSleeps) {
  ask("h.s A");
  net.serve("4.0.0.1", "s", "h A 9.0.0.2");
  net.runtime.suspend(12h);
  EXPECT_EQ(ask("h.s A"), "h.s A 9.0.0.2");
}

TEST_F(Outage, AWakeEndsTheBackoffOfEveryServer) {
  silence("4.0.0.1");
  time_until_resolved("a.s A", 1min);
  while (resolved("a.s A").walks.empty()) net.runtime.advance(100ms);  // The next probe is 5 s away.
  net.quirk("4.0.0.1", {});
  net.runtime.suspend(2s);
  EXPECT_EQ(ask("b.s A"), "b.s A 9.0.0.1");
}

TEST_F(Outage, ALookUpThatSleptIsNotHeldAgainstItsName) {
  ask("first.s A");
  silence("4.0.0.1");
  start("h.s A");
  net.runtime.advance(10ms);
  net.runtime.suspend(1min);
  net.runtime.advance(10ms);
  ASSERT_THAT(results, ElementsAre(StartsWith("SERVFAIL")));
  net.quirk("4.0.0.1", {});
  EXPECT_EQ(ask("h.s A"), "h.s A 9.0.0.1");
}

TEST_F(Outage, NamesResolveSoonAfterTheLineIsBack) {
  for (Duration outage = 40s; outage < 47s; outage += 700ms) {
    for (const char* address : {"1.0.0.1", "4.0.0.1"}) silence(address);
    EXPECT_GE(time_until_resolved("h.s A", outage), outage);
    for (const char* address : {"1.0.0.1", "4.0.0.1"}) net.quirk(address, {});
    EXPECT_LT(time_until_resolved("h.s A", 1min), 6s);
    net.runtime.advance(6min);
  }
}

TEST_F(Outage, AndSoonerAfterTheRouteIsBack) {
  net.runtime.faults[ip("1.0.0.1")] = NetError::no_route;
  EXPECT_GE(time_until_resolved("h.s A", 40s), 40s);
  net.runtime.faults.clear();
  EXPECT_LT(time_until_resolved("h.s A", 1min), 1100ms);
}

TEST_F(Outage, ANameThatItsServerDropsIsStillAskedLessAndLess) {
  net.quirk("4.0.0.1", [](Call& call) { call.is_dropped = call.question().name == name("lost.s"); });
  ask("first.s A");
  size_t walks = 0;
  for (const Instant end = net.runtime.now() + 2min; net.runtime.now() < end; net.runtime.advance(1s)) {
    walks += resolved("lost.s A").walks.size();
  }
  EXPECT_LE(walks, 6U);
}

TEST_F(Outage, AForwarderThatRestartsCostsASecondAtMost) {
  forward_everything();
  for (const Duration restart : {Duration(500ms), Duration(20s)}) {
    net.runtime.faults[ip("4.0.0.1")] = NetError::unreachable;
    EXPECT_GE(time_until_resolved("h.s A", restart), restart);
    net.runtime.faults.clear();
    EXPECT_LT(time_until_resolved("h.s A", 1min), 1100ms);
    net.runtime.advance(6min);
  }
}

TEST_F(Outage, AlsoIfItRefusesWhileItStarts) {
  forward_everything();
  net.quirk("4.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  time_until_resolved("h.s A", 500ms);
  net.quirk("4.0.0.1", {});
  EXPECT_LT(time_until_resolved("h.s A", 1min), 1s);
}

TEST_F(Outage, AForwarderWhoseOwnLineDropsIsSoonAskedAgain) {
  forward_everything();
  net.quirk("4.0.0.1", [](Call& call) { call.clear(Rcode::server_failure); });
  time_until_resolved("h.s A", 40s);
  net.quirk("4.0.0.1", {});
  EXPECT_LT(time_until_resolved("h.s A", 1min), 6s);
}

TEST_F(Outage, OneFailingNameCostsAZoneNothingWhileItsParentIsAway) {
  net.quirk("4.0.0.1", [](Call& call) {
    if (call.question().name == name("broken.s")) call.clear(Rcode::server_failure);
  });
  ask("first.s A");
  net.runtime.advance(31s);
  silence("1.0.0.1");
  EXPECT_EQ(ask("broken.s A"), "SERVFAIL zone s: n1.s at 4.0.0.1 answered SERVFAIL");
  EXPECT_EQ(ask("h.s A"), "h.s A 9.0.0.1");
}

TEST_F(Outage, ButTheParentsDenialEndsTheDelegation) {
  ask("first.s A");
  net.runtime.advance(31s);
  serve_root("");
  net.quirk("4.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  EXPECT_EQ(ask("a.s A"), "NXDOMAIN");
  net.quirk("4.0.0.1", {});
  EXPECT_EQ(ask("b.s A"), "NXDOMAIN");
}

using SignedOutage = Signed;

TEST_F(SignedOutage, NorDoesOneBogusName) {
  sign_z("other A 9.0.0.5");
  check("a.w.z A");
  net.runtime.advance(31s);
  silence("1.0.0.1");
  forge("2.0.0.1", [](dns::Record& record) {
    if (record.name == name("h.z") && record.type == Type::a) record.rdata = "\6\6\6\6";
    return true;
  });
  EXPECT_THAT(check("h.z A"), StartsWith("SERVFAIL zone z: the signature"));
  net.runtime.advance(15s);
  EXPECT_EQ(check("other.z A"), "secure other.z A 9.0.0.5");
}

}  // namespace rootwalk::test
