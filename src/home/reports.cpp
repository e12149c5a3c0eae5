#include "home/reports.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "admin/control_protocol.h"
#include "admin/dates.h"
#include "admin/list_report.h"

namespace rootwalk::home {
namespace {

using admin::report_with;
using trace::Json;
using trace::text_or_null;

Json json_of(const Top::Place& place, std::string_view ranking) {
  Json json{{ranking == "clients" ? "client" : "name", place.subject},
            {"requests", place.requests},
            {"blocked", place.blocked}};
  if (ranking != "names") {
    json[ranking == "clients" ? "device" : "rule"] = text_or_null(printable(place.remark));
  }
  return json;
}

}  // namespace

admin::Report report_of(const Switchboard::Change& change) {
  return report_with(
      change.text + "\n", {{"done", change.text}},
      change.unsaved.empty() ? "" : "that is in force, but not yet saved for a restart: " + change.unsaved);
}

admin::Report report_of(const Updater::Updates& updates) {
  std::string text = updates.empty() ? "no list is a URL; ctl reload reads files again\n" : "";
  Json lists = Json::array();
  size_t failures = 0;
  for (const Subscriptions::Update& update : updates) {
    for (const std::string& warning : update.warnings) text += warning + "\n";
    text += describe(update) + "\n";
    failures += update.list.fault.empty() ? 0 : 1;
    lists.push_back({{"source", policy::without_secrets(update.list.source)},
                     {"rules", update.list.size()},
                     {"added", update.added},
                     {"removed", update.removed},
                     {"warnings", update.warnings},
                     {"error", text_or_null(update.list.fault)}});
  }
  return report_with(text, {{"lists", lists}},
                     failures > 0 ? counted(failures, "list", "lists") + " could not be updated" : "");
}

admin::Report report_of(const Switches& switches, const policy::Blocking& blocking, WallTime now) {
  std::string text;
  Json json{{"rules", Json::array()}};
  admin::add_json_of(blocking, now, json);
  for (const auto& [group, end] : switches.pauses()) {
    text += "paused   " + admin::describe_pause(group, end, now) + "\n";
  }
  for (const auto& [name, blocks, end] : switches.rules()) {
    const std::string_view action = blocks ? "block" : "unblock";
    text +=
        fmt::format("{:<9}{}{}\n", action, name.to_string(), end ? " " + admin::until_text(*end, now) : "");
    json["rules"].push_back({{"name", name.to_string()},
                             {"action", action},
                             {"until", text_or_null(end ? admin::utc_text(*end) : "")}});
  }
  return report_with(text.empty() ? "there is no rule of ctl, and no pause\n" : text, json);
}

admin::Report report_of(const Top& top, std::string_view ranking) {
  std::string text = fmt::format("{}{}, of which {} blocked.\n", counted(top.requests, "request", "requests"),
                                 top.oldest ? " since " + admin::local_text(*top.oldest) : "",
                                 counted(top.blocked, "was", "were"));
  Json json{{"asked", top.requests},
            {"denied", top.blocked},
            {"since", text_or_null(top.oldest ? admin::utc_text(*top.oldest) : "")}};
  for (size_t index = 0; index < top.rankings.size(); ++index) {
    const std::string_view word = admin::ControlRequest::rankings.at(index);
    if (!ranking.empty() && ranking != word) continue;
    text +=
        fmt::format("\n{:>9} {:>8}  {}\n", "requests", "blocked", word == "blocked" ? "blocked names" : word);
    Json& places = json[std::string(word)] = Json::array();
    for (const Top::Place& place : top.rankings.at(index)) {
      text += fmt::format("{:>9} {:>8}  {}{}\n", place.requests, place.blocked, place.subject,
                          place.remark.empty() ? "" : " (" + printable(place.remark) + ")");
      places.push_back(json_of(place, word));
    }
  }
  return report_with(text, json);
}

}  // namespace rootwalk::home
