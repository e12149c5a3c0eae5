#include "trace/json_view.h"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::trace {
namespace {

Json question_json(const std::optional<dns::Question>& question) {
  if (!question) return nullptr;
  return {{"name", question->name.to_string()}, {"type", dns::to_string(question->type)}};
}

Json record_json(const dns::Record& record) {
  return {{"name", record.name.to_string()},
          {"type", dns::to_string(record.type)},
          {"class", record.rclass},
          {"ttl", record.ttl},
          {"data", shown_rdata(record)}};
}

Json reply_json(const WalkReport& report, size_t index) {
  const dns::Message& reply = report.hops[index].reply.value();
  const dns::Header& header = reply.header;
  Json json{{"id", header.id},
            {"rcode", dns::to_string(header.rcode)},
            {"authoritative", header.authoritative},
            {"truncated", header.truncated}};
  constexpr std::array names{"answer", "authority", "additional"};
  for (size_t section = 0; section < names.size(); ++section) {
    Json& records = json[names[section]] = Json::array();
    for (const dns::Record& record : *reply.sections()[section]) {
      records.emplace_back(record_json(record))["chosen"] = report.is_chosen(index, record);
    }
  }
  return json;
}

Json hop_json(const WalkReport& report, size_t index) {
  const Hop& hop = report.hops[index];
  return {{"server", hop.server},
          {"address", hop.address ? Json(hop.address->to_string()) : Json()},
          {"port", hop.port ? Json(*hop.port) : Json()},
          {"zone", hop.zone ? Json(hop.zone->to_string()) : Json()},
          {"depth", hop.depth},
          {"for_trust", hop.is_for_trust},
          {"transport", to_lower(to_string(hop.transport))},
          {"question", question_json(hop.question)},
          {"rtt_ms", hop.rtt ? Json(in_milliseconds(*hop.rtt)) : Json()},
          {"sent_ms", hop.sent_after ? Json(in_milliseconds(*hop.sent_after)) : Json()},
          {"waited_ms", hop.waited_in_vain ? Json(in_milliseconds(*hop.waited_in_vain)) : Json()},
          {"race", hop.race == Race::none ? Json() : Json(hop.race == Race::won ? "won" : "lost")},
          {"line", hop.line > 0 ? Json(hop.line) : Json()},
          {"why", text_or_null(hop.choice)},
          {"summary", summarise(hop)},
          {"useless", is_useless_reply(hop)},
          {"rejected", text_or_null(hop.rejection)},
          {"dropped", hop.was_dropped},
          {"reply", hop.reply ? reply_json(report, index) : Json()}};
}

Json side_json(const Difference::Side& side) {
  return {{"line", side.line}, {"text", text_or_null(side.text)}};
}

}  // namespace

Json text_or_null(std::string_view text) { return text.empty() ? Json() : Json(text); }

std::string dump(const Json& json) { return json.dump(2, ' ', true, Json::error_handler_t::replace) + "\n"; }
std::string dump_line(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace) + "\n";
}

std::string to_json(const WalkReport& report) { return dump(json_of(report)); }

Json json_of(const TrustReport& trust) {
  Json zones = Json::array();
  for (const TrustReport::Zone& zone : trust.zones) {
    Json steps = Json::array();
    for (const TrustReport::Step& step : zone.steps) {
      steps.push_back({{"kind", to_lower(to_string(step.kind))},
                       {"status", to_string(step.status)},
                       {"key_tags", step.key_tags},
                       {"text", step.text}});
    }
    zones.push_back({{"zone", zone.name}, {"parent", text_or_null(zone.parent)}, {"steps", steps}});
  }
  return {
      {"status", to_string(trust.status)},
      {"extended_error", trust.extended_error ? Json(*trust.extended_error) : Json()},
      {"repair", trust.repair ? Json{{"by", trust.repair->party}, {"text", trust.repair->sentence}} : Json()},
      {"chain", zones}};
}

Json json_of(const WalkReport& report) {
  Json hops = Json::array();
  Json answer = Json::array();
  for (size_t index = 0; index < report.hops.size(); ++index) hops.push_back(hop_json(report, index));
  for (const dns::Record& record : report.answer) answer.push_back(record_json(record));
  return {{"question", question_json(report.question)},
          {"profile", report.is_sharif ? "sharif" : "standard"},
          {"answered", !report.answer.empty()},
          {"cut_short", report.is_cut_short()},
          {"answer", answer},
          {"explanation", text_or_null(report.explanation)},
          {"hint", text_or_null(report.hint)},
          {"dnssec", report.trust ? json_of(*report.trust) : Json()},
          {"hops", hops}};
}

std::string to_json(const std::vector<CheckReport>& reports) {
  Json files = Json::array();
  for (const CheckReport& report : reports) {
    Json faults = Json::array();
    for (const auto& [kind, list] :
         {std::pair{"form", &report.form_faults}, {"rules", &report.rule_faults}}) {
      for (const Fault& fault : *list) {
        faults.push_back({{"line", fault.line}, {"kind", kind}, {"message", fault.message}});
      }
    }
    Json notes = Json::array();
    for (const Fault& note : report.notes) notes.push_back({{"line", note.line}, {"message", note.message}});
    files.push_back({{"file", report.file},
                     {"ok", report.is_ok()},
                     {"error", text_or_null(report.error)},
                     {"faults", faults},
                     {"notes", notes}});
  }
  return dump({{"ok", std::ranges::all_of(reports, &CheckReport::is_ok)}, {"files", files}});
}

std::string to_json(const std::vector<DiffReport>& reports) {
  Json pairs = Json::array();
  for (const DiffReport& report : reports) {
    Json differences = Json::array();
    for (const Difference& each : report.differences) {
      differences.push_back(
          {{"where", each.where}, {"a", side_json(each.left)}, {"b", side_json(each.right)}});
    }
    pairs.push_back({{"a", text_or_null(report.left)},
                     {"b", text_or_null(report.right)},
                     {"same", report.is_same()},
                     {"error", text_or_null(report.error)},
                     {"differences", differences}});
  }
  return dump({{"same", std::ranges::all_of(reports, &DiffReport::is_same)}, {"pairs", pairs}});
}

}  // namespace rootwalk::trace
