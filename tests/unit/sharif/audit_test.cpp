#include "sharif/audit.h"

#include "base/text_file.h"
#include "support/testing.h"
#include "trace/reader.h"

namespace rootwalk::test {
namespace {

trace::Hop said(const std::string& server, std::string_view lines, std::string_view asked = "h.z ANY") {
  return {.server = server,
          .reply = dns::Message{.header = {.is_response = true}, .answers = records(lines)},
          .address = IpAddress::parse(server),
          .question = question(asked)};
}

trace::Hop silent(const std::string& server) { return {.server = server, .address = ip(server)}; }

Texts broken_rules(std::vector<trace::Hop> hops) {
  Texts all;
  for (const trace::Fault& fault : sharif::audit(std::move(hops)).faults) all.push_back(fault.message);
  return all;
}

}  // namespace

TEST(Audit, AcceptsWhatTheRulesAllow) {
  const trace::Hop root = said("1.0.0.1", "n A 2.0.0.2 | n A 2.0.0.10");
  trace::Hop cut = said("2.0.0.2", "");
  cut.reply->header.truncated = true;
  EXPECT_THAT(broken_rules({root, silent("2.0.0.2"), said("2.0.0.10", "h.z A 9.0.0.1")}), IsEmpty());
  EXPECT_THAT(broken_rules({root, cut, silent("2.0.0.2"), said("2.0.0.10", "")}), IsEmpty());
  EXPECT_THAT(broken_rules({root, said("2.0.0.2", "n A 1.0.0.1")}), IsEmpty());
  EXPECT_THAT(broken_rules({silent("1.0.0.1")}), IsEmpty());
}

TEST(Audit, NamesTheRightChoice) {
  const trace::Hop root = said("1.0.0.1", "n A 2.0.0.2 | n A 2.0.0.10");
  const trace::Hop found = said("2.0.0.2", "h.z A 9.0.0.1");
  EXPECT_THAT(broken_rules({root, said("2.0.0.10", "")}),
              ElementsAre("asked 2.0.0.10, but the smallest address was 2.0.0.2"));
  EXPECT_THAT(broken_rules({root}), ElementsAre(HasSubstr("2.0.0.2 was to be asked next")));
  EXPECT_THAT(broken_rules({root, found, found}), ElementsAre(HasSubstr("already found")));
  EXPECT_THAT(broken_rules({root, said("2.0.0.2", "n A 1.0.0.1"), said("1.0.0.1", "")}),
              ElementsAre(HasSubstr("asked before")));
  EXPECT_THAT(broken_rules({root, said("2.0.0.2", "", "other.z ANY")}),
              ElementsAre(HasSubstr("every query is about h.z")));
  EXPECT_THAT(broken_rules({said("1.0.0.1", "z NS n.z"), said("n.z", "")}),
              ElementsAre(HasSubstr("to be refused")));
  trace::Hop recursive = found;
  recursive.reply->header.recursion_desired = true;
  EXPECT_THAT(broken_rules({root, recursive}), ElementsAre(HasSubstr("all flags 0")));
  const char* reverse = "4.3.2.1.in-addr.arpa ANY";
  EXPECT_THAT(
      broken_rules({said("1.0.0.1", "arpa NS ns2.z | arpa NS ns10.z", reverse), said("ns2.z", "", reverse)}),
      ElementsAre("asked ns2.z, but the first name in dictionary order was ns10.z"));
}

TEST(Audit, PassesTheHandoutsExamples) {
  for (const auto& [file, answer] :
       {std::pair{"sharif-forward-7.txt", "yahoo.com A 98.138.253.109"},
        {"sharif-reverse-1.txt", "157.11.138.98.in-addr.arpa PTR ns4.yahoo.com."}}) {
    const auto text = read_file(spec_examples() / file);
    if (!text) GTEST_SKIP() << "the specification's examples are not beside this checkout";
    const trace::ReadWalk read = trace::read_walk(*trace::scan(*text));
    EXPECT_THAT(read.faults, IsEmpty());
    EXPECT_THAT(broken_rules(read.walk.hops), IsEmpty());
    EXPECT_THAT(texts(sharif::audit(read.walk.hops).report.answer), ElementsAre(answer));
  }
}

}  // namespace rootwalk::test
