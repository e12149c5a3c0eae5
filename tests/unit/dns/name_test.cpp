#include "dns/name.h"

#include "support/random_message.h"
#include "support/testing.h"

namespace rootwalk::test {

TEST(Name, KeepsCaseAndComparesWithoutIt) {
  EXPECT_EQ(name("Shop.TEST"), name("shop.test."));
  EXPECT_EQ(name("Shop.TEST").to_string(), "Shop.TEST");
}

TEST(Name, ContainmentGoesByWholeLabels) {
  EXPECT_TRUE(name("a.shop.test").is_within(name("SHOP.test")));
  EXPECT_TRUE(name("test").is_within(name(".")));
  EXPECT_FALSE(name("workshop.test").is_within(name("shop.test")));
  EXPECT_FALSE(name("a\\004shop.test").is_within(name("shop.test")));
  EXPECT_FALSE(name("test").is_within(name("shop.test")));
}

TEST(Name, SaysWhatIsWrong) {
  EXPECT_THAT(dns::Name::parse("a..b").error().message, HasSubstr("empty label"));
  EXPECT_THAT(dns::Name::parse(std::string(64, 'a')).error().message, HasSubstr("over 63"));
  EXPECT_THAT(dns::Name::parse("a\\256").error().message, HasSubstr("escape"));
  EXPECT_THAT(dns::Name::parse(join(Texts(128, "a"), ".")).error().message, HasSubstr("over 255"));
  EXPECT_TRUE(dns::Name::parse(join(Texts(127, "a"), ".")));
}

TEST(Name, ReversesAddresses) {
  EXPECT_EQ(dns::Name::reverse_of(ip("192.0.2.80")).to_string(), "80.2.0.192.in-addr.arpa");
  EXPECT_THAT(dns::Name::reverse_of(ip("2001:db8::a1")).to_string(),
              AllOf(StartsWith("1.a.0.0."), HasSubstr(".8.b.d.0.1.0.0.2.ip6.arpa")));
}

TEST(Name, AnyNameSurvivesItsText) {
  RandomMessages random(1);
  for (int round = 0; round < 2000; ++round) {
    const dns::Name made = random.name();
    ASSERT_EQ(name(made.to_absolute()).wire(), made.wire());
    ASSERT_EQ(printable(made.to_string()), made.to_string());
  }
}

TEST(Name, ALongOneIsTheRootOnceMovedFrom) {
  const std::string text = std::string(60, 'x') + ".z";
  std::array names{name(text), name(text), name("short.z")};
  const dns::Name constructed = std::move(names[0]);
  names[2] = std::move(names[1]);
  EXPECT_EQ(constructed.to_string(), text);
  EXPECT_EQ(names[2].to_string(), text);
  for (const dns::Name& left : {names[0], names[1]}) EXPECT_EQ(left.wire(), dns::Name().wire());
}

}  // namespace rootwalk::test
