#include "dns/presentation.h"
#include "home/lease_file.h"
#include "policy/policy_files.h"
#include "support/testing.h"

namespace rootwalk::test {

class Leases : public testing::Test {
 protected:
  /// As dnsmasq would, and as long as it takes to be seen.
  bool write(const std::string& text) {
    folder.write("leases", text);
    const bool is_seen_at_once = file.poll(now, warnings);
    EXPECT_FALSE(is_seen_at_once);
    return file.poll(now, warnings);
  }

  std::string answer_to(std::string_view text) {
    Diagnostics diagnostics;
    policy::LocalData data = policy::load_local_data(options, diagnostics);
    file.amend(data);
    const std::optional<Answer> answer = policy::LocalZones(Settings(), data).answer(question(text));
    if (!answer) return "not local";
    return answer->sets.empty() ? dns::to_string(answer->rcode)
                                : join(texts(dns::to_records(answer->sets)), ", ");
  }

  std::string_view device_at(std::string_view address) const {
    return history::device_name(file.names(), ip(address));
  }

  ScratchFolder folder;
  policy::PolicyOptions options{.local_domain = name("lan")};
  WallTime now{1000s};
  Texts warnings;
  home::LeaseFile file{folder.path() / "leases", now, warnings};
};

TEST_F(Leases, ADeviceHasItsNameBothWaysUntilItsLeaseEnds) {
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("No such file")));
  EXPECT_TRUE(
      write("2000 m1 10.0.0.1 Tablet 01:m1\r\nduid 00:01\n0 7 fd00::1 tablet 00:04\n0 m2 10.0.0.2 * *\n9 m3 "
            "10.0.0.3 old *\njunk\n"));
  EXPECT_THAT(warnings.back(), HasSubstr("leases:6: warning: 'junk' is no lease"));
  EXPECT_EQ(answer_to("tablet.lan A"), "tablet.lan A 10.0.0.1");
  EXPECT_EQ(answer_to("tablet.lan AAAA"), "tablet.lan AAAA fd00::1");
  EXPECT_EQ(answer_to("1.0.0.10.in-addr.arpa PTR"), "1.0.0.10.in-addr.arpa PTR tablet.lan.");
  EXPECT_EQ(answer_to("old.lan A"), "NXDOMAIN");
  now += 1000s;
  EXPECT_TRUE(file.poll(now, warnings));
  EXPECT_EQ(answer_to("tablet.lan A"), "NOERROR");
}

TEST_F(Leases, ARenewalChangesNothing) {
  write("2000 m1 10.0.0.1 tablet *\n");
  EXPECT_FALSE(write("3000 m1 10.0.0.1 tablet *\n"));
}

TEST_F(Leases, ANewcomerCannotTakeTheNameOfADeviceThatStillHasALease) {
  write("2000 m1 10.0.0.1 nas *\n");
  for (const char* older : {"2000 m1 10.0.0.1 nas *\n", "2000 m1 10.0.0.1 * *\n"}) {
    write(std::string("0 m2 10.0.0.2 NAS *\n") + older);
    EXPECT_EQ(answer_to("nas.lan A"), "nas.lan A 10.0.0.1");
    EXPECT_EQ(device_at("10.0.0.2"), "");
  }
  now += 1000s;
  file.poll(now, warnings);
  EXPECT_EQ(answer_to("nas.lan A"), "nas.lan A 10.0.0.2");
}

TEST_F(Leases, ALaterIpv6LeaseSharesANameOnlyIfItsDuidHasTheHardwareAddress) {
  write("0 02:01 10.0.0.1 nas *\n");
  write("0 02:01 10.0.0.1 nas *\n0 1 fd00::2 nas 00:03:02:02\n0 1 fd00::1 nas 00:03:02:01\n");
  EXPECT_EQ(answer_to("nas.lan AAAA"), "nas.lan AAAA fd00::1");
}

TEST_F(Leases, ADeviceThatKeepsRenamingItselfIsFollowedEveryTenSeconds) {
  int changes = 0;
  for (int second = 0; second < 300; ++second, now += 1s) {
    folder.write("leases", "0 m 10.0.0.1 n" + std::to_string(second / 3) + " *\n");
    for (int look = 0; look < 2; ++look) changes += file.poll(now, warnings) ? 1 : 0;
  }
  EXPECT_THAT(changes, AllOf(testing::Ge(30), testing::Le(40)));
}

TEST_F(Leases, ADeviceShadowsNoNameOfTheUsersOrOfTheInternet) {
  options.hosts = {folder.write("hosts", "10.0.0.9 nas.lan")};
  options.local_zones = {
      folder.write("zone", "$ORIGIN lan.\n$TTL 9\n@ SOA a b 1 2 3 4 5\n@ NS a.\nwww A 10.0.0.8\n")};
  write(
      "0 a 10.0.0.1 nas *\n0 b 10.0.0.2 www *\n0 c 10.0.0.3 bank.example *\n0 d 10.0.0.4 wpad *\n0 e "
      "10.0.0.5 <b> *\n0 f 10.0.0.6 pc *\n");
  EXPECT_THAT(Texts({answer_to("nas.lan A"), answer_to("www.lan A"), answer_to("bank.example A"),
                     answer_to("bank.example.lan A"), answer_to("wpad.lan A"),
                     answer_to("1.0.0.10.in-addr.arpa PTR"), answer_to("pc.lan A")}),
              ElementsAre("nas.lan A 10.0.0.9", "www.lan A 10.0.0.8", "not local", "NXDOMAIN", "NXDOMAIN",
                          "NXDOMAIN", "pc.lan A 10.0.0.6"));
  EXPECT_EQ(device_at("10.0.0.1"), "");
  EXPECT_EQ(device_at("10.0.0.3"), "");
  EXPECT_EQ(device_at("10.0.0.5"), "<b>");
}

}  // namespace rootwalk::test
