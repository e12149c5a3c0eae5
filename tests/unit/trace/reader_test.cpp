#include "trace/reader.h"

#include <regex>

#include "sharif/audit.h"
#include "support/random_message.h"
#include "support/testing.h"
#include "trace/diff.h"
#include "trace/txt.h"
#include "trace/writer.h"

namespace rootwalk::test {
namespace {

std::string sample_trace() {
  const dns::Message reply{.header = {.id = 7, .is_response = true, .counts = {1, 3, 0, 0}},
                           .questions = {question("h.z ANY")},
                           .answers = records("h.z A 10.0.0.1 | h.z MX 5 m.z | h.z TXT \"a \"")};
  return trace::to_text({{{.server = "10.0.0.9", .reply = reply}}});
}

std::string edited(const std::string& pattern, const std::string& replacement) {
  return std::regex_replace(sample_trace(), std::regex(pattern), replacement);
}

Texts faults_in(const std::string& text) {
  Texts all;
  for (const trace::Fault& fault : trace::read_walk(*trace::scan(text)).faults) {
    all.push_back(std::to_string(fault.line) + ": " + fault.message);
  }
  return all;
}

std::vector<trace::Difference> differences_from_sample(const std::string& text) {
  return trace::diff(*trace::scan(sample_trace()), *trace::scan(text));
}

/// The sample, with this written behind `rdata : ` of its TXT record.
std::string with_txt(const std::string& written, size_t length) {
  std::string text = sample_trace();
  const std::string old = "\2a \nrdlength : 3";
  return text.replace(text.find(old), old.size(), written + "\nrdlength : " + std::to_string(length));
}

Bytes txt_in(const std::string& text) {
  return trace::read_walk(*trace::scan(text)).walk.hops.at(0).reply->answers.at(2).rdata;
}

}  // namespace

TEST(TraceReader, AnyWalkComesBackAsItWasWritten) {
  RandomMessages random(5);
  for (int round = 0; round < 200; ++round) {
    trace::Walk walk;
    for (size_t left = random.below(4); left > 0; --left) {
      walk.hops.push_back({.server = random.name().to_string()});
      if (random.below(5) > 0) walk.hops.back().reply = random.message();
    }
    const std::string text = trace::to_text(walk);
    const trace::ReadWalk read = trace::read_walk(*trace::scan(text));
    ASSERT_THAT(faults_in(text), IsEmpty());
    ASSERT_EQ(read.walk.hops.size(), walk.hops.size());
    for (size_t index = 0; index < walk.hops.size(); ++index) {
      auto expected = walk.hops[index].reply;
      for (size_t section = 0; expected && section < 3; ++section) {
        for (dns::Record& record : *expected->sections().at(section)) {
          if (trace::format::name_of(record.type).empty()) record.rdata.clear();  // The format leaves it out.
        }
      }
      ASSERT_EQ(read.walk.hops[index].server, walk.hops[index].server);
      ASSERT_TRUE(read.walk.hops[index].reply == expected) << text;
    }
  }
}

TEST(TraceReader, ReportsOtherProgramsHabitsOnceAndReadsOn) {
  for (const auto& [text, habit] : {std::pair{edited("\n", "\r\n"), "CRLF"},
                                    {"\xef\xbb\xbf" + sample_trace(), "byte-order mark"},
                                    {edited("\n([a-z])", "\n    $1"), "indented"},
                                    {edited("(:.*)\n", "$1  \n"), "spaces around the value"},
                                    {edited("={15}", "====="), "has 5 '='"},
                                    {edited("\n\\{", "\n\n{"), "blank line"}}) {
    EXPECT_THAT(faults_in(text), ElementsAre(HasSubstr(habit)));
    EXPECT_EQ(trace::to_text(trace::read_walk(*trace::scan(text)).walk), sample_trace()) << habit;
    EXPECT_THAT(differences_from_sample(text), IsEmpty()) << habit;
  }
}

TEST(TraceReader, NamesTheLineOfEachFaultOfForm) {
  EXPECT_THAT(faults_in(edited("answer count : 3", "answer count : 4")),
              ElementsAre("7: answer count is 4, but ANSWER holds 3 items"));
  EXPECT_THAT(faults_in(edited("id : 7\n", "")), ElementsAre("5: the key 'id' is missing from this item"));
  EXPECT_THAT(faults_in(edited("(id : 7\n)(.*\n)", "$2$1")),
              ElementsAre(StartsWith("10: keys go in alphabetical order")));
  EXPECT_THAT(faults_in(edited("True", "true")), ElementsAre("11: is response: 'true' is written 'True'"));
  EXPECT_THAT(faults_in(edited("10.0.0.1", "10.0.0")),
              ElementsAre("34: rdata: '10.0.0' is not an IPv4 address"));
  EXPECT_THAT(faults_in(edited("QUESTION\n=+\n", "QUESTION\n")),
              ElementsAre("22: expected a rule, but found '{'"));
  EXPECT_THAT(faults_in(edited("ADDITIONAL[^]*", "")),
              ElementsAre(HasSubstr("ends where ADDITIONAL should follow")));
  EXPECT_THAT(faults_in(edited("10.0.0.9", "ns.z.")), ElementsAre("1: 'ns.z.' is written 'ns.z'"));
  EXPECT_EQ(trace::read_walk(*trace::scan(edited("Class : 1", "Class : IN"))).walk.hops.at(0).question,
            question("h.z ANY"));
  EXPECT_FALSE(trace::scan("some other file\n"));
}

TEST(TraceDiff, IgnoresOnlyWhatTheHandoutAllows) {
  EXPECT_THAT(differences_from_sample(edited("(id|ttl|rdlength) : \\d+", "$1 : 99")), IsEmpty());
  const std::string reordered = edited("(\\{\nclass[^}]*type : A\n\\}\n)([^=]*)", "$2$1");
  ASSERT_NE(reordered, sample_trace());
  EXPECT_THAT(differences_from_sample(reordered), IsEmpty());
  for (const auto& [pattern, replacement, line] : {std::tuple{"10.0.0.9", "10.0.0.8", 1},
                                                   {"10.0.0.1", "10.0.0.2", 34},
                                                   {"Preference : 5", "Preference : 6", 42},
                                                   {"authoritative : False", "authoritative : True", 10},
                                                   {"QUESTION\n", "QUESTION\nwhat\n", 22}}) {
    const auto differences = differences_from_sample(edited(pattern, replacement));
    ASSERT_THAT(differences, SizeIs(1)) << pattern;
    EXPECT_EQ(differences[0].right.line, static_cast<size_t>(line));
  }
  EXPECT_THAT(differences_from_sample(edited("(id|ttl) : .*\n", "")), SizeIs(4));
  EXPECT_THAT(differences_from_sample(sample_trace() + sample_trace()), SizeIs(1));
}

TEST(TraceReader, TakesTxtRawOrEscapedByItsLength) {
  RandomMessages random(6);
  Texts strings{"",
                "\n",
                "\r",
                "\r\n}\n",
                "x\nrdlength : 2\nttl : 1\ntype : TXT\n}\n{\nrdata : \1y",
                "connecting to 1.2.3.4\n"};
  for (size_t size = 0; size < 256; ++size) strings.push_back(random.bytes(size));
  for (const std::string& string : strings) {
    const Bytes rdata = static_cast<char>(string.size()) + string + "\n0123456789";
    std::string escaped;
    trace::append_txt(escaped, rdata);
    const std::string raw = with_txt(rdata, rdata.size());
    ASSERT_THAT(faults_in(raw), IsEmpty()) << raw;
    ASSERT_EQ(txt_in(raw), rdata);
    ASSERT_THAT(trace::diff(*trace::scan(raw), *trace::scan(with_txt(escaped, rdata.size()))), IsEmpty());
  }
  EXPECT_EQ(txt_in(with_txt(R"(\004a\013\010b)", 5)), "\4a\r\nb");
  EXPECT_EQ(txt_in(with_txt("\3\r\n\xc3\x88", 4)), "\3\r\n\xc8");
  EXPECT_EQ(txt_in(with_txt("\\002a\xc3\x88", 3)), "\2a\xc8");
  EXPECT_EQ(txt_in(std::regex_replace(with_txt("\n0123456789", 11), std::regex("\n"), "\r\n")),
            "\n0123456789");
  EXPECT_THAT(faults_in(with_txt("\n0123456789", 11) + "what\n"), ElementsAre(StartsWith("67: expected")));
  EXPECT_THAT(faults_in(with_txt("v=spf1", 7)),
              ElementsAre(StartsWith("55: rdlength is 7, but this text has 6 bytes")));
  EXPECT_THAT(faults_in(with_txt("\n0123", 11)),
              ElementsAre(HasSubstr("rdlength is 11, but this text has 5 bytes")));
  EXPECT_THAT(trace::read_walk(*trace::scan(with_txt("?ab", 3))).notes, SizeIs(1));
  EXPECT_THAT(trace::diff(*trace::scan(with_txt("\t12345678x", 10)), *trace::scan(with_txt("12345678x", 10))),
              SizeIs(1));
}

TEST(TraceReader, AllowsWhatTheHandoutLeavesOpen) {
  EXPECT_THAT(faults_in(edited("rdata :\n", "rdata : \n")), IsEmpty());
  EXPECT_THAT(faults_in(edited("name : h.z", "name :")), IsEmpty());
  EXPECT_THAT(faults_in(edited("m\\.z", "m;n o.z")), IsEmpty());
}

TEST(TraceReader, AFileCutInsideAHopLeadsToNoConclusion) {
  const std::string whole = sample_trace();
  const std::string twice = whole + whole;
  const size_t first_rule_end = whole.find("HEADER");
  for (size_t size = whole.size() + 1; size < twice.size() - trace::format::rule.size(); ++size) {
    if (size == whole.size() + first_rule_end || size + 1 == whole.size() + first_rule_end) {
      continue;  // A silent server.
    }
    const trace::ReadWalk read = trace::read_walk(*trace::scan(twice.substr(0, size)));
    const sharif::Audit audit = sharif::audit(read.walk.hops);
    ASSERT_THAT(read.faults, Not(IsEmpty())) << size;
    ASSERT_THAT(audit.report.conclusion(), StartsWith("Cut short"))
        << twice.substr(whole.size(), size - whole.size());
    ASSERT_TRUE(audit.report.answer.empty() && audit.faults.empty()) << size;
  }
}

}  // namespace rootwalk::test
