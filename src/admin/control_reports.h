#pragma once

#include "admin/metrics.h"
#include "standard/inspection.h"
#include "trace/json_view.h"

/// The results of `rootwalk ctl`, for people and as JSON.
namespace rootwalk::admin {

struct Status {
  std::string_view profile;
  Duration uptime{};
  /// As `127.0.0.1:53` or `127.0.0.1:853 (TLS)`.
  std::vector<std::string> listeners;
  std::vector<std::string> roots;
  /// Empty if nothing is validated.
  std::string anchors;
  std::vector<std::string> network_faults;
  /// Empty without `--local-root`.
  std::string local_root;
  /// The options that have changed since the start, and are not yet in force.
  std::vector<std::string> needs_restart;
  std::vector<Metric> metrics;
  policy::Blocking blocking;
  WallTime now;
};

struct Reloaded {
  std::vector<std::string> needs_restart;
  std::vector<std::string> warnings;

  /// "reloaded", and what needs a restart.
  std::string summary() const;
};

struct Flushed {
  size_t entries = 0;
  /// Empty if there is no shared cache.
  std::optional<size_t> shared_entries;
};

/// Both forms end with a line end, and are safe to print.
struct Report {
  std::string text;
  std::string json;
  /// Set if the command failed in part.
  std::string error;
};

/// An error goes into the JSON too.
Report report_with(std::string text, trace::Json json, std::string error = "");

Report report_of(const Status& status);
Report report_of(const Reloaded& reloaded);
Report report_of(const Flushed& flushed);
Report report_of(const dns::Name& name, const standard::NameReport& report, WallTime now);
Report report_of(const dns::Name& name, const standard::ZoneReport& report);
Report report_of(const Error& error);

}  // namespace rootwalk::admin
