#include "standard/inspection.h"
#include "unit/standard/policy_fixture.h"

namespace rootwalk::test {

/// `bad.y` has glue at 4.0.0.1, and `far.y` has the same server by a name in `z`.
class ServerRules : public Policy {
 protected:
  ServerRules() {
    net.serve("3.0.0.1", "y",
              "h A 9.0.0.3 | to CNAME h.bad | bad NS ns.bad | ns.bad A 4.0.0.1 | far NS dns.z.");
    net.serve("4.0.0.1", "bad.y", "@ NS other.z. | h A 9.0.0.4");
    net.serve("4.0.0.1", "far.y", "@ NS dns.z. | h A 9.0.0.5");
    sign_z("dns A 4.0.0.1");
  }

  void forward_all() {
    anchors = nullptr;
    settings.routes = {Delegation::from_endpoints({}, {{ip("5.0.0.1"), 53}}, Delegation::Source::forwarder)};
    net.serve("5.0.0.1", "far.y", "@ NS dns.z. | h A 9.0.0.5 | *.w A 9.0.0.6");
    net.serve("5.0.0.1", "z", "dns A 4.0.0.1");
  }
};

TEST_F(ServerRules, TheParentsWordCountsAlsoForWhatWasCachedBefore) {
  for (int turn = 0; turn < 3; ++turn) EXPECT_EQ(reply_to("h.bad.y A").answers.size(), 1U);
  use({.rpz = "*.bad.y.rpz-nsdname CNAME ."});
  net.log.clear();
  EXPECT_EQ(reply_to("h.bad.y A").header.rcode, dns::Rcode::name_error);
  EXPECT_THAT(net.log, IsEmpty());
  EXPECT_EQ(see("to.y A"), "to.y CNAME h.bad.y., NXDOMAIN by rpz:2");
  EXPECT_EQ(see("no.bad.y A"), "NXDOMAIN by rpz:2");
  EXPECT_EQ(see("h.y A"), "h.y A 9.0.0.3");
  EXPECT_EQ(standard::report_on_name(*state, name("h.bad.y"), net.runtime.now()).rule.value().place, "rpz:2");
}

TEST_F(ServerRules, AnAddressCountsWithGlueOrWithoutAndOnlyForServers) {
  use({.rpz = "24.0.0.0.4.rpz-nsip CNAME h.z."});
  EXPECT_EQ(see("h.bad.y A"), "h.bad.y CNAME h.z., h.z A 9.0.0.2 by rpz:2");
  EXPECT_EQ(see("h.far.y A"), "h.far.y CNAME h.z., h.z A 9.0.0.2 by rpz:2");
  EXPECT_EQ(see("dns.z A"), "dns.z A 4.0.0.1");
}

TEST_F(ServerRules, ARuleAboutTheNameAndOneAboutAServersNameComeFirst) {
  use({.rpz =
           "8.0.0.0.4.rpz-nsip CNAME .\nh.bad.y CNAME rpz-passthru.\ndns.z.rpz-nsdname CNAME rpz-passthru."});
  EXPECT_EQ(see("h.bad.y A"), "h.bad.y A 9.0.0.4");
  EXPECT_EQ(see("h.far.y A"), "h.far.y A 9.0.0.5");
  EXPECT_EQ(see("no.bad.y A"), "NXDOMAIN by rpz:2");
}

TEST_F(ServerRules, BehindAForwarderTheServersAreLookedUp) {
  forward_all();
  use({.rpz = "32.1.0.0.4.rpz-nsip CNAME *."});
  EXPECT_EQ(see("h.far.y A"), "NOERROR by rpz:2");
}

TEST_F(ServerRules, NeitherAnAliasAtTheTopNorALongOneGetsPast) {
  net.quirk("4.0.0.1", [](Call& call) {
    call.clear();
    call.reply.answers = records("bad.y. CNAME h.z.");
  });
  use({.rpz = "ns.bad.y.rpz-nsdname CNAME ."});
  EXPECT_EQ(see("bad.y A"), "NXDOMAIN by rpz:2");

  forward_all();
  state->anchors.replace(nullptr);
  net.serve("5.0.0.1", "q", "* CNAME h.far.y.");
  use({.rpz = "dns.z.rpz-nsdname CNAME ."});
  std::string deep;
  for (int label = 0; label < 50; ++label) deep += "a.";
  EXPECT_THAT(see(deep + "q A"), testing::EndsWith("NXDOMAIN by rpz:2"));
}

TEST_F(ServerRules, WhatTheyCostARequestIsBounded) {
  forward_all();
  use({.rpz = "nobody.rpz-nsdname CNAME ."});
  std::string deep;
  for (int label = 0; label < 100; ++label) deep += "a.";
  EXPECT_THAT(ask(deep + "w.far.y A"), HasSubstr("9.0.0.6"));
  EXPECT_THAT(net.log, SizeIs(1 + limits::look_ups_for_rules));

  net.quirk("5.0.0.1", [](Call& call) { call.is_dropped = call.question().type == Type::ns; });
  EXPECT_LT(time_to("h.far.y A", "9.0.0.5"), 1700ms);
  net.runtime.advance(4s);
  for (int turn = 0; turn < 3; ++turn) EXPECT_EQ(reply_to("h.far.y A").answers.at(0).ttl, 10U);
}

TEST_F(ServerRules, TcpOnlySendsUdpAwayUnresolvedAlsoAfterTcpHasFilledTheCache) {
  use({.rpz = "h.bad.y CNAME rpz-tcp-only.\n32.3.0.0.9.rpz-ip CNAME rpz-tcp-only."});
  EXPECT_TRUE(reply_to("h.bad.y A").header.truncated);
  EXPECT_THAT(net.log, IsEmpty());
  for (const char* text : {"h.bad.y A", "to.y A", "h.y A"}) {
    for (int turn = 0; turn < 3; ++turn) {
      EXPECT_THAT(texts(reply_to(text, {}, Transport::tcp).answers), Contains(HasSubstr(" A 9.0.0.")));
    }
    const dns::Message reply = reply_to(text);
    EXPECT_TRUE(reply.header.truncated && reply.answers.empty()) << text;
  }
}

}  // namespace rootwalk::test
