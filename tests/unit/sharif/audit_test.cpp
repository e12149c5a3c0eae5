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

/// The notes on a walk that breaks no rule.
Texts notes_on(std::vector<trace::Hop> hops) {
  const sharif::Audit audit = sharif::audit(std::move(hops));
  Texts all;
  for (const trace::Fault& fault : audit.faults) all.push_back("FAULT: " + fault.message);
  for (const trace::Fault& note : audit.notes) all.push_back(audit.faults.empty() ? note.message : "");
  return all;
}

auto is_one_note(const char* part) { return ElementsAre(AllOf(HasSubstr(part), Not(StartsWith("FAULT")))); }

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
  EXPECT_THAT(broken_rules({root, silent("2.0.0.2"), said("2.0.0.3", "")}),
              ElementsAre("asked 2.0.0.3, but the next smallest address was 2.0.0.10"));
  EXPECT_THAT(broken_rules({root, said("2.0.0.2", "", "other.z ANY")}),
              ElementsAre(HasSubstr("every query is about h.z")));
  EXPECT_THAT(broken_rules({said("1.0.0.1", "z NS n.z"), said("n.z", "")}),
              ElementsAre(HasSubstr("to be refused")));
  const char* reverse = "4.3.2.1.in-addr.arpa ANY";
  EXPECT_THAT(
      broken_rules({said("1.0.0.1", "arpa NS ns2.z | arpa NS ns10.z", reverse), said("ns3.z", "", reverse)}),
      ElementsAre("asked ns3.z, but the first name in dictionary order was ns10.z"));
  EXPECT_THAT(sharif::audit({found}, ip("1.0.0.1")).faults.at(0).message,
              HasSubstr("not at the root's address, 1.0.0.1"));
}

TEST(Audit, DemandsNoneOfOurOwnChoices) {
  const auto from_root = [](std::string_view lines, std::string_view asked = "h.z ANY") {
    trace::Hop hop = said("1.0.0.1", lines, asked);
    std::swap(hop.reply->answers, hop.reply->additionals);
    return hop;
  };
  const trace::Hop root = from_root("n A 2.0.0.2 | n A 2.0.0.3 | n A 2.0.0.4");
  const auto found = [](const char* server) { return said(server, "h.z A 9.0.0.1"); };
  trace::Hop cut = said("2.0.0.2", "");
  cut.reply->header.truncated = true;
  trace::Hop cut_with_data = said("2.0.0.2", "n A 3.0.0.1");
  cut_with_data.reply->header.truncated = true;
  trace::Hop recursive = found("2.0.0.2");
  recursive.reply->header.recursion_desired = true;

  EXPECT_THAT(notes_on({root, cut, found("2.0.0.3")}), IsEmpty());
  EXPECT_THAT(notes_on({root, cut_with_data, found("2.0.0.2")}), IsEmpty());
  EXPECT_THAT(notes_on({root, silent("2.0.0.2"), silent("2.0.0.2"), found("2.0.0.3")}), IsEmpty());
  EXPECT_THAT(notes_on({root, cut}), is_one_note("not asked again over TCP"));
  EXPECT_THAT(notes_on({root, silent("2.0.0.2")}), is_one_note("no reply from 2.0.0.2"));
  EXPECT_THAT(notes_on({root, silent("2.0.0.2"), found("2.0.0.4")}), is_one_note("out of order"));
  EXPECT_THAT(notes_on({root, said("2.0.0.2", "n A 1.0.0.1"), found("1.0.0.1")}),
              is_one_note("a second time"));
  EXPECT_THAT(notes_on({root, recursive}), is_one_note("recursion desired"));
  EXPECT_THAT(notes_on({found("2.0.0.2")}), is_one_note("may skip the root"));
  trace::Hop unasked = found("2.0.0.2");
  unasked.question.reset();
  EXPECT_THAT(notes_on({root, unasked}), is_one_note("no question"));
  EXPECT_THAT(notes_on({}), is_one_note("empty"));

  const char* reverse = "4.3.2.1.in-addr.arpa ANY";
  const trace::Hop names = from_root("arpa NS a.z | arpa NS b.z", reverse);
  EXPECT_THAT(notes_on({names, said("b.z", "", reverse)}),
              is_one_note("was a.z; that is right only if it has no address"));
  EXPECT_THAT(notes_on({names, said("5.0.0.1", "", reverse)}), is_one_note("the address of a.z"));
  for (const char* lines : {"www.h.z A 9.0.0.1", "h.z A 9.0.0.1"}) {
    EXPECT_THAT(notes_on({from_root(lines, "www.h.z ANY")}), is_one_note("for the request www.www.h.z"));
  }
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
