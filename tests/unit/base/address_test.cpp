#include "base/address.h"

#include <random>

#include "support/testing.h"

namespace rootwalk::test {

TEST(Address, OrdersAsNumbers) {
  EXPECT_LT(ip("9.0.0.200"), ip("100.0.0.1"));
  EXPECT_LT(ip("100.0.0.1"), ip("200.0.0.1"));
}

TEST(Address, RejectsWhatIsNotOne) {
  for (const char* text : {"", "1.2.3", "1.2.3.256", "1.2.3.4 ", "host", "1.2.3.4:53"}) {
    EXPECT_FALSE(IpAddress::parse(text)) << text;
  }
}

TEST(Address, KnowsEverySpellingOfThisHost) {
  for (const char* text : {"127.9.9.9", "0.0.0.0", "::1", "::", "::ffff:127.0.0.1"}) {
    EXPECT_TRUE(ip(text).is_local()) << text;
  }
  for (const char* text : {"128.0.0.1", "::2", "1::1"}) EXPECT_FALSE(ip(text).is_local()) << text;
}

TEST(Endpoint, OnlyALinkLocalAddressHasAScope) {
  EXPECT_EQ(Endpoint::parse("[fe80::1%lo]:54", 53)->to_string(), "[fe80::1%lo]:54");
  EXPECT_EQ(Endpoint::parse("fe80::1%1", 53), Endpoint::parse("fe80::1%lo", 53));
  EXPECT_TRUE(AddressSet::of({"fe80::/10"}).contains(Endpoint::parse("fe80::1%lo", 53)->address));
  for (const char* text : {"fe80::1%", "fe80::1%0", "fe80::1%no-such-link", "::1%lo", "169.254.0.1%lo"}) {
    EXPECT_FALSE(Endpoint::parse(text, 53)) << text;
  }
  EXPECT_FALSE(IpAddress::parse("fe80::1%lo"));
}

TEST(Endpoint, ReadsBothFamilies) {
  EXPECT_EQ(Endpoint::parse("127.0.0.1", 53)->to_string(), "127.0.0.1:53");
  EXPECT_EQ(Endpoint::parse("127.0.0.1:5353", 53)->to_string(), "127.0.0.1:5353");
  EXPECT_EQ(Endpoint::parse("::1", 53)->to_string(), "[::1]:53");
  EXPECT_EQ(Endpoint::parse("[::1]:54", 53)->to_string(), "[::1]:54");
  for (const char* text : {"127.0.0.1:", "127.0.0.1:0", "127.0.0.1:65536", ":53"}) {
    EXPECT_FALSE(Endpoint::parse(text, 53)) << text;
  }
}

TEST(Cidr, EndsAtItsPrefixAndItsFamily) {
  const auto set = AddressSet::of({"172.16.0.0/12", "::/0"});
  EXPECT_TRUE(set.contains(ip("172.31.255.255")));
  EXPECT_FALSE(set.contains(ip("172.32.0.0")));
  EXPECT_TRUE(set.contains(ip("2001:db8::1")));
  EXPECT_FALSE(Cidr::parse("10.0.0.0/33"));
  EXPECT_FALSE(Cidr::parse("127.0.0.0/7")->is_loopback());
}

TEST(AddressSet, AgreesWithItsRangesHoweverTheyNest) {
  std::mt19937 random(1);
  const auto any_address = [&] {
    return fmt::format(fmt::runtime(random() % 2 == 0 ? "10.0.{}.{}" : "::{}:{}"), random() % 4,
                       random() % 256);
  };
  for (int round = 0; round < 50; ++round) {
    AddressSet set;
    for (int count = 0; count < 12; ++count) {
      const std::string address = any_address();
      const size_t width = address.starts_with("10.") ? 32 : 128;
      set.add(Cidr::parse(fmt::format("{}/{}", address, width - random() % 9)).value());
    }
    for (int count = 0; count < 200; ++count) {
      const IpAddress address = ip(any_address());
      const auto holds_it = [&](const Cidr& range) { return range.contains(address); };
      EXPECT_EQ(set.contains(address), std::ranges::any_of(set.ranges(), holds_it)) << address.to_string();
    }
  }
}

}  // namespace rootwalk::test
