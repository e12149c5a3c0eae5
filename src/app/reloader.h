#pragma once

#include <mutex>

#include "admin/control_reports.h"
#include "app/resolver_files.h"
#include "app/starting_points.h"

namespace rootwalk::app {

/// Reads the options again. Throws UsageError.
using ConfigSource = std::function<Config()>;

/// Reloads a resolver, and keeps what a reload replaces. Signals and the control socket call it on
/// different threads.
class Reloader : Pinned {
 public:
  /// Hands the running server what was read. It must not fail.
  using Apply =
      std::function<void(const Config& fresh, const StartingPoints& roots, const ResolverFiles& files)>;

  /// Starts the lab, if there is one. Throws as StartingPoints does.
  Reloader(const Config& running, ConfigSource reread);

  /// Only for as long as nothing can ask for a reload.
  const StartingPoints& roots_at_start() const { return starts_; }

  /// Logs how it went. After an error nothing has changed.
  Result<admin::Reloaded> reload(observe::ServiceLog& log, const Apply& apply);
  /// Fills in the roots, the anchors, and the options that wait for a restart.
  void add_to(admin::Status& status);

 private:
  admin::Reloaded load_and_apply(observe::ServiceLog& log, const Apply& apply);

  /// As they were at the start.
  const Options running_;
  ConfigSource reread_;
  /// It guards the next two.
  std::mutex mutex_;
  StartingPoints starts_;
  std::vector<std::string> needs_restart_;
};

}  // namespace rootwalk::app
