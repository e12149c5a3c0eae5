#include "dns/presentation.h"
#include "support/testing.h"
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
  for (const auto& item : file.items) loaded.lines.push_back(dns::to_string(item.record));
  return loaded;
}

constexpr std::string_view apex = "z. 60 SOA ns admin 1 2 3 4 5\nz. 60 NS ns\n";

}  // namespace

TEST(MasterFile, ReadsWhatLdnsMisreads) {
  const auto loaded = load_master(
      "$ORIGIN z.\r\n$TTL 0\r\n@ IN 1h SOA ns admin ( 1 ; serial\r\n 2m 3 4 5 )\r\n\tns ns\r\n"
      "$ORIGIN sub\r\nt 7 in TXT \"a;(b\" c\r\nu TYPE999 \\# 1 ff");
  EXPECT_THAT(loaded.complaints, IsEmpty());
  EXPECT_THAT(loaded.lines,
              ElementsAre("z. 3600 IN SOA ns.z. admin.z. 1 120 3 4 5", "z. 0 IN NS ns.z.",
                          "t.sub.z. 7 IN TXT \"a;(b\" \"c\"", "u.sub.z. 0 IN TYPE999 \\# 1 ff"));
}

TEST(MasterFile, NamesTheLineAndTheCause) {
  for (const auto& [line, cause] : {std::pair{"a 60 WHAT x", "unknown record type 'WHAT'"},
                                    {"a 60 A 1.2.3.400", "'1.2.3.400' is not valid A data"},
                                    {"a 60 A 1.2.3.4 5", "not valid A data"},
                                    {"a 60 A \\# 2 0102", "not valid A data"},
                                    {"a 60 CNAME @.b", "not valid CNAME data"},
                                    {"a 60 MX 10", "not valid MX data"},
                                    {"a 60 MX 70000 b", "not valid MX data"},
                                    {"a 1x A 1.2.3.4", "'1x' is not a TTL"},
                                    {"a 60 TXT \"open", "never closed"},
                                    {"a 60 TXT ( x", "never closed"},
                                    {"other. 60 A 1.2.3.4", "outside the zone"},
                                    {"@ 60 CNAME b", "CNAME and other data"},
                                    {"$GENERATE 1-2 a A 1.2.3.$", "cannot read '$GENERATE'"}}) {
    EXPECT_THAT(load_master(std::string(apex) + line).complaints,
                ElementsAre(AllOf(StartsWith("f:3: error: "), HasSubstr(cause))));
  }
  EXPECT_THAT(load_master("z. 60 NS ns.z.").complaints,
              ElementsAre("f:1: error: the zone has no SOA record"));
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
