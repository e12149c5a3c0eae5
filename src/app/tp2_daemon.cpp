#include "app/tp2_daemon.h"

#include <fmt/format.h>

#include <algorithm>

#include <set>

#include "tp2/gateway/node_dns_service.h"
#include "tp2/node/node_service.h"

namespace rootwalk::app {
namespace {

using tp2::Event;

Endpoint tp2_endpoint(const Options& options) {
  if (options.tp2.listen && options.tp2.listen->empty()) {
    throw UsageError("--tp2-config needs its port: leave out --tp2-listen off");
  }
  if (!options.resolver.roots.empty() || options.resolver.lab) {
    throw UsageError("with --tp2-config the roots come from its ST file: leave out --root and --lab");
  }
  if (options.shared_cache || !options.resolver.routes.empty()) {
    throw UsageError(
        "--shared-cache, --forward and --stub belong to the standard profile, not to --tp2-config");
  }
  return options.tp2.endpoint().value();
}

/// A primary knows its secondaries by address, so traffic leaves from the one that we listen on.
net::OutboundRules outbound_from(const Endpoint& self, const Options& options) {
  return {options.resolver.only_upstream,
          self.address.is_unspecified() ? std::nullopt : std::optional(self.address)};
}

/// At the start a bad line is skipped, as the handout has it. For a new one there is good data to keep.
std::optional<Error> objection_to_reload(const tp2::Config& fresh, const tp2::Config& served) {
  if (fresh.complaints.error_count() > 0) return Error{fresh.complaints.summary()};
  std::set<std::string> tolerated;
  for (const Diagnostic& old : served.data_complaints.all()) tolerated.insert(old.file + old.cause);
  for (const Diagnostic& complaint : fresh.data_complaints.all()) {
    if (complaint.severity == Severity::error && !tolerated.contains(complaint.file + complaint.cause)) {
      return Error{complaint.to_string()};
    }
  }
  const auto origin_of = [](const tp2::PrimaryZone& zone) { return zone.data->origin(); };
  for (const tp2::PrimaryZone& zone : served.primaries) {
    if (std::ranges::count(fresh.primaries, origin_of(zone), origin_of) > 0) continue;
    return Error{fmt::format("the DB line of {} is gone; dropping a zone needs a restart",
                             origin_of(zone).to_absolute())};
  }
  return std::nullopt;
}

}  // namespace

std::string start_entry(uint16_t port, Duration timeout, bool is_shy) {
  return fmt::format("{} {} {}", port, timeout / 1ms, is_shy ? "shy" : "debug");
}

Tp2Daemon::Tp2Daemon(Options options)
    : options_(std::move(options)),
      self_(tp2_endpoint(options_)),
      admission_(options_.limits),
      worker_(outbound_from(self_, options_), admission_, service_log_) {
  const tp2::Config config = tp2::load_config(options_.tp2.config, self_.port);
  open_log(config);
  log_->about_self(Event::started, nullptr,
                   start_entry(self_.port, options_.resolver.timeout, options_.tp2.is_shy));
  log_reading(config);
  for (const auto& path : log_->created()) {
    log_->about_self(Event::internal, nullptr, "log-file-create " + path.string());
  }
  try {
    if (config.complaints.error_count() > 0) throw std::runtime_error(config.complaints.summary());
    start(config);
  } catch (const std::exception& error) {
    if (config.complaints.error_count() == 0) log_->about_self(Event::failure, nullptr, error.what());
    log_->about_self(Event::stopped, nullptr, "cannot start");
    throw;
  }
}

void Tp2Daemon::open_log(const tp2::Config& config) {
  const auto echo = options_.tp2.is_shy ? tp2::FileLog::Echo::none : tp2::FileLog::Echo::standard_output;
  try {
    log_ = std::make_unique<tp2::FileLog>(config.logs, echo);
  } catch (const std::exception& error) {
    if (config.complaints.error_count() > 0) throw std::runtime_error(config.complaints.summary());
    throw std::runtime_error(
        fmt::format("{}: cannot open a log file: {}", options_.tp2.config.string(), error.what()));
  }
}

void Tp2Daemon::log_reading(const tp2::Config& config) {
  for (const std::string& event : config.events) log_->about_self(Event::internal, nullptr, event);
  for (const Diagnostics* complaints : {&config.complaints, &config.data_complaints}) {
    for (const Diagnostic& complaint : complaints->all()) {
      log_->about_self(complaint.severity == Severity::error ? Event::failure : Event::internal, nullptr,
                       complaint.to_string());
    }
  }
}

void Tp2Daemon::start(const tp2::Config& config) {
  const Tp2Options& chosen = options_.tp2;
  served_ = config;
  node_ = &worker_.make<tp2::Node>(
      worker_.runtime(), *log_, config,
      tp2::NodeOptions{self_, options_.resolver.timeout,
                       chosen.is_shy ? tp2::Encoding::binary : tp2::Encoding::text, chosen.framing,
                       chosen.no_recursion ? AddressSet() : options_.allowed, options_.cache.size});
  for (const Endpoint& endpoint : options_.listen.value_or(std::vector<Endpoint>())) {
    net::Port port(endpoint, 1);
    worker_.serve(port, worker_.make<tp2::NodeDnsService>(*node_, *log_));
  }
  net::Port port(self_, 1);
  worker_.serve(port, worker_.make<tp2::NodeService>(*node_, *log_),
                std::bind_front(&tp2::Node::serve_transfer, node_));
  if (const auto endpoint = options_.metrics_endpoint()) {
    metrics_.emplace(*endpoint, std::vector{&worker_}, admission_);
  }
  worker_.runtime().post([node = node_] { node->start(); });
  worker_.start();
}

Result<Done> Tp2Daemon::reload() {
  log_->reopen();
  const tp2::Config config = tp2::load_config(options_.tp2.config, self_.port);
  log_reading(config);
  if (auto objection = objection_to_reload(config, served_)) {
    log_->about_self(Event::failure, nullptr, "reload refused, keeping the old data: " + objection->message);
    return std::move(*objection);
  }
  served_ = config;
  worker_.runtime().post([this, zones = config.primaries] {
    node_->replace_primaries(zones);
    log_->about_self(Event::internal, nullptr, "zones-reloaded");
  });
  return Done{};
}

void Tp2Daemon::stop(std::string_view cause) {
  worker_.stop();
  worker_.join();
  log_->about_self(Event::stopped, nullptr, cause);
}

}  // namespace rootwalk::app
