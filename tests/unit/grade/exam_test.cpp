#include "grade/exam.h"

#include <map>
#include <set>

#include "base/text.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "grade/start_watch.h"
#include "sharif/rules.h"
#include "support/testing.h"
#include "trace/writer.h"

namespace rootwalk::test {

/// A solution of the assignment with no sockets, on a clock of its own. Each hook can plant a mistake.
class GradedSolution : public testing::Test {
 protected:
  struct File {
    Instant written_at;
    std::string text;
  };

  /// The names of the cases that it fails.
  Texts failures() {
    grade::Exam exam;
    const Instant began_at = now;
    exam.begin(now + 28s);
    const auto read_trace = [&](uint16_t id) -> std::optional<Result<std::string>> {
      const auto file = files.find(id);
      if (file == files.end() || file->second.written_at > now) return std::nullopt;
      return file->second.text;
    };
    do {
      while (grade::Trial* trial = exam.take_due(now)) serve(exam, *trial);
      now += 50ms;
    } while (exam.goes_on(now, read_trace));
    took = now - began_at;
    files.clear();
    Texts failed;
    why.clear();
    for (const grade::Verdict& verdict : exam.verdicts(output)) {
      if (verdict.has_passed()) continue;
      failed.push_back(verdict.name);
      why += verdict.why + "\n";
    }
    return failed;
  }

  void serve(grade::Exam& exam, grade::Trial& trial) {
    const Bytes& request = trial.probe.request;
    const auto asked = dns::decode_question(request);
    if (!asked) return;
    const dns::Header header = dns::Header::read(request);
    dns::Message reply{.header = {.id = header.id, .is_response = true, .rcode = dns::Rcode::refused}};
    if (!header.is_response && header.opcode == 0) {
      trace::Walk walk;
      if (const auto found = walk_to(exam.hierarchy(), sharif::Goal::of_request(asked->name), walk)) {
        reply.header.rcode = dns::Rcode::no_error;
        reply.answers = {dns::Record::of(found->name, found->type, 3600, found->rdata)};
      }
      on_walk(walk);
      files[header.id] = {now + trace_delay, on_trace(trace::to_text(walk))};
    }
    on_reply(reply);
    if (does_reply(trial.probe)) exam.take_reply(trial, dns::encode(reply), now);
  }

  std::optional<dns::Record> walk_to(grade::Hierarchy& servers, const sharif::Goal& goal, trace::Walk& walk) {
    sharif::NextStep step{.candidates = {ip(grade::root_address)}};
    while (!step.answer && !step.candidates.empty() && walk.hops.size() < 16) {
      const sharif::Candidate server = choose(step.candidates);
      const auto* host = std::get_if<dns::Name>(&server);
      const IpAddress address = host == nullptr ? std::get<IpAddress>(server)
                                                : ask(servers, ip("127.0.0.1"), {.questions = {{*host}}})
                                                      .value()
                                                      .answers.at(0)
                                                      .address()
                                                      .value();
      dns::Message query{.header = {.id = ++last_id}, .questions = {{goal.name, Type::any}}};
      on_query(query);
      walk.hops.push_back({sharif::to_string(server), ask(servers, address, query)});
      if (!walk.hops.back().reply) return std::nullopt;
      step = sharif::apply_rules(goal, *walk.hops.back().reply);
    }
    return step.answer;
  }

  std::optional<dns::Message> ask(grade::Hierarchy& servers, const IpAddress& address,
                                  const dns::Message& query) {
    const auto response = servers.respond(address, dns::encode(query), Transport::udp, now);
    if (!response) return std::nullopt;
    if (is_serial) now += response->delay;
    const auto reply = dns::decode(response->wire);
    return reply ? std::optional(*reply) : std::nullopt;
  }

  static auto replacing(std::string from, std::string to) {
    return [from = std::move(from), to = std::move(to)](std::string text) {
      for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
        text.replace(at, from.size(), to);
      }
      return text;
    };
  }

  using Candidates = std::vector<sharif::Candidate>;
  std::function<sharif::Candidate(const Candidates&)> choose = [](const Candidates& all) {
    return all.front();
  };
  std::function<void(dns::Message&)> on_query = [](dns::Message&) {};
  std::function<void(dns::Message&)> on_reply = [](dns::Message&) {};
  std::function<void(trace::Walk&)> on_walk = [](trace::Walk&) {};
  std::function<std::string(std::string)> on_trace = std::identity();
  std::function<bool(const grade::Probe&)> does_reply = [](const grade::Probe&) { return true; };
  Duration trace_delay{};
  bool is_serial = false;
  std::string output;

  Instant now = Instant() + 1h;
  Duration took{};
  std::string why;
  std::map<uint16_t, File> files;
  uint16_t last_id = 0;
};

TEST(GradeCases, HaveNamesAndIdsOfTheirOwnAndRepliesThatFit512Bytes) {
  std::set<std::string> names;
  std::set<uint16_t> ids;
  for (const grade::Case& each : grade::all_cases()) {
    EXPECT_TRUE(names.insert(each.name).second) << each.name;
    for (const grade::Probe& probe : each.probes) {
      EXPECT_TRUE(ids.insert(probe.id()).second) << each.name;
      for (const grade::Step& step : probe.steps) {
        EXPECT_LT(dns::encode(step.reply).size(), 450U) << each.name;
      }
    }
  }
}

TEST_F(GradedSolution, ARightOnePassesAtOnce) {
  EXPECT_THAT(failures(), IsEmpty()) << why;
  EXPECT_LT(took, 2s);
}

TEST_F(GradedSolution, WhatTheHandoutLeavesOpenPasses) {
  trace_delay = 1500ms;
  on_trace = [](const std::string& text) {
    return replacing("rdata :\n", "rdata : \n")(text.substr(0, text.size() - 1));
  };
  on_walk = [](trace::Walk& walk) {
    for (trace::Hop& hop : walk.hops) {
      if (hop.reply) std::ranges::reverse(hop.reply->answers);
    }
  };
  EXPECT_THAT(failures(), IsEmpty()) << why;
}

TEST_F(GradedSolution, AddressesOrderedAsTextCostOnlyTheirCases) {
  choose = [](const Candidates& all) {
    return std::ranges::min(all, {}, [](const auto& each) { return to_lower(sharif::to_string(each)); });
  };
  EXPECT_THAT(failures(),
              ElementsAre("walk: the smallest address is asked", "reverse: addresses come before names"));
  EXPECT_THAT(
      why, HasSubstr(
               "expected it to ask 198.18.0.53, then 9.30.20.250, but it asked 198.18.0.53, then 100.0.0.1"));
}

TEST_F(GradedSolution, EachFieldOfAQueryCounts) {
  on_query = [](dns::Message& query) {
    query.header = {.id = 7, .recursion_desired = true};
    query.questions[0].type = Type::a;
  };
  EXPECT_THAT(failures(),
              ElementsAre("queries: type 255 and class 1", "queries: no flags", "queries: fresh ids"));
  EXPECT_THAT(why, AllOf(HasSubstr("QTYPE 1 (expected 255)"), HasSubstr("RD 1 (expected 0)"),
                         HasSubstr("had the id 7")));
}

TEST_F(GradedSolution, EachFieldOfAReplyCounts) {
  on_reply = [](dns::Message& reply) {
    for (dns::Record& record : reply.answers) record.ttl = 60;
  };
  EXPECT_THAT(failures(), ElementsAre("reply: an address", "reply: a name"));
  EXPECT_THAT(why, HasSubstr("TTL 60 (expected 3600)"));
  on_reply = [](dns::Message& reply) { reply.header.recursion_available = reply.answers.empty(); };
  EXPECT_THAT(failures(), ElementsAre("reply: Refused", "refused: QR is 1", "refused: OPCODE is not 0"));
}

TEST_F(GradedSolution, ATraceIsHeldToThePacketsThatWereSent) {
  on_trace = replacing("Retry interval : 602", "Retry interval : 3601");
  EXPECT_THAT(failures(), ElementsAre("trace: SOA"));
  EXPECT_THAT(why, HasSubstr("expected 'name : soa.test, type : SOA, Retry interval : 602', but found"));
  on_trace = replacing("ttl : 604800", "ttl : 3600");
  EXPECT_THAT(failures(), ElementsAre("trace: compressed names"));
  on_trace = replacing("0db8:0000:0000:0000", "db8:");
  EXPECT_THAT(failures(), ElementsAre("trace: AAAA"));
}

TEST_F(GradedSolution, ATraceThatComesTooLateIsMissing) {
  trace_delay = 10s;
  EXPECT_THAT(failures(), AllOf(Contains("trace: named after the id"), Not(Contains("reply: an address"))));
}

TEST_F(GradedSolution, OneRequestAtATimeAndOutputAreSeen) {
  is_serial = true;
  output = "\x1b[2Jlistening\r\n";
  EXPECT_THAT(failures(), ElementsAre("requests at the same time", "nothing on standard output"));
  EXPECT_THAT(why, HasSubstr(R"('\027[2Jlistening')"));
}

TEST_F(GradedSolution, MissingRepliesAreAwaitedOnlySoLong) {
  does_reply = [](const grade::Probe& probe) { return !probe.is_slow; };
  EXPECT_THAT(failures(), ElementsAre("a silent server gives way, or Refused", "a silent server"));
  EXPECT_THAT(took, AllOf(testing::Ge(15s), testing::Lt(17s)));
  does_reply = [](const grade::Probe& probe) { return probe.id() == 40001; };
  EXPECT_THAT(failures(), Contains("reply: an address"));
  EXPECT_LE(took, 28s + 50ms);
}

TEST_F(GradedSolution, TheFirstReplyMayTakeLong) {
  grade::Exam exam;
  exam.begin(now + 28s);
  ASSERT_NE(exam.take_due(now), nullptr);
  EXPECT_EQ(exam.take_due(now + 9s), nullptr);
  EXPECT_NE(exam.take_due(now + 10s), nullptr);
  EXPECT_TRUE(exam.has_had_no_reaction());
}

TEST(GradeStartWatch, ABuildHasItsOwnLimitAndIdlingCountsAgainstTheCases) {
  Instant now;
  grade::StartWatch watch(now, 300s);
  watch.note(now += 200s, {.ticks = 1});
  watch.note(now += 99s, {.ticks = 1, .is_running = true});
  watch.note(now += 14s, {.ticks = 1});
  EXPECT_EQ(watch.overrun(), std::nullopt);
  EXPECT_EQ(watch.time_for_cases(), 14s);

  grade::StartWatch idle = watch;
  idle.note(now + 1s, {.ticks = 1});
  EXPECT_EQ(idle.overrun(), "it sat idle for 15 seconds");
  watch.note(now + 1s, {.ticks = 2});
  EXPECT_EQ(watch.overrun(), "it was still busy after 300 seconds (--build-time)");
}

}  // namespace rootwalk::test
