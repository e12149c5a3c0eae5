#include "admin/control_reports.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "admin/dates.h"
#include "admin/list_report.h"
#include "dns/presentation.h"
#include "model/failure_text.h"
#include "trace/json_view.h"

namespace rootwalk::admin {
namespace {

using trace::Json;

std::string_view word_for(RuleAction action) {
  constexpr std::array<std::string_view, 6> words{"pass", "nxdomain",   "nodata",
                                                  "drop", "local-data", "tcp-only"};
  return words.at(static_cast<size_t>(action));
}

std::string_view verb_for(RuleAction action) {
  if (action == RuleAction::pass) return "unblocked";
  if (action == RuleAction::tcp_only) return "kept to TCP";
  return action == RuleAction::local_data ? "redirected" : "blocked";
}

std::string_view word_for(dns::Security security) {
  constexpr std::array<std::string_view, 3> words{"not validated", "insecure", "secure"};
  return words.at(static_cast<size_t>(security));
}

std::string_view word_for(upstream::ServerReport::State state) {
  constexpr std::array<std::string_view, 4> words{"untimed", "working", "failing", "held"};
  return words.at(static_cast<size_t>(state));
}

std::string_view kind_of(const cache::CachedItem& item) {
  if (std::holds_alternative<Delegation>(item.value)) return "delegation";
  const auto* answer = std::get_if<Answer>(&item.value);
  if (answer == nullptr) return "failure";
  if (item.kind == cache::Key::Kind::cut) return "trust";
  if (item.kind == cache::Key::Kind::additional) return "additional";
  if (answer->rcode == dns::Rcode::name_error) return "nxdomain";
  return answer->authority.empty() ? "answer" : "nodata";
}

/// The records of an answer, the servers of a delegation, or the reason of a failure.
std::vector<std::string> lines_of(const cache::CachedItem& item) {
  std::vector<std::string> lines;
  if (const auto* answer = std::get_if<Answer>(&item.value)) {
    for (const dns::Record& record : dns::to_records(answer->sets)) {
      lines.push_back(fmt::format("{} {} {} {}", record.name.to_absolute(), record.ttl,
                                  dns::to_string(record.type), dns::rdata_to_string(record)));
    }
  } else if (const auto* delegation = std::get_if<Delegation>(&item.value)) {
    for (const NameServer& server : delegation->servers) {
      std::string& line = lines.emplace_back(server.name.to_absolute());
      for (const Endpoint& endpoint : server.endpoints) line += " " + endpoint.address.to_string();
    }
  } else {
    lines.push_back(printable(describe(std::get<Failure>(item.value))));
  }
  return lines;
}

Json milliseconds_or_null(const std::optional<Duration>& duration) {
  return duration ? Json(std::round(100 * in_milliseconds(*duration)) / 100) : Json();
}

std::string describe_address(const upstream::ServerReport& report) {
  std::string text(word_for(report.state));
  if (report.cause) text += ": " + describe(*report.cause);
  if (report.rtt) {
    text += fmt::format("; {:.1f} ms, overdue after {:.0f} ms", in_milliseconds(*report.rtt),
                        in_milliseconds(report.limit));
  }
  if (report.since_last_reply) text += fmt::format("; last reply {} s ago", *report.since_last_reply / 1s);
  return text;
}

}  // namespace

std::string Reloaded::summary() const {
  if (needs_restart.empty()) return "reloaded";
  return fmt::format("reloaded, but {} {} a restart", join(needs_restart, ", "),
                     needs_restart.size() == 1 ? "needs" : "need");
}

Report report_with(std::string text, Json json, std::string error) {
  if (!error.empty()) json["error"] = error;
  return {std::move(text), trace::dump(json), std::move(error)};
}

Report report_of(const Status& status) {
  std::string text;
  const auto row = [&](std::string_view label, const std::string& value) {
    if (!value.empty()) text += fmt::format("{:<20}{}\n", label, printable(value));
  };
  row("version", ROOTWALK_VERSION);
  row("profile", std::string(status.profile));
  row("pid", std::to_string(::getpid()));
  row("uptime", fmt::format("{} s", status.uptime / 1s));
  row("listening", join(status.listeners, ", "));
  row("roots", join(status.roots, ", "));
  row("validating", status.anchors.empty() ? "no" : "from " + status.anchors);
  row("local root", status.local_root);
  for (const std::string& fault : status.network_faults) row("trouble", fault);
  row("needs a restart", join(status.needs_restart, ", "));
  for (const auto& [group, end] : status.blocking.pauses) {
    row("paused", describe_pause(group, end, status.now));
  }
  for (const policy::List& list : status.blocking.lists) {
    if (!list.source.empty()) row("list", line_of(list, status.now));
  }
  Json counts = Json::object();
  for (const Metric& metric : status.metrics) {
    if (!metric.samples.empty()) continue;
    std::string name(metric.name.substr(0, metric.name.rfind("_total")));
    counts[name] = metric.value;
    std::ranges::replace(name, '_', ' ');
    row(name, std::to_string(metric.value));
  }
  Json json{{"version", ROOTWALK_VERSION},
            {"profile", status.profile},
            {"pid", ::getpid()},
            {"uptime_s", status.uptime / 1s},
            {"listening", status.listeners},
            {"roots", status.roots},
            {"validating", !status.anchors.empty()},
            {"network_faults", status.network_faults},
            {"local_root", trace::text_or_null(status.local_root)},
            {"needs_restart", status.needs_restart},
            {"counts", counts}};
  add_json_of(status.blocking, status.now, json);
  return report_with(text, json);
}

Report report_of(const Reloaded& reloaded) {
  std::string text;
  for (const std::string& warning : reloaded.warnings) text += printable(warning) + "\n";
  return report_with(
      text + reloaded.summary() + "\n",
      {{"reloaded", true}, {"needs_restart", reloaded.needs_restart}, {"warnings", reloaded.warnings}});
}

Report report_of(const Flushed& flushed) {
  const std::optional<size_t>& shared = flushed.shared_entries;
  return report_with(fmt::format("flushed {}{}\n", counted(flushed.entries, "entry", "entries"),
                                 shared ? fmt::format(", and {} in Redis", *shared) : ""),
                     {{"flushed", flushed.entries}, {"flushed_shared", shared ? Json(*shared) : Json()}});
}

Report report_of(const dns::Name& name, const standard::NameReport& report, WallTime now) {
  std::string text;
  Json json{
      {"name", name.to_string()}, {"local", report.is_local}, {"rule", nullptr}, {"entries", Json::array()}};
  if (report.is_local) text += name.to_string() + " is a local name\n";
  if (const std::optional<Rewrite>& rule = report.rule) {
    text += fmt::format("{} is {} by {}{}\n", name.to_string(), verb_for(rule->action), rule->place,
                        report.is_indirect ? ", for the alias or address that it leads to" : "");
    json["rule"] = {{"action", word_for(rule->action)}, {"place", rule->place}};
  }
  if (report.items.empty()) text += "nothing is cached for " + name.to_string() + "\n";
  for (const cache::CachedItem& item : report.items) {
    const auto* answer = std::get_if<Answer>(&item.value);
    const std::string_view security =
        word_for(answer != nullptr ? answer->security : dns::Security::unchecked);
    const int64_t ttl = std::chrono::ceil<std::chrono::seconds>(item.time_left).count();
    const std::string until = utc_text(now + item.time_left);
    const std::vector<std::string> lines = lines_of(item);
    const std::string life = ttl > 0 ? fmt::format("for {} s, until {}", ttl, until) : "stale since " + until;
    text += fmt::format("{} {}: {}{}, {}\n", name.to_string(), dns::to_string(item.type), kind_of(item),
                        answer != nullptr ? fmt::format(", {}", security) : "", life);
    for (const std::string& line : lines) text += "  " + line + "\n";
    json["entries"].push_back({{"type", dns::to_string(item.type)},
                               {"kind", kind_of(item)},
                               {"security", security},
                               {"ttl", std::max<int64_t>(ttl, 0)},
                               {"expires", until},
                               {"data", lines}});
  }
  return report_with(text, json);
}

Report report_of(const dns::Name& name, const standard::ZoneReport& report) {
  constexpr std::array<std::string_view, 3> sources{"delegated", "configured", "forwarded"};
  const std::string zone = report.zone.zone.to_string();
  const std::string_view source = sources.at(static_cast<size_t>(report.zone.source));
  std::string text = fmt::format("zone {} ({})", zone, source);
  text += report.zone.zone == name ? "\n" : ", the closest that is known above " + name.to_string() + "\n";
  Json servers = Json::array();
  for (const auto& [server, endpoint, state] : report.addresses) {
    const std::string label = server == report.zone.zone ? "" : server.to_string() + " ";
    text += endpoint ? fmt::format("  {}{}  {}\n", label, endpoint->to_string(), describe_address(state))
                     : fmt::format("  {}has no known address\n", label);
    servers.push_back({{"name", server.to_string()},
                       {"address", endpoint ? Json(endpoint->address.to_string()) : Json()},
                       {"port", endpoint ? Json(endpoint->port) : Json()},
                       {"state", word_for(state.state)},
                       {"cause", state.cause ? Json(describe(*state.cause)) : Json()},
                       {"round_trip_ms", milliseconds_or_null(state.rtt)},
                       {"last_reply_ms_ago", milliseconds_or_null(state.since_last_reply)}});
  }
  return report_with(text, {{"zone", zone}, {"source", source}, {"servers", servers}});
}

Report report_of(const Error& error) { return report_with("", {{"error", error.message}}); }

}  // namespace rootwalk::admin
