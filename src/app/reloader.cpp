#include "app/reloader.h"

#include "app/option_checks.h"

namespace rootwalk::app {

Reloader::Reloader(const Config& running, ConfigSource reread)
    : running_(running.options), reread_(std::move(reread)), starts_(running.role.value().resolver) {}

Result<admin::Reloaded> Reloader::reload(observe::ServiceLog& log, const Apply& apply) {
  const std::lock_guard lock(mutex_);
  try {
    admin::Reloaded reloaded = load_and_apply(log, apply);
    for (const std::string& warning : reloaded.warnings) log.server().warn(warning);
    log.server().log(reloaded.needs_restart.empty() ? spdlog::level::info : spdlog::level::warn,
                     reloaded.summary());
    return reloaded;
  } catch (const std::exception& error) {
    log.server().error("not reloaded: {}", error.what());
    return Error{error.what()};
  }
}

/// All that can fail comes before the first change, and throws.
admin::Reloaded Reloader::load_and_apply(observe::ServiceLog& log, const Apply& apply) {
  const Config fresh = reread_();
  admin::Reloaded reloaded{options_needing_restart(running_, fresh.options), fresh.warnings};
  StartingPoints starts(fresh.role.value().resolver, starts_);
  std::ranges::copy(starts.warnings(), std::back_inserter(reloaded.warnings));
  const ResolverFiles files = require_resolver_files(fresh, reloaded.warnings);
  log.set_threshold(fresh.options.log.level);

  starts.commit();
  starts_ = std::move(starts);
  needs_restart_ = reloaded.needs_restart;
  apply(fresh, starts_, files);
  return reloaded;
}

void Reloader::add_to(admin::Status& status) {
  const std::lock_guard lock(mutex_);
  status.roots = starts_.to_text();
  status.needs_restart = needs_restart_;
}

}  // namespace rootwalk::app
