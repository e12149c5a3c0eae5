#include "sharif/audit.h"

#include <fmt/format.h>

#include <algorithm>

#include "sharif/replay.h"
#include "trace/typed_look_up.h"

namespace rootwalk::sharif {
namespace {

using trace::Hop;

void check_packet(Audit& audit, const Hop& hop, const dns::Name& name) {
  if (hop.reply && !hop.reply->header.is_response) {
    audit.faults.push_back({hop.line, "this packet is not a response, so it was not to be traced"});
  }
  if (hop.reply && (hop.reply->header.recursion_desired || hop.reply->header.opcode != 0)) {
    audit.notes.push_back({hop.line,
                           "the reply has 'recursion desired' or an opcode, so the query probably had too; "
                           "the handout's examples have neither"});
  }
  if (hop.reply && !hop.question && hop.reply->header.rcode == dns::Rcode::no_error &&
      !hop.reply->header.truncated) {
    audit.notes.push_back(
        {hop.line, "the reply has no question, so nothing shows that it answers this query"});
  }
  const dns::Question right{name, dns::Type::any};
  if (!hop.question || *hop.question == right) return;
  audit.faults.push_back(
      {hop.line,
       fmt::format(
           "asked about {} with type {} and class {}, but every query is about {} with type 255 and class 1",
           hop.question->name.to_string(), static_cast<int>(hop.question->type), hop.question->qclass,
           name.to_string())});
}

/// A name in the reply that the internet's root servers would leave to others.
std::optional<dns::Name> name_below_root(const dns::Message& reply) {
  if (!reply.answers.empty() && !reply.answers.front().name.is_root()) return reply.answers.front().name;
  for (const dns::Record& record : reply.authorities) {
    const size_t labels =
        record.name.label_count() - (record.name.is_within(dns::known_name("arpa")) ? 1 : 0);
    if ((record.type == dns::Type::ns && labels > 1) || (record.type == dns::Type::soa && labels > 0)) {
      return record.name;
    }
  }
  return std::nullopt;
}

void check_start(Audit& audit, const std::optional<IpAddress>& root) {
  const Hop& first = audit.report.hops.front();
  const auto deep_name = first.reply && !root ? name_below_root(*first.reply) : std::nullopt;
  if (first.is_cut_short) return;
  if (!first.address || (root && first.address != root)) {
    audit.faults.push_back({first.line, fmt::format("the walk starts at {}, not at the root's address{}",
                                                    first.server, root ? ", " + root->to_string() : "")});
  } else if (deep_name) {
    audit.notes.push_back(
        {first.line, fmt::format("the first server, {}, already knows {}, so the walk may skip the root; "
                                 "--root IP checks that",
                                 first.server, deep_name->to_string())});
  }
}

/// A trace does not keep the request, and several requests can lead to one query. A walk is right if it is
/// right for any of them.
void replay_for_any_request(Audit& audit, const dns::Name& asked) {
  const size_t line = audit.report.hops.front().line;
  const Goal plain = Goal::of_query(asked);
  const Goal rewritten = Goal::of_request(asked);
  if (rewritten.name != asked) {
    audit.notes.push_back(
        {line,
         fmt::format("asked about {0}, as for the request www.{0}; for the request {0} we ask about {1}",
                     asked.to_string(), rewritten.name.to_string())});
  }
  Audit other = audit;
  const size_t other_faults = audit.faults.size();
  replay(audit, plain);
  if (audit.faults.size() == other_faults ||
      (!plain.is_reverse && (rewritten.is_reverse || rewritten.name == asked))) {
    return;
  }

  // Either `www.` was kept in the query and dropped to compare, or it was dropped from a reverse name.
  replay(other, plain.is_reverse ? Goal{asked, false} : rewritten);
  if (other.faults.size() > other_faults) return;
  if (plain.is_reverse) {
    other.notes.push_back(
        {line, "this is a forward walk, which is right only for the request www." + asked.to_string()});
  }
  audit = std::move(other);
}

/// Its faults stand, but the strict rules cannot say why it went where it did, or how it ended.
void retell_if_lenient(Audit& audit, trace::WalkReport untold, const dns::Name& asked) {
  Audit lenient{std::move(untold)};
  replay_leniently(lenient, Goal::of_query(asked));
  if (!lenient.faults.empty()) return;
  audit.report = std::move(lenient.report);
  audit.notes.push_back({audit.report.hops.front().line,
                         "this walk keeps the rules of --lenient, which are not the handout's"});
}

}  // namespace

Audit audit(std::vector<Hop> hops, const std::optional<IpAddress>& root) {
  Audit result{.report = {.is_sharif = true, .hops = std::move(hops)}};
  trace::WalkReport& report = result.report;
  if (report.hops.empty()) {
    report.explanation =
        "the file is empty, so no server was asked: the request had no readable question, or a cache "
        "answered it.";
    result.notes.push_back(
        {1, "the file is empty, which is right only for a request with no readable question"});
    return result;
  }
  const auto first =
      std::ranges::find_if(report.hops, [](const Hop& hop) { return hop.question.has_value(); });
  if (first != report.hops.end()) report.question = first->question;
  const auto asks_for_any = [](const Hop& hop) {
    return hop.question && hop.question->type == dns::Type::any;
  };
  if (report.question &&
      (report.question->type == dns::Type::ns || std::ranges::none_of(report.hops, asks_for_any))) {
    report.is_sharif = false;
    result.faults.push_back(
        {first->line, fmt::format("asked with Query Type {}, but a Sharif walk asks with 255",
                                  static_cast<int>(report.question->type))});
    trace::retell_typed_look_up(report);
  } else {
    const dns::Name name = report.question ? report.question->name : dns::Name();
    check_start(result, root);
    const size_t faults_of_start = result.faults.size();
    for (const Hop& hop : report.hops) check_packet(result, hop, name);
    trace::WalkReport untold = report;
    replay_for_any_request(result, name);
    if (result.faults.size() > faults_of_start) retell_if_lenient(result, std::move(untold), name);
  }
  if (report.is_cut_short()) {
    report.explanation = "the file ends in the middle of a hop, so it does not tell how the walk ended.";
  }
  std::ranges::stable_sort(result.notes, {}, &trace::Fault::line);
  std::ranges::stable_sort(result.faults, {}, &trace::Fault::line);
  return result;
}

}  // namespace rootwalk::sharif
