#include "support/random_message.h"
#include "support/testing.h"
#include "zone/master_writer.h"
#include "zone/rdata_layout.h"
#include "zone/zone_loader.h"

namespace rootwalk::test {
namespace {

struct LoadedMaster {
  Texts lines;
  Texts complaints;
};

LoadedMaster load_master(std::string_view text, const std::filesystem::path& path = "f") {
  Diagnostics diagnostics;
  zone::MasterFile file = zone::parse_master_file(text, path, std::nullopt, diagnostics);
  zone::build_zone(file, std::nullopt, diagnostics);
  LoadedMaster loaded{.complaints = texts(diagnostics)};
  for (const auto& item : file.items) loaded.lines.push_back(zone::to_master_line(item.record));
  return loaded;
}

constexpr std::string_view apex = "z. 60 SOA ns admin 1 2 3 4 5\nz. 60 NS ns.other.\n";

/// What the lines add to a sound zone. The first of them is line 3.
LoadedMaster load_below_apex(std::string lines) {
  std::ranges::replace(lines, '|', '\n');
  LoadedMaster loaded = load_master(std::string(apex) + lines);
  loaded.lines.erase(loaded.lines.begin(), loaded.lines.begin() + 2);
  return loaded;
}

}  // namespace

TEST(MasterFile, ReadsWhatLdnsMisreads) {
  const auto loaded = load_master(
      "$ORIGIN z.\r\n$TTL 0\r\n@ IN 1h SOA ns admin ( 1 ; serial\r\n 2m 3 4 5 )\r\n\tns ns.y.\r\n"
      "$ORIGIN sub\r\nt 7 in TXT \"a;(b\" c\r\nu TYPE999 \\# 1 ff");
  EXPECT_THAT(loaded.complaints, IsEmpty());
  EXPECT_THAT(loaded.lines,
              ElementsAre("z. 3600 IN SOA ns.z. admin.z. 1 120 3 4 5", "z. 0 IN NS ns.y.",
                          "t.sub.z. 7 IN TXT \"a;(b\" \"c\"", "u.sub.z. 0 IN TYPE999 \\# 1 ff"));
}

TEST(MasterFile, NamesTheLineAndTheCause) {
  for (const auto& [line, cause] :
       {std::pair{"a 60 WHAT x", "unknown record type 'WHAT'"},
        {"a 1x A 1.2.3.4", "'1x' is not a TTL"},
        {"a 60 TXT \"open", "never closed"},
        {"a 60 TXT ( x", "never closed"},
        {"@ 60 CNAME b", "CNAME and other data"},
        {"$WHAT 1", "cannot read '$WHAT'"},
        {"$GENERATE 2-1 a$ A 1.2.3.$", "not a rising range"},
        {"$GENERATE 1-2/0 a$ A 1.2.3.$", "not a rising range"},
        {"$GENERATE 255-999 a$ 60 A 1.2.3.$", "'1.2.3.256' is not an IPv4 address"},
        {"$GENERATE 1-2 a${-2} A 1.2.3.4", "negative"},
        {"$GENERATE 1-2 a${0,1,z} A 1.2.3.4", "with a base of"},
        {"$GENERATE 1-2 a${0 A 1.2.3.4", "never closed"},
        {"$GENERATE 0-4294967295 a$ A 1.2.3.4", "limit of 262144 records"}}) {
    EXPECT_THAT(load_below_apex(line).complaints,
                ElementsAre(AllOf(StartsWith("f:3: error: "), HasSubstr(cause))));
  }
  EXPECT_THAT(load_master("z. 60 NS ns.z.").complaints,
              ElementsAre("f:1: error: the zone has no SOA record"));
  for (const char* text : {"@ 60 SOA a. b. 1 2 3 4 5\nh A 1.2.3.4", "z. 60 NS ns", "z\\. 60 NS ns."}) {
    EXPECT_THAT(load_master(text).complaints,
                ElementsAre(AllOf(StartsWith("f:1: error"), HasSubstr("--origin"))));
  }
}

TEST(MasterFile, AValueThatDoesNotFitIsAnErrorAndNeverAnotherValue) {
  for (const auto& [data, cause] : std::vector<std::pair<std::string, const char*>>{
           {"A 1.2.3.400", "bad A data: '1.2.3.400' is not an IPv4 address"},
           {"A ::ffff:1.2.3.4", "not an IPv4"},
           {"A 1.2.3.4 5", "'5' follows its last field"},
           {"AAAA 1.2.3.4", "not an IPv6"},
           {"MX 10", "ends where a name should follow"},
           {"MX 70000 b", "from 0 to 65535"},
           {"MX -1 b", "from 0 to 65535"},
           {"MX 10x b", "from 0 to 65535"},
           {"A \\# 5 0102030405", "do not make up"},
           {"A \\# 4 010203", "the length is 4, but the data has 3"},
           {"NS \\# 2 c000", "do not make up"},
           {"TXT \\# 2 0561", "do not make up"},
           {"HTTPS \\# 8 0001 00 0003 0001 35", "do not make up"},
           {"TYPE999 \\# 1 zz", "not hexadecimal"},
           {"TYPE999 ff", "can only be written as"},
           {"TXT " + std::string(256, 'a'), "has 256 bytes"},
           {"TXT \\256", "broken \\ escape"},
           {"URI 1 1 " + std::string(65535, 'a'), "65535 fit"},
           {"TLSA 300 1 1 abcd", "from 0 to 255"},
           {"TLSA 3 1 1 abc", "odd number"},
           {"DS 1 256 2 ab", "an algorithm"},
           {"DS 1 WHAT 2 ab", "an algorithm"},
           {"CERT 65536 1 1 AA==", "a type"},
           {"DNSKEY 256 3 8 A*==", "base64"},
           {"DNSKEY 256 3 8 AAA", "base64"},
           {"CAA 256 issue x", "from 0 to 255"},
           {"CAA 0 a-b x", "letters and digits"},
           {"NSEC b WHAT", "a record type"},
           {"CSYNC 1 0 TYPE65536", "a record type"},
           {"NSEC3PARAM 1 0 0 abc", "odd number"},
           {"NSEC3 1 0 0 - xyz", "base32hex"},
           {"RRSIG A 8 2 60 20260231000000 1 1 z. AA==", "a date"},
           {"RRSIG A 8 2 60 21070101000000 1 1 z. AA==", "a date"},
           {"HTTPS 1 . port=70000", "from 0 to 65535"},
           {"HTTPS 1 . port=1 port=2", "repeated"},
           {"HTTPS 1 . key65536=a", "a parameter's name"},
           {"HTTPS 1 . alpn=h2,,h3", "a value that"},
           {"HTTPS 1 . ipv4hint=1.2.3", "not an IPv4"},
           {"HTTPS 1 . no-default-alpn=x", "a value that"},
           {"LOC 91 N 0 E 0", "from 0 to 90"},
           {"LOC 90 1 N 0 E 0", "over 90 degrees"},
           {"LOC 1 60 N 0 E 0", "from 0 to 59"},
           {"LOC 1 1 60 N 0 E 0", "seconds"},
           {"LOC 1 N 0 E 42849673m", "a length"},
           {"LOC 1 N 0 E 0 90000001m", "a length"},
           {"APL 1:10.0.0.0/33", "from 0 to 32"},
           {"APL 3:10.0.0.0/8", "a prefix"},
           {"WKS 1.2.3.4 tcp 70000", "from 0 to 65535"},
           {"WKS 1.2.3.4 tcp no-such", "a service"},
           {"IPSECKEY 300 0 1 . AA==", "from 0 to 255"},
           {"IPSECKEY 1 0 1 1.2.3.4 AA==", "no gateway"},
           {"HIP 300 ab AA==", "from 0 to 255"},
           {"NSAP 0xabc", "odd number"},
           {"ATMA +12a", "telephone"},
           {"EUI48 0-1-2-3-4-5", "six hex pairs"},
           {"L64 1 1:2:3:45678", "four groups"}}) {
    const auto loaded = load_below_apex("a 60 " + data);
    EXPECT_THAT(loaded.complaints, ElementsAre(AllOf(StartsWith("f:3: error: "), HasSubstr(cause)))) << data;
    EXPECT_THAT(loaded.lines, IsEmpty());
  }
}

TEST(MasterFile, LoadsWhatPeopleWrite) {
  for (const auto& [line, loaded] :
       {std::pair{"a 60 CAA 0 issue ca.example", "a.z. 60 IN CAA 0 issue \"ca.example\""},
        {"a 60 NULL \\# 0", "a.z. 60 IN NULL \\# 0"},
        {"a 60 CAA 0 issue \"\"", "a.z. 60 IN CAA 0 issue \"\""},
        {"a 60 PTR b\\ ", "a.z. 60 IN PTR b\\032.z."},
        {"a 60 CSYNC 66 3", "a.z. 60 IN CSYNC 66 3"},
        {"\\@ 60 CNAME \\@.b", "\\@.z. 60 IN CNAME \\@.b.z."},
        {R"(\$a\"b 60 MX 1 @)", R"(\$a\"b.z. 60 IN MX 1 z.)"},
        {R"(a 60 TXT "x""y")", R"(a.z. 60 IN TXT "x" "y")"},
        {"a 60 TLSA DANE-EE SPKI SHA2-256 ab CD", "a.z. 60 IN TLSA 3 1 1 abcd"},
        {"a 60 CDS 0 0 0 0", "a.z. 60 IN CDS 0 0 0 00"},
        {"a 60 AAAA ::ffff:1.2.3.4", "a.z. 60 IN AAAA ::ffff:1.2.3.4"}}) {
    EXPECT_THAT(load_below_apex(line).lines, ElementsAre(loaded));
    EXPECT_THAT(load_below_apex(line).complaints, IsEmpty());
  }
}

TEST(MasterFile, TakesItsTtlFromTheSoaOnlyIfThatFits) {
  EXPECT_THAT(load_master("z. SOA a b 1 2 3 4 4294967295").lines, ElementsAre(StartsWith("z. 3600 IN SOA")));
}

TEST(MasterFile, GeneratesRecords) {
  EXPECT_THAT(load_below_apex(R"($GENERATE 1-1 h 9 TXT a "b $")").lines,
              ElementsAre(R"(h.z. 9 IN TXT "a" "b 1")"));
  EXPECT_THAT(load_below_apex("$TTL 9|$GENERATE 1-4/2 h$ A 10.0.0.${10}|  TXT same-owner").lines,
              ElementsAre("h1.z. 9 IN A 10.0.0.11", "h3.z. 9 IN A 10.0.0.13", "z. 9 IN TXT \"same-owner\""));
  EXPECT_THAT(
      load_below_apex("$GENERATE 26-26 ${0,3}.${0,0,o}.${-1,4,X}.${0,5,n} 7 IN MX \"$ m$$\\$\"").lines,
      ElementsAre("026.32.0019.a.1.0.z. 7 IN MX 26 m\\$\\$.z."));
}

TEST(MasterFile, WarnsOfLikelyMistakes) {
  for (const auto& [lines, warning] :
       {std::pair{"x.other. 60 A 10.0.0.1", "x.other. is outside the zone z.; ignored"},
        {"$GENERATE 1-9 x$.other. 60 A 10.0.0.1", "outside the zone"},
        {"@ 60 NS ns.z", "ns.z.z. has no address in this zone; is a final dot missing?"},
        {"sub 60 NS ns.sub", "ns.sub.z. has no address"},
        {"@ 60 NS al|al 60 CNAME ns|ns 60 A 10.0.0.1", "al.z. is an alias"},
        {"@ 70 NS b.other.", "the TTL is 70, but 60 for an earlier NS record of z.; using 60"},
        {"a 60 TXT v=\"x\"", "are kept as text"},
        {"a 60 LOC 1 N 2 E", "no altitude"},
        {"a 60 TYPE200 \\# 0", "not a type for data"},
        {"a 60 DS 1 8 2 abcd", "the digest has 2 bytes, but one of its type has 32"},
        {"a 60 LOC 1 N 2 E 3m 25m", "'25m' is rounded down"},
        {"a 60 HTTPS 1 . mandatory=port", "a missing parameter"}}) {
    EXPECT_THAT(load_below_apex(lines).complaints,
                ElementsAre(AllOf(StartsWith("f:3: warning: "), HasSubstr(warning))));
  }
  for (const char* sound :
       {"@ 60 NS ns|ns 60 AAAA ::1", "@ 60 NS ns|* 60 A 10.0.0.1", "a 60 NS ns.b|b 60 NS x.other.",
        "a 60 NS ns.a|ns.a 60 A 10.0.0.1", "a 1 A 10.0.0.1|a 2 TXT x",
        "a 1 RRSIG A 8 2 1 2 1 1 z. AA==|a 2 RRSIG MX 8 2 2 2 1 1 z. AA=="}) {
    EXPECT_THAT(load_below_apex(sound).complaints, IsEmpty()) << sound;
  }
}

TEST(MasterFile, WhateverBytesLoadArePrintedSoThatTheyLoadAgain) {
  RandomMessages random(11);
  size_t tried = 0;
  for (int round = 0; round < 60'000; ++round) {
    const auto type = static_cast<Type>(7 + random.below(260));
    Bytes rdata = random.bytes(random.below(20));
    for (char& byte : rdata) byte = random.below(2) == 0 ? byte : static_cast<char>(random.below(3));
    if (zone::layout_of(type).empty() || !zone::fits_layout(type, rdata)) continue;
    const dns::Record record = dns::Record::of(random.name(), type, 60, rdata);
    Diagnostics diagnostics;
    const std::string line = zone::to_master_line(record);
    const auto items = zone::parse_master_file(line, "f", std::nullopt, diagnostics).items;
    ASSERT_TRUE(items.size() == 1 && items[0].record == record) << line;
    ++tried;
  }
  EXPECT_GT(tried, 3000U);
}

TEST(MasterFile, IncludesFilesButNotForever) {
  const ScratchFolder folder;
  folder.write("part", "h 60 A 10.0.0.1");
  EXPECT_THAT(load_master(std::string(apex) + "$INCLUDE part sub", folder.path() / "f").lines,
              Contains("h.sub.z. 60 IN A 10.0.0.1"));
  folder.write("self", "$INCLUDE self\n$INCLUDE self\n$INCLUDE self");
  EXPECT_THAT(load_master(std::string(apex) + "$INCLUDE self", folder.path() / "f").complaints,
              Contains(HasSubstr("nested over 8")));
}

}  // namespace rootwalk::test
