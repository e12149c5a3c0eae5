#include "admin/list_report.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "admin/dates.h"
#include "base/text.h"

namespace rootwalk::admin {
namespace {

std::string_view option_of(const policy::List& list) {
  if (list.tier == policy::Tier::policy_zone) return "rpz";
  return list.unblocks() ? "unblock" : "block";
}

/// Empty if there is none.
std::string trouble_of(const policy::List& list) {
  if (!list.fault.empty()) return "the last update failed: " + list.fault;
  return list.rules && list.rules->has_dropped_regexes()
             ? "its regular expressions are off, since they took too long"
             : "";
}

}  // namespace

std::string line_of(const policy::List& list, WallTime now) {
  std::string line = fmt::format("{} {}", option_of(list), policy::without_secrets(list.source));
  if (!list.groups.empty()) line += " for " + join({list.groups.begin(), list.groups.end()}, ", ");
  line += ": " + (list.rules ? counted(list.size(), "rule", "rules") : "not fetched yet");
  if (list.date) line += fmt::format(", {} old", span_text(now - *list.date));
  if (!list.unblocks()) line += ", " + counted(*list.hits, "hit", "hits");
  const std::string trouble = trouble_of(list);
  return trouble.empty() ? line : line + "; " + trouble;
}

std::string describe_pause(const std::string& group, WallTime end, WallTime now) {
  return fmt::format("for {} {}", group.empty() ? "everyone" : group, until_text(end, now));
}

void add_json_of(const policy::Blocking& blocking, WallTime now, trace::Json& json) {
  using trace::Json;
  json["lists"] = json["pauses"] = Json::array();
  json["groups"] = blocking.groups();
  for (const policy::List& list : blocking.lists) {
    if (list.source.empty()) continue;
    json["lists"].push_back(
        {{"source", policy::without_secrets(list.source)},
         {"kind", option_of(list)},
         {"groups", list.groups},
         {"rules", list.size()},
         {"age_s", list.date ? Json(std::max(now - *list.date, Duration()) / 1s) : Json()},
         {"hits", list.unblocks() ? Json() : Json(list.hits->load())},
         {"error", trace::text_or_null(trouble_of(list))}});
  }
  for (const auto& [group, end] : blocking.pauses) {
    json["pauses"].push_back({{"group", trace::text_or_null(group)}, {"until", utc_text(end)}});
  }
}

}  // namespace rootwalk::admin
