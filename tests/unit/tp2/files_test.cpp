#include "support/testing.h"
#include "support/tp2_values.h"

namespace rootwalk::test {
namespace {

struct LoadedData {
  std::string origin;
  Texts entries;
  Texts complaints;
};

LoadedData load_data(std::string text, std::optional<std::string_view> origin = "z.t") {
  std::ranges::replace(text, '|', '\n');
  Diagnostics diagnostics;
  const auto file =
      tp2::parse_data_file(text, origin ? std::optional(name(*origin)) : std::nullopt, {diagnostics, "f"});
  LoadedData loaded{file.origin.to_absolute(), {}, texts(diagnostics)};
  std::erase_if(loaded.complaints,
                [](const std::string& line) { return line.find("has no SOA") != std::string::npos; });
  for (const auto& item : file.items) loaded.entries.push_back(item.entry.to_string());
  return loaded;
}

}  // namespace

TEST(DataFile, LoadsOrdinaryFormsWithoutComplaint) {
  for (const auto& [text, entry] : {
           std::pair{"sub.@ ns n 5 # why", "sub.z.t. NS n.z.t. 5"},
           {"@ DEFAULT .z.t.|@ MX m.@ 5 200", "z.t. MX m.z.t. 5 200"},
           {"@ DEFAULT z.t|h A 10.0.0.1:2000 5", "h.z.t. A 10.0.0.1:2000 5"},
           {"@ DEFAULT .|h.z.t.@ A 10.0.0.1 5", "h.z.t. A 10.0.0.1 5"},
           {"D DEFAULT z.t.|IP DEFAULT 10.0.0.9|P DEFAULT 7|h.D A IP ttl P|TTL DEFAULT 9",
            "h.z.t. A 10.0.0.9 9 7"},
           {"h A LocalHost:53 5", "h.z.t. A 127.0.0.1:53 5"},
           {"TTL DEFAULT 9|ttl A 10.0.0.1 TTL", "ttl.z.t. A 10.0.0.1 9"},
           {"@ SOADMIN a.b@z.t 5", "z.t. SOAADMIN a\\.b.z.t. 5"},
           {R"(@ SOAADMIN a\\.b\c.z.t. 5)", "z.t. SOAADMIN a\\.bc.z.t. 5"},
           {"@ SOASERIAL 0117102022 5", "z.t. SOASERIAL 117102022 5"},
           {"N DEFAULT n.z.t.|N.sub A 10.0.0.1 5", "N.sub.z.t. A 10.0.0.1 5"},
       }) {
    const auto loaded = load_data(text);
    EXPECT_THAT(loaded.entries, ElementsAre(entry));
    EXPECT_THAT(loaded.complaints, IsEmpty()) << text;
  }
}

TEST(DataFile, WarnsOfEachGuess) {
  for (const auto& [text, entry, warning] :
       {std::tuple{"@ MX m.z.t 5", "z.t. MX m.z.t. 5", "no final dot"},
        {".sub.@ NS n 5", "sub.z.t. NS n.z.t. 5", "starts with a dot"},
        {"@ NS .n 5", "z.t. NS n.z.t. 5", "starts with a dot"},
        {"@ DEFAULT y.t.|h.z.t. A 10.0.0.1 5", "h.z.t. A 10.0.0.1 5",
         "'@' is y.t, but this file is loaded as the zone z.t"},
        {"s.z.t. SOASERIAL 1 5", "s.z.t. SOASERIAL 1 5",
         "the SOA is that of s.z.t, but this file is loaded as the zone z.t"},
        {"a,b;c A 10.0.0.1 5", "a\\044b\\059c.z.t. A 10.0.0.1 5", "odd in a name"},
        {"MAIL DEFAULT mx|mail A 10.0.0.1 5", "mail.z.t. A 10.0.0.1 5", "differs only in case"},
        {"Z DEFAULT z.t.|@ NS n.z.t. 5", "z.t. NS n.z.t. 5", "differs only in case"},
        {"DOM DEFAULT z.t.|h.dom A 10.0.0.1 5", "h.z.t. A 10.0.0.1 5", "differs only in case"},
        {"h A 10.0.0.1", "h.z.t. A 10.0.0.1 3600", "no TTL; using 3600"},
        {"TTL DEFAULT 8|h A 10.0.0.1", "h.z.t. A 10.0.0.1 8", "no TTL; using 8"},
        {"n.other. A 10.0.0.1 5", "n.other. A 10.0.0.1 5", "glue only"},
        {"h A 10.0.0.1 5|H A 10.0.0.1 5", "h.z.t. A 10.0.0.1 5", "repeats line 1"}}) {
    const auto loaded = load_data(text);
    EXPECT_THAT(loaded.entries, ElementsAre(entry));
    EXPECT_THAT(loaded.complaints, ElementsAre(AllOf(HasSubstr("warning"), HasSubstr(warning))));
  }
}

TEST(DataFile, SkipsABadLineAndKeepsTheRest) {
  for (const char* line : {"x", "x WHAT y 5", "x A 10.0.0.300 5", "x A 10.0.0.1 soon", "x A 10.0.0.1 5 256",
                           "x A 10.0.0.1 5 1 more", "x..y A 10.0.0.1 5", "@ SOARETRY 1h 5",
                           "h CNAME other. 5", "x CNAME c 5", "X DEFAULT"}) {
    const auto loaded = load_data(std::string("h A 10.0.0.1 5|c CNAME h 5|") + line);
    EXPECT_THAT(loaded.entries, SizeIs(2)) << line;
    EXPECT_THAT(loaded.complaints, ElementsAre(StartsWith("f:3: error: "))) << line;
  }
}

TEST(DataFile, PlacesPointers) {
  const auto loaded = load_data("2.1.0 PTR a. 5|10.0.1.3 PTR b. 5|11.0.0.1 PTR c. 5", "10.in-addr.reverse");
  EXPECT_THAT(loaded.entries, ElementsAre("2.1.0.10.in-addr.reverse. PTR a. 5",
                                          "3.1.0.10.in-addr.reverse. PTR b. 5", "11.0.0.1. PTR c. 5"));
}

TEST(DataFile, FindsItsOrigin) {
  EXPECT_EQ(load_data("@ DEFAULT z.t.", std::nullopt).origin, "z.t.");
  EXPECT_EQ(load_data("@ DEFAULT .|z.t. SOASP n.z.t. 5", std::nullopt).origin, "z.t.");
  EXPECT_EQ(load_data("a. NS n.a. 5|b. NS n.b. 5", std::nullopt).origin, ".");
  EXPECT_EQ(load_data("a. NS n.a. 5", "root").origin, ".");
  EXPECT_EQ(load_data("@ DEFAULT root.", "root").origin, "root.");
  EXPECT_EQ(load_data("root. SOASP n.root. 5", std::nullopt).origin, ".");
}

TEST(DataFile, ARootMayCallItselfRoot) {
  const auto loaded = load_data("root. SOASERIAL 7 5|root. NS n.root. 5|z. NS n.z. 5", "root");
  EXPECT_THAT(loaded.entries, ElementsAre("root. SOASERIAL 7 5", ". NS n.root. 5", "z. NS n.z. 5"));
  EXPECT_THAT(loaded.complaints, ElementsAre(StartsWith("f:2: warning: root. is taken as the root itself")));
  EXPECT_EQ(make_tp2_zone("root", "root. SOASERIAL 7")->soa(tp2::Type::soa_serial).to_string(),
            ". SOASERIAL 7 60");
}

TEST(DataFile, ReadsAllWholeAddressesOfAFileOneWayRound) {
  for (const auto& [zone, owners, first] :
       {std::tuple{"in-addr.reverse", "7.1.0.10", "7.1.0.10.in-addr.reverse."},
        {"in-addr.reverse", "10.0.1.7", "7.1.0.10.in-addr.reverse."},
        {"in-addr.reverse", "193.136.9.1", "1.9.136.193.in-addr.reverse."},
        {"reverse", "10.2.0.10 5.1.168.192.", "10.2.0.10.in-addr.reverse."},
        {"in-addr.reverse", "193.136.9.10 10.0.0.1 10.0.0.2", "10.9.136.193.in-addr.reverse."},
        {"10.in-addr.reverse", "7.1.0.10", "7.1.0.10.in-addr.reverse."},
        {"10.in-addr.reverse", "192.168.1.10", "192.168.1.10."}}) {
    std::string text;
    for (const std::string_view owner : split_words(owners)) text.append(owner) += " PTR h. 5|";
    EXPECT_EQ(load_data(text, zone).entries.at(0), std::string(first) + " PTR h. 5") << owners;
  }
}

TEST(DataFile, BoundsMacroExpansion) {
  std::string text = "M0 DEFAULT a.a";
  for (int level = 1; level < 40; ++level) {
    text += "|M" + std::to_string(level) + " DEFAULT " + join(Texts(2, "M" + std::to_string(level - 1)), ".");
  }
  EXPECT_THAT(load_data(text).complaints, Contains(HasSubstr("expands past the limit")));
}

TEST(Tp2Config, FindsFilesBesideItselfAndCompletesPorts) {
  const ScratchFolder folder;
  folder.write("my zone.db", "@ NS n 5\nbad");
  folder.write("roots", "10.0.0.1\nst2 10.0.0.2:53\n");
  const auto config = tp2::load_config(
      folder.write("c",
                   "Z.t. ss 10.0.0.9:1\nz.t DB my zone.db\nroot ST roots\nall LG x.log\nother SP 10.0.0.3"),
      5353);
  EXPECT_THAT(texts(config.complaints),
              ElementsAre(HasSubstr("roots:2: warning: ignoring all but 10.0.0.2:53")));
  EXPECT_EQ(config.data_complaints.error_count(), 1U);
  EXPECT_THAT(config.roots, ElementsAre(Endpoint{ip("10.0.0.1"), 5353}, Endpoint{ip("10.0.0.2"), 53}));
  EXPECT_THAT(config.primaries.at(0).secondaries, ElementsAre(ip("10.0.0.9")));
  EXPECT_EQ(config.secondaries.at(0).primary.port, 5353);
}

TEST(Tp2Config, TakesLocalhostAndLabelledRoots) {
  Diagnostics diagnostics;
  const auto roots = tp2::parse_root_list(
      "st1:10.0.0.1\nreverse:localhost:2\nst3: 10.0.0.3\n::1\nst5:10.0.0\n", 53, {diagnostics, "f"});
  EXPECT_THAT(roots, ElementsAre(Endpoint{ip("10.0.0.1"), 53}, Endpoint{ip("127.0.0.1"), 2},
                                 Endpoint{ip("10.0.0.3"), 53}, Endpoint{ip("::1"), 53}));
  EXPECT_THAT(texts(diagnostics), ElementsAre(StartsWith("f:1: warning"), StartsWith("f:2: warning"),
                                              StartsWith("f:3: warning"), StartsWith("f:5: error")));
  EXPECT_EQ(tp2::parse_config("z SP localhost", "c", 53).secondaries.at(0).primary.to_string(),
            "127.0.0.1:53");
}

TEST(Tp2Config, NamesTheLineOfAFatalMistake) {
  const ScratchFolder folder;
  folder.write("z.db", "@ NS n 5");
  for (const char* line : {"a XX b", "a DD 10.0.0", "a DB none.db", "a SS 10.0.0.1", "z SP 10.0.0.1",
                           "root ST none", "z", "z LG /dev/null/z.log"}) {
    const auto config = tp2::load_config(folder.write("c", std::string("z DB z.db\n") + line), 53);
    EXPECT_EQ(config.complaints.error_count(), 1U) << line;
    EXPECT_THAT(config.complaints.summary(), HasSubstr("/c:2: error: ")) << line;
  }
}

}  // namespace rootwalk::test
