#include <fmt/format.h>

#include "policy/policy_files.h"
#include "support/testing.h"

namespace rootwalk::test {

/// Lists, as the engines that they are written for read them.
class RuleSyntax : public testing::Test {
 protected:
  void load(const std::string& text) {
    diagnostics = {};
    blocking = policy::load_blocking({.block = {folder.write("l", text)}}, diagnostics);
  }

  /// Those of the names, each perhaps with `/TYPE`, that are blocked.
  std::string blocked_of(std::string_view names) const {
    Texts blocked;
    for (const std::string_view word : split_words(names)) {
      const std::vector<std::string_view> parts = split(word, '/');
      const auto match = blocking.filter_for("").match(
          question(fmt::format("{} {}", parts[0], parts.size() > 1 ? parts[1] : "A")));
      if (match && match->rewrite.action != RuleAction::pass) blocked.emplace_back(word);
    }
    return join(blocked, " ");
  }

  /// Each case is a list, the names that it blocks, and others that it does not.
  void expect(const std::vector<std::array<std::string, 3>>& cases) {
    for (const auto& [list, blocked, others] : cases) {
      load(list);
      EXPECT_EQ(blocked_of(join({blocked, others}, " ")), blocked) << list;
      EXPECT_THAT(texts(diagnostics), IsEmpty()) << list;
    }
  }

  ScratchFolder folder;
  Diagnostics diagnostics;
  policy::Blocking blocking;
};

TEST_F(RuleSyntax, APatternMayMatchAnywhere) {
  expect({{"-ads.z^", "x-ads.z a.X-ADS.z", "ads.z x-ads.z.y"},
          {"ads.z^", "ads.z loads.z a.ads.z", "ads.zz"},
          {"-ad-", "x-ad-y.z", "ad-y.z"},
          {".ads.", "a.ads.z", "ads.z a.ads"},
          {"||Promo-", "promo-x.z a.promo-y.z", "apromo-x.z"},
          {"||a.z", "a.z a.zz b.a.z.y", "ba.z"},
          {"|ads", "ads.z adsl.z", "a.ads.z"},
          {"://ads.", "ads.z", "a.ads.z"},
          {"ple.z|", "apple.z", "apple.z.y"},
          {"||ad*.shop.z^", "ad.shop.z ad1.shop.z adx.y.shop.z bad.ad.shop.z", "bad.shop.z ad.shop.zz"},
          {"||a*b*a^", "aba ab.a", "ab a.b"},
          {"*.a.z^", "b.a.z", "a.z"},
          {"||*.a*.z^", "x.ab.z", "ab.z"},
          {"ads.z|", "ads.z", "ads.z^x ads.z|.y"}});
}

TEST_F(RuleSyntax, RegularExpressionsWithSlashesAndWithout) {
  expect({{R"(/^ad[0-9]+\./)", "ad12.z AD1.z", "ads.z x.ad1.z"},
          {R"(/\.Z$/)", "a.z", "a.z.y"},
          {"/^a|b$/$important\n@@||z^", "a.z", "c.z"},
          {"/ads/\n@@/^ok/", "ads.z", "ok.ads.z"},
          {R"((\.|^)track\.z$)", "track.z a.track.z", "xtrack.z"},
          {"^ad([sxv]?[0-9]*|system)[_.-]([^.[:space:]]+\\.){1,}", "ads1.a.z", "add.a.z"},
          {"^beacons?[0-9]*[_.-] # why", "beacon.z", "a.beacon.z"},
          {"[_.-]pixel[_.-]", "a.pixel.z", "pixel.z"},
          {".*;querytype=AAAA,MX", "a.z/AAAA a.z/MX", "a.z"},
          {"a;querytype=!A", "a.z/AAAA", "a.z"}});
}

TEST_F(RuleSyntax, TheStrongerRuleWinsWhereverItStands) {
  expect({{"||c.z^\n@@ok.c.z^", "x.c.z", "ok.c.z a.ok.c.z"},
          {"@@||z^\n||a.z^", "", "a.z"},
          {"||z^$important\n@@||a.z^", "a.z", ""},
          {"||a.z^$important\n@@||z^$important", "", "a.z"},
          {"0.0.0.0 a.z\n@@||a.*^", "", "a.z"}});
}

TEST_F(RuleSyntax, BadfilterCancelsOnlyTheRuleThatIsWrittenAsItIs) {
  expect({{"||b.z^$badfilter\n||b.z^\n||c.z^", "c.z", "b.z x.b.z"},
          {"||b.z^$important\n||b.z^$badfilter", "b.z", ""},
          {"||b.z^$important\n||b.z^$important,badfilter", "", "b.z"},
          {"||z^\n||b.z^$badfilter", "b.z", ""},
          {"||z^\n@@||b.z^\n@@||b.z^$badfilter", "b.z", ""},
          {"0.0.0.0 b.z\n*.c.z\n|b.z^$badfilter\n||c.z^$badfilter", "b.z c.z", ""},
          {"b.z\nb.z$badfilter", "", "b.z"},
          {"/^b/\n/^b/$badfilter\n||c*^\n||c*^$badfilter\n||d*^", "d.z", "b.z c.z"}});
  blocking = policy::load_blocking(
      {.block = {folder.write("a", "||b.z^"), folder.write("b", "||b.z^$badfilter")}}, diagnostics);
  EXPECT_EQ(blocked_of("b.z"), "");
}

TEST_F(RuleSyntax, ConditionsNarrowOneRule) {
  expect({{"||z^$denyallow=a.z|b.z", "z c.z xa.z", "a.z x.b.z"},
          {"||z^$denyallow=a.z\n||x.a.z^", "x.a.z", "a.z"},
          {"*$denyallow=z", "a.y", "a.z"},
          {"||a.z^$dnstype=aaaa|HTTPS", "a.z/AAAA a.z/HTTPS", "a.z"},
          {"||a.z^$dnstype=~A|~MX", "a.z/TXT", "a.z a.z/MX"},
          {"||a.z^\n@@||a.z^$dnstype=MX", "a.z", "a.z/MX"}});
  load("||a.z^$dnstype=AAAA");
  EXPECT_EQ(blocking.filter_for("").match(question("a.z AAAA")).value().rewrite.action, RuleAction::no_data);
}

TEST_F(RuleSyntax, TheFormsOfDnsmasqAndUnbound) {
  expect({{"local=/a.z/\naddress=/b.z/c.z/0.0.0.0\naddress=/.d.z/#\nserver=/e.z/ # why",
           "a.z x.b.z c.z d.z e.z", "z"},
          {"address=/a.z/::\nserver=/ok.a.z/#\naddress=/*.b.z/", "a.z x.b.z", "ok.a.z b.z"},
          {"server:\n  local-zone: \"a.z.\" always_nxdomain\nlocal-zone: b.z redirect\nlocal-data: \"c.z. 9 "
           "IN A 0.0.0.0\"",
           "x.a.z b.z c.z", "x.c.z"}});
}

TEST_F(RuleSyntax, WhatCannotBeHonouredVoidsItsLineAndSaysWhy) {
  for (const auto& [line, why] : std::vector<std::pair<std::string, const char*>>{
           {"||a.z^$important,client=10.0.0.1", "the modifier 'client=10.0.0.1'"},
           {"||a.z^$dnstype=NOSUCH", "the modifier"},
           {"||a.z^$denyallow=", "the modifier"},
           {"/a(?!b)/", "RE2 takes"},
           {"/(a{1000}){1000}/", "RE2 takes"},
           {"^a;invert", "not supported"},
           {"||a.z^*#ad$popup", "for browsers"},
           {"/watch?$replace=/a|z/b/", "the modifier"},
           {"||*^", "nearly every name"},
           {"server=/a.z/10.0.0.1", "blocks no name"},
           {"address=/#/0.0.0.0", "not a host name"},
           {"local-zone: \"a.z\" transparent", "blocks no name"},
           {"local-zone: \".\" refuse", "label"}}) {
    load(line);
    EXPECT_EQ(blocking.rule_count(), 0U) << line;
    EXPECT_THAT(texts(diagnostics), Contains(AllOf(HasSubstr("l:1: warning"), HasSubstr(why))));
  }
}

TEST_F(RuleSyntax, TheWorkThatAListCanAskForHasLimits) {
  for (const auto& [form, limit] :
       std::vector<std::pair<const char*, const char*>>{{"/^n{}[ab]{{200}}/", "100000 RE2 instructions"},
                                                        {"n*{}*x", "2000 very short"},
                                                        {"||z^$denyallow=n{}.z", "1000 different"}}) {
    std::string list;
    for (int number = 0; number < 3000; ++number) {
      list += fmt::format(fmt::runtime(form), number % 1000) + std::string(number / 1000, 'y') + "\n";
    }
    if (form[0] == '/') list = list.substr(0, list.find("/y"));
    load(list + "\nlast.y");
    EXPECT_THAT(texts(diagnostics), Contains(HasSubstr(limit)));
    EXPECT_EQ(blocked_of("last.y"), "last.y");
  }
}

TEST_F(RuleSyntax, ManyPatternsAreAllFound) {
  std::string list;
  for (int number = 0; number < 20'000; ++number) list += fmt::format("||n{}-ads.z\n", number);
  expect({{list, "n0-ads.z a.n19999-ads.z", "n20000-ads.z"}});
}

TEST_F(RuleSyntax, AWebPageIsAnErrorAndAtTheStartLendsNoPattern) {
  const std::string page = "\n <!DOCTYPE html>\n<pre>\n(z)\na.y\n";
  load(page);
  EXPECT_THAT(diagnostics.summary(), HasSubstr("an HTML page"));
  Diagnostics at_start;
  blocking = policy::load_blocking({.block = {folder.write("l", page)}}, at_start, Severity::warning);
  EXPECT_EQ(std::pair(at_start.error_count(), blocked_of("a.z a.y")),
            std::pair(size_t{0}, std::string("a.y")));
}

TEST(TimeAllowance, EndsForWhatIsAlwaysSlowButNotForASlowStartOrARareSlowName) {
  policy::TimeAllowance allowance;
  for (int name = 0; name < 200; ++name) allowance.charge(10ms);
  for (int name = 1; name < 100'000; ++name) allowance.charge(name % 1000 == 0 ? 500ms : 1ms);
  EXPECT_FALSE(allowance.is_used_up());
  for (int name = 0; name < 100; ++name) allowance.charge(25ms);
  for (int name = 0; name < 10'000; ++name) allowance.charge(0ms);
  EXPECT_TRUE(allowance.is_used_up());
}

TEST(ListSources, AUrlIsShownWithoutItsSecrets) {
  const policy::PolicyOptions options{
      .block = {"https://me:p@ss@a.z/x/hosts?key=1", "http://b.z/hosts", "http://c.z/ads.txt"}};
  Texts labels;
  for (const policy::List& list : options.lists()) labels.push_back(list.label);
  EXPECT_THAT(labels, ElementsAre("https://a.z/x/hosts", "http://b.z/hosts", "ads.txt"));
}

}  // namespace rootwalk::test
