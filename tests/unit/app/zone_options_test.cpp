#include "app/zone_options.h"

#include "app/options_file.h"
#include "app/resolver_values.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

/// The first and last zone and their number, or the complaint.
std::string forwarded_by(const std::string& text) {
  std::vector<app::RouteOption> routes;
  const auto read = app::value::routes(routes, Delegation::Source::forwarder).read("--forward", text);
  if (!read) return read.error().message;
  return join(
      {routes.front().zone.to_string(), routes.back().zone.to_string(), std::to_string(routes.size())}, " ");
}

}  // namespace

TEST(ZoneOptions, ARangeOfAnyLengthStandsForJustItsReverseZones) {
  EXPECT_EQ(forwarded_by("10.0.0.0/8=1.1.1.1"), "10.in-addr.arpa 10.in-addr.arpa 1");
  EXPECT_EQ(forwarded_by("192.168.1.7/23=1.1.1.1"), "0.168.192.in-addr.arpa 1.168.192.in-addr.arpa 2");
  EXPECT_EQ(forwarded_by("172.16.0.0/12=1.1.1.1"), "16.172.in-addr.arpa 31.172.in-addr.arpa 16");
  EXPECT_EQ(forwarded_by("10.0.0.128/25=1.1.1.1"), "128.0.0.10.in-addr.arpa 255.0.0.10.in-addr.arpa 128");
  EXPECT_EQ(forwarded_by("0.0.0.0/0=1.1.1.1"), "in-addr.arpa in-addr.arpa 1");
  EXPECT_EQ(forwarded_by("fc00::/7=1.1.1.1"), "c.f.ip6.arpa d.f.ip6.arpa 2");
  EXPECT_EQ(forwarded_by("fe80::/10=1.1.1.1"), "8.e.f.ip6.arpa b.e.f.ip6.arpa 4");
}

TEST(ZoneOptions, AnotherResolversSpellingGetsOurs) {
  EXPECT_THAT(forwarded_by("lan,home=1.1.1.1"), HasSubstr("write lan=1.1.1.1 and home=1.1.1.1, each"));
  for (const char* text : {"/lan/=1.1.1.1", "/lan/1.1.1.1", "[/lan/]=1.1.1.1", "*.lan=1.1.1.1",
                           "~lan=1.1.1.1", ".lan=1.1.1.1"}) {
    EXPECT_THAT(forwarded_by(text), testing::EndsWith("write lan=1.1.1.1"));
  }
  for (const char* text : {"10.0.0.0/33=1.1.1.1", "10.0.0.0=1.1.1.1", "192.168.1=1.1.1.1"}) {
    EXPECT_THAT(forwarded_by(text), HasSubstr("nor a range"));
  }
  for (const std::string zone : {".", "0/25.2.0.192.in-addr.arpa", "_msdcs.corp"}) {
    EXPECT_THAT(forwarded_by(zone + "=1.1.1.1"), StartsWith(zone + " "));
  }
}

TEST(OptionsFile, NoBreakSpacesBesideANameOrValueAreBlanks) {
  Diagnostics diagnostics;
  const auto lines = app::parse_options_file(
      "\u00a0root\u00a0=\u00a0a\u00a0b\u00a0 \u00a0# why\nlab\u00a0\nhosts = '\u00a0c'", {diagnostics, ""});
  ASSERT_THAT(lines, SizeIs(3));
  EXPECT_THAT(Texts({lines[0].name, lines[0].values.at(0), lines[1].name, lines[2].values.at(0)}),
              ElementsAre("root", "a\u00a0b", "lab", "\u00a0c"));
}

}  // namespace rootwalk::test
