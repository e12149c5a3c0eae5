#include <fmt/format.h>

#include "policy/list_line.h"
#include "policy/policy_files.h"
#include "policy/rpz.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

/// "name", "*.name" for those below it, "+name" for both; "@@" in front of an exception; "?" for a fault.
std::string reading_of(std::string_view text) {
  const policy::ListLine line = policy::parse_list_line(text);
  Texts words;
  for (const Bytes& wire : line.names) {
    words.push_back((line.modifiers.is_exception ? "@@" : "") +
                    Texts{"", "*.", "+"}.at(static_cast<size_t>(line.scope)) +
                    dns::Name::from_wire(wire).value().to_string());
  }
  if (line.fault) words.emplace_back("?");
  return join(words, " ");
}

}  // namespace

TEST(ListLine, ReadsEachPublishedForm) {
  for (const auto& [line, expected] :
       std::vector<std::pair<const char*, const char*>>{{"0.0.0.0 Ads.Z", "ads.z"},
                                                        {"127.0.0.1\ta.z  b_c.z. # why", "a.z b_c.z"},
                                                        {":: a.z#why", "a.z"},
                                                        {":: a.z ; see b.z", "a.z"},
                                                        {"||a.z^#why", "+a.z"},
                                                        {"0.0.0.0 a.z b/c localhost d.z", "a.z d.z ?"},
                                                        {"  a.z ! why", "a.z"},
                                                        {"a.z#why", "a.z"},
                                                        {"\xef\xbb\xbf"
                                                         "1.2.z",
                                                         "1.2.z"},
                                                        {"*.a.z", "+a.z"},
                                                        {"||a.z^", "+a.z"},
                                                        {"||zip^$important", "+zip"},
                                                        {"||*.a.z^", "*.a.z"},
                                                        {"|a.z^", "a.z"},
                                                        {"://a.z^$all", "a.z"},
                                                        {".a.z^", "*.a.z"},
                                                        {"@@||a.z^|", "@@+a.z"},
                                                        {"@@|a.z^|", "@@a.z"}}) {
    EXPECT_EQ(reading_of(line), expected) << line;
  }
}

TEST(ListLine, CommentsAndTheHostsOwnNamesBlockNothing) {
  for (const char* line :
       {"", " ", "# a.z", "#0.0.0.0 a.z", "! a.z", "!a.z", "[Adblock Plus 2.0]", "##.banner", "localhost",
        "127.0.0.1 localhost box.lan", "127.0.0.1 localhost.localdomain", "127.0.0.1 local",
        "::1 ip6-loopback", "fe80::1%lo0 localhost", "255.255.255.255 broadcasthost",
        "ff02::2 ip6-allrouters", "0.0.0.0 0.0.0.0"}) {
    EXPECT_EQ(reading_of(line), "") << line;
  }
}

TEST(ListLine, ARuleForLessThanAWholeHostBlocksNothing) {
  for (const std::string& line : Texts{"a.z##.ad",
                                       "a.z#@#.ad",
                                       "a.z#?#div",
                                       "a.z#$#body",
                                       "a.z#%#f()",
                                       "a.z,b.z##.ad > p",
                                       "||a.z^$third-party",

                                       "||a.z/ads^",

                                       "http://a.z/",
                                       "*",
                                       "*.",
                                       "||^",
                                       ".",
                                       "a..z",
                                       "-ad-.z?",
                                       "1.2.3.4",
                                       "||1.2.3.4^",
                                       "b\xc3\xbc.z",
                                       "<html>",
                                       "a.z b.z",
                                       "a.z CNAME .",

                                       std::string(64, 'a') + ".z",
                                       std::string(300, 'a')}) {
    EXPECT_EQ(reading_of(line), "?") << line;
  }
}

TEST(Rpz, ReadsAddressTriggers) {
  const auto read = [](std::string_view text) {
    const auto prefix = policy::parse_address_trigger(split(text, '.'));
    return prefix ? fmt::format("{}/{}", prefix->address.to_string(), prefix->length) : "?";
  };
  EXPECT_EQ(read("24.0.2.0.192"), "192.0.2.0/24");
  EXPECT_EQ(read("48.zz.101.db8.2001"), "2001:db8:101::/48");
  EXPECT_EQ(read("128.3.zz.db8.2001"), "2001:db8::3/128");
  EXPECT_EQ(read("128.1.zz"), "::1/128");
  EXPECT_EQ(read("128.8.7.6.5.4.3.2.1"), "1:2:3:4:5:6:7:8/128");
  for (const char* bad : {"24", "33.1.2.0.192", "24.2.0.192", "x.1.2.0.192", "129.zz.1", "64.zz.1.zz"}) {
    EXPECT_EQ(read(bad), "?") << bad;
  }
}

class Lists : public testing::Test {
 protected:
  void load() {
    blocking = policy::load_blocking(files, diagnostics);
    filter = blocking.filter_for("");
  }

  /// The place of the rule, with "pass" in front if it is one.
  std::string rule_for(std::string_view text) const {
    const auto match = filter.match({name(text)});
    if (!match) return "";
    return (match->rewrite.action == RuleAction::pass ? "pass " : "") + match->rewrite.place;
  }

  ScratchFolder folder;
  policy::PolicyOptions files;
  Diagnostics diagnostics;
  policy::Blocking blocking;
  policy::Filter filter;
};

TEST_F(Lists, ARuleCoversWhatItsFormSays) {
  files.block = {folder.write("l",
                              "\xef\xbb\xbf"
                              "exact.z\r\n\r\n*.star.z\r||bars.z^\n@@||ok.bars.z^\nexact.z")};
  load();
  EXPECT_EQ(Texts({rule_for("EXACT.z"), rule_for("a.exact.z"), rule_for("star.z"), rule_for("a.b.star.z"),
                   rule_for("a.bars.z"), rule_for("xbars.z"), rule_for("a.ok.bars.z"), rule_for("z")}),
            Texts({"l:1", "", "l:3", "l:3", "l:4", "", "pass l:5", ""}));
  EXPECT_THAT(diagnostics.all(), IsEmpty());
}

TEST_F(Lists, ExceptionsComeFirstAndThenPolicyZonesInTheirOrder) {
  files.block = {folder.write("block", "a.z\nb.z\nc.z\nx.d.z\n")};
  files.unblock = {folder.write("unblock", "a.z\n*.d.z\n")};
  files.rpz = {
      folder.write("one", "$TTL 1\na.z CNAME .\n*.e.z CNAME .\nx.e.z CNAME rpz-passthru.\nb.z CNAME b.z.\n"),
      folder.write("two",
                   "$TTL 1\n$ORIGIN p.\n@ SOA a b 1 2 3 4 5\ny.e.z CNAME rpz-passthru.\nf.z.p. CNAME .\n")};
  load();
  EXPECT_EQ(Texts({rule_for("a.z"), rule_for("b.z"), rule_for("c.z"), rule_for("x.d.z"), rule_for("e.z"),
                   rule_for("x.e.z"), rule_for("y.e.z"), rule_for("f.z")}),
            Texts({"pass unblock:1", "pass one:5", "block:3", "pass unblock:2", "", "pass one:4", "one:3",
                   "two:5"}));
}

TEST_F(Lists, ARuleThatBlocksTakesNoRecordsFromAnotherForItsName) {
  files.rpz = {folder.write("r", "$TTL 1\na.z CNAME .\na.z A 10.0.0.1\nb.z CNAME *.\nb.z A 10.0.0.2\n")};
  load();
  for (const auto& [text, place] : {std::pair("a.z", "r:2"), std::pair("b.z", "r:4")}) {
    const dns::Question question{name(text), dns::Type::a};
    EXPECT_EQ(rule_for(text), place);
    EXPECT_THAT(policy::rewritten_answer(filter.match(question).value(), question).sets, IsEmpty()) << text;
  }
}

TEST_F(Lists, TwoListsOfOneNameAreToldApartByTheirFolders) {
  const ScratchFolder other;
  files.block = {folder.write("hosts", "a.z"), other.write("hosts", "b.z")};
  load();
  EXPECT_EQ(rule_for("b.z"), (other.path() / "hosts:1").string());
}

TEST_F(Lists, BadLinesAreCountedAndOnlyAMissingFileIsAnError) {
  std::string text;
  for (int line = 0; line < 1000; ++line) text += "p>\x1b[2J\n";
  files.block = {folder.write("l", text + "a.z")};
  files.rpz = {
      folder.write("r",
                   "$TTL 1\n@ SOA a b 1 2 3 4 5\nn.z.rpz-nsip CNAME .\n32.1.0.0.10.rpz-client-ip CNAME .\n"
                   "t.z CNAME rpz-log-only.\nout.z. CNAME .\nb.z CNAME\nb.z CNAME .\n")};
  load();
  const Texts complaints = texts(diagnostics);
  ASSERT_THAT(complaints, SizeIs(12));
  for (const char* part :
       {"as 24.0.2.0.192.rpz-nsip is", "rpz-client-ip triggers", "rpz-log-only. is not",
        "without a final dot", "5 lines could not be used", "1000 lines could not be used"}) {
    EXPECT_THAT(complaints, Contains(HasSubstr(part)));
  }
  EXPECT_THAT(complaints, Each(Not(HasSubstr("\x1b"))));
  EXPECT_EQ(std::tuple(diagnostics.error_count(), rule_for("a.z"), rule_for("b.z")),
            std::tuple(0U, "l:1001", "r:8"));

  files = {.block = {folder.path() / "absent"}, .rpz = files.block};
  load();
  EXPECT_EQ(diagnostics.error_count(), 2U);
  EXPECT_THAT(diagnostics.summary(), HasSubstr("a list of names is for --block"));
}

TEST_F(Lists, LinesAndRecordsKeepTheirNumbersAcrossThePiecesOfALargeFile) {
  constexpr int count = 40'000;
  std::string list = std::string(2'500'000, 'x') + ".z\r\n";
  std::string zone = "$TTL 1\n";
  for (int number = 0; number < count; ++number) {
    list += fmt::format("0.0.0.0 l{}.z # and some words to fill the pieces\r\n", number);
    zone += fmt::format("r{}.z ( ; and some words to fill the pieces\nCNAME\n. )\n", number);
  }
  files = {.block = {folder.write("l", list)}, .rpz = {folder.write("r", zone)}};
  load();
  EXPECT_EQ(blocking.rule_count(), 2U * count);
  EXPECT_EQ(rule_for("l39999.z"), "l:40001");
  EXPECT_EQ(rule_for("r39999.z"), "r:119999");
  EXPECT_THAT(texts(diagnostics),
              ElementsAre(HasSubstr("longer than the limit"), HasSubstr("1 line could not")));
}

TEST_F(Lists, AStrayParenthesisCostsAPolicyZoneOneLine) {
  std::string zone = "$TTL 1\nbad(.z CNAME .\n";
  for (int number = 0; number < 100; ++number) zone += fmt::format("r{}.z CNAME .\n", number);
  files.rpz = {folder.write("r", zone + "worse(.z CNAME .\r\nlast.z CNAME .\n$INCLUDE r")};
  load();
  EXPECT_EQ(std::tuple(blocking.rule_count(), rule_for("r0.z"), rule_for("last.z")),
            std::tuple(101U, "r:3", "r:104"));
  EXPECT_THAT(texts(diagnostics), Contains(HasSubstr("3 lines could not")));
}

TEST_F(Lists, APolicyZoneIsReadWhateverNamesIt) {
  for (const std::string start :
       {"", "@ SOA a b 1 2 3 4 5", "p. SOA a b 1 2 3 4 5", "$ORIGIN p.rpz.",
        "$ORIGIN p.\n@ SOA a b 202412241806 2 3 4 5", "@ SOA a b 1 2 3 4 5\n$ORIGIN p.",
        "$ORIGIN .\nrpz SOA a b 1 2 3 4 5\n$ORIGIN rpz."}) {
    files.rpz = {folder.write("r", "$TTL 1\n" + start + "\na.z CNAME .\n$ORIGIN y\nb CNAME .")};
    load();
    EXPECT_THAT(Texts({rule_for("a.z"), rule_for("b.y")}), Each(StartsWith("r:"))) << start;
  }
}

TEST_F(Lists, AListWithoutARuleIsWarnedOf) {
  files = {.block = {folder.write("l", "")}, .unblock = {folder.write("u", "# none")}};
  load();
  EXPECT_THAT(texts(diagnostics), ElementsAre(HasSubstr("holds no rule")));
}

TEST_F(Lists, AListInUtf16IsRead) {
  using namespace std::string_view_literals;
  files.block = {folder.write("l", "\xff\xfe#\0\r\0\n\0a\0.\0z\0"sv)};
  load();
  EXPECT_EQ(rule_for("a.z"), "l:2");
}

}  // namespace rootwalk::test
