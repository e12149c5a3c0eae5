#include "admin/request_report.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "admin/dates.h"
#include "base/text.h"
#include "dns/decoder.h"
#include "dns/presentation.h"
#include "trace/timing.h"

namespace rootwalk::admin {
namespace {

using history::RequestRecord;
using history::ResultKind;
using trace::Json;
using trace::text_or_null;
using Role = history::WalkLink::Role;

/// Empty if it was turned away.
std::string_view source_word(const RequestRecord::Head& head) {
  constexpr std::array<std::string_view, 6> words{"servers", "servers", "cache", "redis", "cache", "local"};
  if (head.is_cached_failure && head.result == ResultKind::failed) return "held";
  return head.source ? words.at(static_cast<size_t>(*head.source)) : "";
}

std::string_view protocol_of(const RequestRecord::Head& head) {
  return head.is_tp2 ? "TP2" : to_string(head.transport);
}

dns::Message reply_of(const RequestRecord& request) {
  Result<dns::Message> reply = dns::decode(request.reply);
  return reply ? std::move(*reply) : dns::Message();
}

trace::Ending ending_of(const RequestRecord& request) {
  const dns::Message reply = reply_of(request);
  return {.result = request.head.result,
          .rcode = reply.header.rcode,
          .records = dns::to_records(dns::to_sets(reply.answers)),
          .is_local = request.head.source == AnswerSource::local_zone,
          .reason = std::string(request.reason),
          .rule = std::string(request.rule),
          .blamed_zone = request.head.blames_zone ? dns::Name::from_wire(request.failed_zone) : std::nullopt};
}

/// Its reason, its rule, or the start of its answer.
std::string detail_of(const RequestRecord& request) {
  constexpr size_t longest_data = 60;
  if (!request.reason.empty()) return std::string(request.reason);
  if (!request.rule.empty()) return fmt::format("by the rule at {}", request.rule);
  if (request.head.result != ResultKind::answered) return "";
  const dns::RRsets sets = dns::to_sets(reply_of(request).answers);
  if (sets.empty()) return "";
  const std::string data = dns::rdata_to_string(sets.back().record());
  const size_t others = sets.back().rdatas.size() - 1;
  return data.substr(0, longest_data) + (data.size() > longest_data ? "..." : "") +
         (others > 0 ? fmt::format(" and {} more", others) : "");
}

Json time_shares_json(const std::vector<trace::Hop>& hops, Duration total) {
  Json shares = Json::array();
  for (const trace::TimeShare& share : trace::share_time(hops, total)) {
    shares.push_back({{"server", text_or_null(share.server)},
                      {"replied", share.got_reply},
                      {"ms", in_milliseconds(share.time)}});
  }
  return shares;
}

}  // namespace

std::string line_of(const RequestRecord& request) {
  const RequestRecord::Head& head = request.head;
  const std::optional<dns::Question> question = request.question();
  std::string client = head.client.address.to_string();
  if (!request.device.empty()) client += fmt::format("({})", request.device);
  const std::string line =
      fmt::format("{}  {:<15} {:<5} {:<9} {:<7} {:>7}  {}  {}", local_text(head.date), client,
                  protocol_of(head), to_string(head.result), head.source ? source_word(head) : "-",
                  head.took > Duration() ? trace::time_text(head.took) : "0 ms",
                  question ? dns::to_string(*question) : "-", detail_of(request));
  return printable(trim(line));
}

Json json_of(const RequestRecord& request) {
  const RequestRecord::Head& head = request.head;
  const std::optional<dns::Question> question = request.question();
  return {{"id", static_cast<uint64_t>(head.id)},
          {"time", precise_utc_text(head.date)},
          {"client", head.client.address.to_string()},
          {"device", text_or_null(printable(request.device))},
          {"port", head.client.port},
          {"protocol", to_lower(protocol_of(head))},
          {"message_id", head.message_id},
          {"name", text_or_null(question ? question->name.to_string() : "")},
          {"type", text_or_null(question ? dns::to_string(question->type) : "")},
          {"result", to_string(head.result)},
          {"rcode", text_or_null(request.rcode())},
          {"source", text_or_null(source_word(head))},
          {"took_ms", in_milliseconds(head.took)},
          {"slow", request.is_slow()},
          {"used_speculation", head.has_used_speculation},
          {"rule", text_or_null(request.rule)},
          {"detail", text_or_null(detail_of(request))}};
}

RequestReport::RequestReport(const RequestRecord& request, const history::WalkSnapshot& walks, bool is_sharif)
    : request_(request), report_{request.question(), is_sharif && !request.head.is_tp2} {
  if (std::optional<history::WalkLink> link = history::find_walk_behind(request, walks)) {
    role_ = link->role;
    walk_ = std::move(link->walk.head);
    report_.hops = std::move(link->walk.hops);
    // The walk's verdict is on what servers said to its own question.
    const bool is_its_answer = request.rule.empty() && walk_->question == report_.question;
    if (is_its_answer || request.has_failed()) report_.trust = std::move(link->walk.trust);
  }
  ending_of(request).tell(report_);
}

std::string RequestReport::asker() const {
  const RequestRecord::Head& head = request_.head;
  return fmt::format("Asked by {}{} over {}, with id {}{}.", head.client.to_string(),
                     request_.device.empty() ? "" : " (" + printable(request_.device) + ")",
                     protocol_of(head), head.message_id,
                     request_.is_checking_disabled() ? " and CD, which turns validation off" : "");
}

std::string RequestReport::origin(std::string_view where) const {
  const RequestRecord::Head& head = request_.head;
  const bool is_told = walk_ && walk_->is_speculative && role_ == Role::filled_cache;
  std::string sentence = walk_ ? origin_by_walk(where) : origin_without_walk();
  if (is_told || !head.has_used_speculation) return sentence;
  return sentence + (head.source == AnswerSource::cache
                         ? " It was ready because a speculative walk had renewed it."
                         : " A speculative walk had a head start on a part of it.");
}

std::string RequestReport::origin_without_walk() const {
  const RequestRecord::Head& head = request_.head;
  if (request_.is_archived) return "The query log has the request, but keeps no walks.";
  if (head.is_cached_failure) {
    return "No server was asked, as none was known to work. The history holds no walk that found that out.";
  }
  if (head.walk != history::WalkId()) return "Servers were asked, but that walk is no longer held.";
  if (head.source == AnswerSource::shared_cache) return "From Redis, where a replica had put it.";
  if (head.source == AnswerSource::stale_cache) {
    return "From the cache, while a look-up went on. That walk has not ended, or is no longer held.";
  }
  if (head.cached_at == Instant()) return "No server was asked.";
  const bool is_denial = head.result == ResultKind::nxdomain || head.result == ResultKind::nodata;
  return std::string("From the cache. No walk that put it there is held") +
         (is_denial ? "; a denial can also follow from the cached proof of another (RFC 8198)." : ".");
}

std::string RequestReport::origin_by_walk(std::string_view where) const {
  const std::string age = span_text(request_.head.ended_at - walk_->ended_at);
  const bool is_the_same = report_.is_sharif ? walk_->question.name == report_.question.value().name
                                             : walk_->question == report_.question;
  const std::string subject =
      report_.is_sharif ? walk_->question.name.to_string() : dns::to_string(walk_->question);
  const std::string walk = fmt::format("the {}walk {}{}", walk_->is_speculative ? "speculative " : "", where,
                                       is_the_same ? "" : " (for " + subject + ")");
  switch (role_) {
    case Role::own: return fmt::format("It waited for {}.", walk);
    case Role::filled_cache:
      return walk_->is_speculative
                 ? fmt::format("It was ready because {} had renewed it {} before.", walk, age)
                 : fmt::format("From the cache, which {} had filled {} before.", walk, age);
    case Role::failed_first: return fmt::format("No server was asked: {} had failed {} before.", walk, age);
    case Role::went_on: break;
  }
  return fmt::format("It stopped waiting for {}, which {} later.", walk,
                     walk_->has_failed() ? "failed" : "succeeded");
}

std::string RequestReport::timing() const {
  if (!walk_) return "";
  std::string sentence = trace::timing_sentence(report_.hops, walk_->took());
  if (walk_->waited_for_redis <= walk_->took() / 20) return sentence;
  return fmt::format("{} Before it, {} went to waiting for Redis.", sentence,
                     trace::time_text(walk_->waited_for_redis));
}

Json RequestReport::to_json() const {
  constexpr std::array<std::string_view, 4> roles{"own", "filled_cache", "failed_first", "went_on"};
  Json json = trace::json_of(report_);
  json["request"] = json_of(request_);
  json["asker"] = asker();
  json["origin"] = origin("below");
  json["walk"] = nullptr;
  if (!walk_) return json;
  json["walk"] = {{"id", static_cast<uint64_t>(walk_->id)},
                  {"role", roles.at(static_cast<size_t>(role_))},
                  {"speculative", walk_->is_speculative},
                  {"name", walk_->question.name.to_string()},
                  {"type", dns::to_string(walk_->question.type)},
                  {"time", precise_utc_text(request_.head.date + (walk_->began_at - request_.head.ended_at))},
                  {"took_ms", in_milliseconds(walk_->took())},
                  {"time_shares", time_shares_json(report_.hops, walk_->took())},
                  {"timing", timing()}};
  return json;
}

}  // namespace rootwalk::admin
