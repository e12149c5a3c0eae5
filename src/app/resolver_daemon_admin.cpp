// The part of ResolverDaemon that its operator reaches while it runs: metrics, status, the page and
// reloading.

#include <fmt/format.h>

#include "app/resolver_daemon.h"
#include "app/restart.h"

namespace rootwalk::app {

void ResolverDaemon::bind_control_socket() {
  try {
    if (!role_.control.empty()) control_socket_.emplace(role_.control);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("cannot serve --control at {}: {}", role_.control.string(), error.what()));
  }
}

void ResolverDaemon::serve_control() {
  if (!control_socket_) return;
  control_.emplace(
      *control_socket_, root_setup_.outbound_rules(),
      admin::Controls{[this] { return status(); }, [this] { return reload_and_report(); },
                      profile_->resolver_state(),
                      [this](Runtime& runtime) { return profile_->connect_to_shared_cache(runtime); },
                      [this] {
                        if (cache_keeper_) cache_keeper_->save_soon();
                      },
                      history()});
}

void ResolverDaemon::serve_page(Descriptor listening, const ResolverFiles& files) {
  web_.emplace(std::move(listening), root_setup_.outbound_rules(),
               admin::WebServer::Sources{history(), workers(),
                                         std::bind_front(&ResolverDaemon::look_up_for_page, this)},
               files.web_access);
}

Task<> ResolverDaemon::look_up_for_page(Runtime& runtime, dns::Question request,
                                        trace::WalkReport& report) const {
  const LookUpSetup setup = profile_->look_up_setup();
  report = setup.report_on(request);
  const Task<trace::Walk> look_up = look_up_afresh(runtime, setup, std::move(request), report);
  co_await look_up;
}

std::vector<listen::Worker*> ResolverDaemon::workers() const {
  std::vector<listen::Worker*> all;
  all.reserve(workers_.size());
  for (const auto& worker : workers_) all.push_back(worker.get());
  return all;
}

std::vector<admin::Metric> ResolverDaemon::own_metrics() const {
  using Kind = admin::Metric::Kind;
  const standard::SharedResolverState* state = profile_->resolver_state();
  const cache::ByteStore::Usage usage = state != nullptr ? state->cache_usage() : cache::ByteStore::Usage();
  return {{Kind::gauge, "cache_entries", "Record sets, ready replies, delegations and failures in the cache.",
           usage.entries},
          {Kind::gauge, "cache_bytes", "The memory that they take.", usage.bytes},
          {Kind::gauge, "block_rules", "Rules of block lists and response policy zones.",
           state != nullptr ? state->rules()->filter.size() : 0},
          {Kind::counter, "traces_lost_total", "Trace files that could not be written.",
           traces_ ? traces_->failures() : 0}};
}

admin::Status ResolverDaemon::status() {
  const std::lock_guard lock(reload_mutex_);
  const bool is_sharif = role_.resolver.profile == Profile::sharif;
  admin::Status status{.profile = is_sharif ? "sharif" : "standard",
                       .uptime = net::now() - started_at_,
                       .listeners = listeners_,
                       .roots = root_setup_.starting_points(),
                       .needs_restart = needs_restart_,
                       .metrics = admin::common_metrics(workers(), admission_)};
  if (!is_sharif && root_setup_.anchors()) status.anchors = describe(*root_setup_.anchors());
  std::ranges::copy(own_metrics(), std::back_inserter(status.metrics));
  return status;
}

Result<Done> ResolverDaemon::reload() {
  const Result<admin::Reloaded> reloaded = reload_and_report();
  if (!reloaded) return reloaded.error();
  if (!reloaded->needs_restart.empty()) print_error(reloaded->summary());
  return Done{};
}

Result<admin::Reloaded> ResolverDaemon::reload_and_report() {
  const std::lock_guard lock(reload_mutex_);
  log_.reopen();
  if (gateway_log_) gateway_log_->reopen();
  try {
    admin::Reloaded reloaded = apply(reread_());
    for (const std::string& warning : reloaded.warnings) log_.write(observe::LogLevel::warning, warning);
    log_.write(reloaded.needs_restart.empty() ? observe::LogLevel::info : observe::LogLevel::warning,
               reloaded.summary());
    return reloaded;
  } catch (const std::exception& error) {
    log_.write(observe::LogLevel::error, fmt::format("not reloaded: {}", error.what()));
    return Error{error.what()};
  }
}

/// All that can fail comes before the first change, and throws.
admin::Reloaded ResolverDaemon::apply(const Config& fresh) {
  if (const auto objection = objection_to_change(config_, fresh)) throw UsageError(objection->message);
  const auto& role = std::get<ResolverRole>(fresh.role);
  RootSetup root_setup(role.resolver, root_setup_);
  admin::Reloaded reloaded{options_needing_restart(config_, fresh), fresh.warnings};
  std::ranges::copy(root_setup.warnings(), std::back_inserter(reloaded.warnings));
  const ResolverFiles files = require_resolver_files(role, reloaded.warnings);
  log_.set_threshold(role.log_level);

  root_setup.commit();
  root_setup_ = std::move(root_setup);
  needs_restart_ = reloaded.needs_restart;
  profile_->apply(root_setup_, files);
  admission_.set_limits(fresh.limits);
  // The port stays until a restart, and must not lose its token because the file now names another.
  if (web_ && role.web.port == role_.web.port) web_->set_access(files.web_access);
  for (const auto& worker : workers_) {
    worker->run([&] {
      worker->set_limits(fresh.limits);
      // The ports stay open until a restart, even if the file no longer has them.
      if (files.certificate) worker->set_certificate(files.certificate);
    });
  }
  log_sources(files);
  return reloaded;
}

}  // namespace rootwalk::app
