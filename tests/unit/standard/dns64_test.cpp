#include "unit/standard/policy_fixture.h"

namespace rootwalk::test {

class Nat64 : public Policy {
 protected:
  Nat64() {
    replying.dns64 = standard::Dns64::parse("64:ff9b::/96");
    sign_z(
        "to CNAME h | both A 9.0.0.5 | both AAAA 2001:db8::5 | mapped A 9.0.0.6 | mapped AAAA ::ffff:9.0.0.6 "
        "| lan A 10.0.0.1 | t TXT t");
  }

  static std::string reverse_of(std::string_view address) {
    return dns::Name::reverse_of(ip(address)).to_string();
  }
};

TEST_F(Nat64, OnlyANameWithoutIpv6GetsAnAddress) {
  for (int turn = 0; turn < 3; ++turn) {
    EXPECT_EQ(check("to.z AAAA"), "insecure to.z CNAME h.z., h.z AAAA 64:ff9b::900:2");
    EXPECT_EQ(check("mapped.z AAAA"), "insecure mapped.z AAAA 64:ff9b::900:6");
    EXPECT_EQ(check("both.z AAAA"), "secure both.z AAAA 2001:db8::5");
    EXPECT_EQ(check("t.z AAAA"), "secure NOERROR");
    EXPECT_EQ(check("no.z AAAA"), "secure NXDOMAIN");
    EXPECT_EQ(check("lan.z AAAA"), "secure NOERROR");
  }
}

TEST_F(Nat64, TheAddressLastsNoLongerThanTheDenial) {
  for (int turn = 0; turn < 3; ++turn) EXPECT_EQ(reply_to("h.z AAAA").answers.at(0).ttl, 60U);
  sign_z("h AAAA 2001:db8::2");
  net.runtime.advance(61s);
  EXPECT_THAT(texts(reply_to("h.z AAAA").answers), ElementsAre("h.z AAAA 2001:db8::2"));
}

TEST_F(Nat64, AClientThatValidatesGetsTheSignedDenialWhoeverAskedBefore) {
  for (int turn = 0; turn < 3; ++turn) {
    const dns::Message made = reply_to("h.z AAAA", {.wants_records = true});
    EXPECT_THAT(texts(made.answers), ElementsAre("h.z AAAA 64:ff9b::900:2"));
    EXPECT_EQ(made.header.reserved, 0);
    const dns::Message real = reply_to("h.z AAAA", {.wants_records = true, .is_checking_disabled = true});
    EXPECT_THAT(real.answers, IsEmpty());
    EXPECT_THAT(texts(real.authorities), Contains(HasSubstr("NSEC")));
  }
}

TEST_F(Nat64, AServersFailureCountsAsNoAddressButAForgeryDoesNot) {
  net.serve("3.0.0.1", "y", "h A 9.0.0.3");
  net.quirk("3.0.0.1", [](Call& call) {
    if (call.question().type == Type::aaaa) call.clear(dns::Rcode::server_failure);
  });
  EXPECT_EQ(ask("h.y AAAA"), "h.y AAAA 64:ff9b::900:3");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().type == Type::aaaa) call.clear();
  });
  EXPECT_THAT(ask("both.z AAAA"), StartsWith("SERVFAIL zone z"));
}

TEST_F(Nat64, RulesAndLocalNamesAreNotUndone) {
  use({.hosts = "9.0.0.7 nas",
       .block = "||to.z^$dnstype=AAAA",
       .rpz = "32.6.0.0.9.rpz-ip CNAME .\nown.q A 9.0.0.8"});
  EXPECT_EQ(see("nas AAAA"), "NOERROR");
  EXPECT_EQ(see("to.z AAAA"), "NOERROR by block:1");
  EXPECT_EQ(see("mapped.z AAAA"), "NXDOMAIN by rpz:2");
  EXPECT_EQ(see("own.q AAAA"), "own.q AAAA 64:ff9b::900:8 by rpz:3");
}

/// The addresses are those of RFC 6052 section 2.4.
TEST_F(Nat64, EachLengthOfPrefixWorksBothWays) {
  sign_z("e A 192.0.2.33");
  for (const auto& [prefix, address] :
       std::map<std::string, std::string>{{"2001:db8::/32", "2001:db8:c000:221::"},
                                          {"2001:db8:100::/40", "2001:db8:1c0:2:21::"},
                                          {"2001:db8:122::/48", "2001:db8:122:c000:2:2100::"},
                                          {"2001:db8:122:300::/56", "2001:db8:122:3c0:0:221::"},
                                          {"2001:db8:122:344::/64", "2001:db8:122:344:c0:2:2100:0"},
                                          {"2001:db8:122:344::/96", "2001:db8:122:344::c000:221"}}) {
    replying.dns64 = standard::Dns64::parse(prefix);
    use({.hosts = "192.0.2.33 host"});
    EXPECT_EQ(ask("e.z AAAA"), "e.z AAAA " + address);
    EXPECT_EQ(ask(reverse_of(address) + " PTR"),
              reverse_of(address) + " CNAME 33.2.0.192.in-addr.arpa., 33.2.0.192.in-addr.arpa PTR host.");
  }
  for (const char* bad : {"10.0.0.0/8", "64:ff9b::/80", "64:ff9b::", "1:2:3:4:500::/96", "::ffff:0:0/96"}) {
    EXPECT_FALSE(standard::Dns64::parse(bad)) << bad;
  }
}

}  // namespace rootwalk::test
