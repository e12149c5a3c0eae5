#include "grade/checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "dns/decoder.h"
#include "dns/presentation.h"
#include "trace/walk_report.h"

namespace rootwalk::grade {
namespace {

constexpr uint32_t answer_ttl = 3600;

struct FieldValue {
  std::string_view name;
  size_t value;
};

std::vector<FieldValue> fields_of(const dns::Header& header) {
  const auto bit = [](bool flag) { return flag ? size_t{1} : 0; };
  return {{"id", header.id},
          {"QR", bit(header.is_response)},
          {"OPCODE", header.opcode},
          {"AA", bit(header.authoritative)},
          {"TC", bit(header.truncated)},
          {"RD", bit(header.recursion_desired)},
          {"RA", bit(header.recursion_available)},
          {"reserved bits", header.reserved},
          {"RCODE", static_cast<size_t>(header.rcode)},
          {"question count", header.counts[0]},
          {"answer count", header.counts[1]},
          {"authority count", header.counts[2]},
          {"additional count", header.counts[3]}};
}

Complaint compare_fields(std::string_view what, const std::vector<FieldValue>& expected,
                         const std::vector<FieldValue>& found) {
  std::vector<std::string> wrong;
  for (size_t index = 0; index < expected.size(); ++index) {
    if (expected[index].value == found[index].value) continue;
    wrong.push_back(
        fmt::format("{} {} (expected {})", found[index].name, found[index].value, expected[index].value));
  }
  if (wrong.empty()) return std::nullopt;
  return fmt::format("{} has {}", what, join(wrong, ", "));
}

Result<dns::Message> reply_of(const Trial& trial) {
  if (!trial.reply) return Error{"no reply came"};
  Result<dns::Message> reply = dns::decode(*trial.reply);
  if (reply) return reply;
  return Error{fmt::format("the reply, of {} bytes, is no DNS message: {}", trial.reply->size(),
                           reply.error().message)};
}

std::string result_text(const std::optional<dns::Record>& answer) {
  return answer ? to_lower(dns::rdata_to_string(*answer)) : "Refused";
}

std::string result_text(const Trial& trial) {
  const Result<dns::Message> reply = reply_of(trial);
  if (!reply) return reply.error().message;
  if (reply->header.rcode == dns::Rcode::refused) return "Refused";
  if (reply->header.rcode != dns::Rcode::no_error) {
    return fmt::format("RCODE {}", static_cast<int>(reply->header.rcode));
  }
  return reply->answers.empty() ? "RCODE 0 with no answer record" : result_text(reply->answers.front());
}

Complaint require_result(const Trial& trial, const std::vector<std::string>& allowed) {
  const std::string found = result_text(trial);
  if (std::ranges::count(allowed, found) > 0) return std::nullopt;
  return fmt::format("expected {}, but {}{}", join(allowed, " or "), reply_of(trial) ? "got " : "", found);
}

Complaint compare_answers(const dns::Record& expected, const dns::Record& found) {
  if (found.name.wire() != expected.name.wire() || found.type != expected.type ||
      found.rdata != expected.rdata) {
    return fmt::format("expected the record '{}', spelled as the server did, but got '{}'",
                       trace::shown(expected), trace::shown(found));
  }
  return compare_fields("the answer record", {{"class", dns::class_in}, {"TTL", answer_ttl}},
                        {{"class", found.rclass}, {"TTL", found.ttl}});
}

std::string route_text(std::vector<std::string> servers) {
  constexpr size_t most_shown = 10;
  if (servers.size() > most_shown) {
    servers.resize(most_shown);
    servers.emplace_back("more");
  }
  return servers.empty() ? "no server" : join(servers, ", then ");
}

std::string no_query_text(const Trial& trial) {
  return fmt::format("no server was asked about {}{}", trial.probe.names.at(0).to_string(),
                     trial.stray_query.empty() ? "" : "; " + trial.stray_query);
}

}  // namespace

Complaint check_route(const Trial& trial) {
  std::vector<std::string> expected;
  std::vector<std::string> asked;
  for (const Step& step : trial.probe.steps) expected.push_back(step.server.to_string());
  for (const Exchange& exchange : trial.exchanges) {
    if (std::string server = exchange.server.to_string(); asked.empty() || asked.back() != server) {
      asked.push_back(std::move(server));
    }
  }
  if (asked == expected) return std::nullopt;
  if (asked.empty()) {
    return fmt::format("expected a query to the root, {}, but {}", root_address, no_query_text(trial));
  }
  for (size_t index = 0; index < expected.size(); ++index) {
    if (const auto& host = trial.probe.steps[index].host) expected[index] += " (" + host->to_string() + ")";
  }
  return fmt::format("expected it to ask {}, but it asked {}", route_text(expected), route_text(asked));
}

Complaint check_result(const Trial& trial) {
  if (!trial.reply && !trial.probe.needs_reply) return std::nullopt;
  return require_result(trial, {result_text(trial.probe.answer)});
}

Complaint check_result_or_refusal(const Trial& trial) {
  return require_result(trial, {result_text(trial.probe.answer), "Refused"});
}

Complaint check_reply_form(const Trial& trial) {
  const std::optional<dns::Record>& answer = trial.probe.answer;
  if (!trial.reply || trial.reply->size() < dns::header_size) return check_result(trial);
  dns::Header header{.id = trial.probe.id(), .is_response = true};
  header.rcode = answer ? dns::Rcode::no_error : dns::Rcode::refused;
  header.counts[1] = answer ? 1 : 0;
  if (auto wrong = compare_fields("the reply's header", fields_of(header),
                                  fields_of(dns::Header::read(*trial.reply)))) {
    return wrong;
  }
  const Result<dns::Message> reply = reply_of(trial);
  if (!reply) return reply.error().message;
  if (auto wrong = answer ? compare_answers(*answer, reply->answers.at(0)) : std::nullopt) return wrong;
  // Compression is allowed, and only makes it shorter.
  constexpr size_t fixed_fields = 10;
  const size_t size = dns::header_size + (answer ? answer->size() + fixed_fields : 0);
  if (trial.reply->size() <= size) return std::nullopt;
  return fmt::format("expected the reply to end after {} bytes, but it has {}", size, trial.reply->size());
}

Complaint check_query_type(const Trial& trial) {
  if (trial.exchanges.empty()) return no_query_text(trial);
  for (const Exchange& each : trial.exchanges) {
    const std::string query = "the query to " + each.server.to_string();
    if (auto wrong = compare_fields(
            query, {{"QTYPE", static_cast<size_t>(dns::Type::any)}, {"QCLASS", dns::class_in}},
            {{"QTYPE", static_cast<size_t>(each.question.type)}, {"QCLASS", each.question.qclass}})) {
      return wrong;
    }
  }
  return std::nullopt;
}

Complaint check_query_header(const Trial& trial) {
  if (trial.exchanges.empty()) return no_query_text(trial);
  for (const Exchange& each : trial.exchanges) {
    const std::string query = "the query to " + each.server.to_string();
    const dns::Header expected{.id = each.header.id, .counts = {1, 0, 0, 0}};
    if (auto wrong = compare_fields(query, fields_of(expected), fields_of(each.header))) return wrong;
  }
  return std::nullopt;
}

Complaint check_ids_differ(std::span<const Trial> trials) {
  std::set<uint16_t> ids;
  for (const Trial& trial : trials) {
    if (trial.exchanges.empty()) return no_query_text(trial);
    for (const Exchange& each : trial.exchanges) ids.insert(each.header.id);
  }
  if (ids.size() > 1) return std::nullopt;
  return fmt::format("Expected fresh ids, but all queries of {} walks had the id {}", trials.size(),
                     *ids.begin());
}

Complaint check_overlap(std::span<const Trial> trials) {
  for (const Trial& one : trials) {
    for (const Trial& other : trials) {
      if (&one == &other || one.exchanges.empty() || other.exchanges.empty()) continue;
      const Exchange& waiting = one.exchanges.front();
      const Instant sent_at = other.exchanges.front().received_at;
      if (waiting.received_at <= sent_at && sent_at < waiting.answered_at) return std::nullopt;
    }
  }
  return fmt::format("{} requests came at once, but no walk began while another waited for the root's reply",
                     trials.size());
}

}  // namespace rootwalk::grade
