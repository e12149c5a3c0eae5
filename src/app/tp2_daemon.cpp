#include "app/tp2_daemon.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "app/start_line.h"
#include "base/text.h"
#include "tp2/gateway/node_dns_service.h"
#include "tp2/node/node_service.h"

namespace rootwalk::app {
namespace {

using tp2::Event;

/// A primary knows its secondaries by address, so traffic leaves from the one that we listen on.
net::OutboundRules outbound_from(const Endpoint& self, const AddressSet& only_upstream) {
  return {only_upstream,
          self.address.is_unspecified() ? std::vector<IpAddress>() : std::vector{self.address}};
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

Tp2Daemon::Tp2Daemon(Config config)
    : config_(std::move(config)),
      self_(config_.tp2_port.value().endpoint),
      admission_(options_.limits),
      worker_(outbound_from(self_, options_.resolver.only_upstream), admission_, options_.limits,
              {.log = service_log_, .on_error = [this](const std::string& what) {
                 log_->about_self(Event::failure, nullptr, what);
               }}) {
  const tp2::Config loaded = tp2::load_config(options_.tp2.config, self_.port);
  open_log(loaded);
  log_->about_self(Event::started, nullptr,
                   tp2::start_entry(self_.port, options_.resolver.timeout, options_.tp2.is_shy));
  std::vector<std::string> roots;
  for (const Endpoint& root : loaded.roots) roots.push_back(root.to_string());
  log_->about_self(Event::internal, nullptr, start_line("tp2", roots, config_));
  log_reading(loaded);
  for (const auto& path : log_->created()) {
    log_->about_self(Event::internal, nullptr, "log-file-create " + path.string());
  }
  try {
    if (loaded.complaints.error_count() > 0) throw std::runtime_error(loaded.complaints.summary());
    start(loaded);
    warn_of_default_address();
  } catch (const std::exception& error) {
    if (loaded.complaints.error_count() == 0) log_->about_self(Event::failure, nullptr, error.what());
    log_->about_self(Event::stopped, nullptr, "cannot start");
    throw;
  }
}

void Tp2Daemon::warn_of_default_address() {
  if (self_.address != IpAddress::parse("127.0.0.1")) return;
  const std::string warning = fmt::format(
      "listening on loopback only ({}), where no other host reaches this server, in CORE or elsewhere; give "
      "--tp2-listen this host's address, or 0.0.0.0:{}",
      self_.to_string(), self_.port);
  log_->about_self(Event::internal, nullptr, warning);
  // A terminal has just shown the entry.
  if (!options_.tp2.is_shy && ::isatty(STDOUT_FILENO) == 0) print_error(warning);
}

void Tp2Daemon::open_log(const tp2::Config& loaded) {
  const auto echo = options_.tp2.is_shy ? tp2::FileLog::Echo::none : tp2::FileLog::Echo::standard_output;
  try {
    log_ = std::make_unique<tp2::FileLog>(loaded.logs, echo);
  } catch (const std::exception& error) {
    if (loaded.complaints.error_count() > 0) throw std::runtime_error(loaded.complaints.summary());
    throw std::runtime_error(
        fmt::format("{}: cannot open a log file: {}", options_.tp2.config.string(), error.what()));
  }
}

void Tp2Daemon::log_reading(const tp2::Config& loaded) {
  // In the order of `FileKind`.
  constexpr std::array events{"conf-file-read ", "db-file-read ", "st-file-read "};
  for (const auto& [path, kind] : loaded.files_read) {
    log_->about_self(Event::internal, nullptr, events.at(static_cast<size_t>(kind)) + path.string());
  }
  for (const Diagnostics* complaints : {&loaded.complaints, &loaded.data_complaints}) {
    for (const Diagnostic& complaint : complaints->all()) {
      log_->about_self(complaint.severity == Severity::error ? Event::failure : Event::internal, nullptr,
                       complaint.to_string());
    }
  }
}

void Tp2Daemon::start(const tp2::Config& loaded) {
  served_ = loaded;
  node_ = &worker_.make<tp2::Node>(
      worker_.runtime(), *log_, loaded,
      tp2::NodeOptions{
          .self = self_,
          .timeout = options_.resolver.timeout,
          .encoding = options_.tp2.is_shy ? tp2::Encoding::binary : tp2::Encoding::text,
          .framing = options_.tp2.framing,
          .sections = options_.tp2.sections,
          .recursion_clients = options_.tp2.no_recursion ? AddressSet() : options_.limits.allowed_clients,
          .cache_size = options_.cache.size,
          .is_own_address = net::is_own_address,
          .numbering = options_.tp2.numbering});
  // First, since scripts take an open DNS port to mean that all are.
  Descriptor metrics = config_.metrics ? admin::listen_for("--metrics", *config_.metrics) : Descriptor();
  for (const ListenAddress& address : config_.dns_ports) {
    net::Port port(address.endpoint, 1);
    worker_.serve(port, worker_.make<tp2::NodeDnsService>(*node_, *log_));
  }
  net::Port port(self_, 1);
  worker_.serve(port, worker_.make<tp2::NodeService>(*node_, *log_, options_.tp2.sections),
                std::bind_front(&tp2::Node::serve_transfer, node_));
  if (metrics) metrics_.emplace(std::move(metrics), std::vector{&worker_}, admission_);
  worker_.runtime().post([node = node_] { node->start(); });
  worker_.start();
}

Result<Done> Tp2Daemon::reload() {
  log_->reopen();
  const tp2::Config loaded = tp2::load_config(options_.tp2.config, self_.port);
  log_reading(loaded);
  if (auto objection = objection_to_reload(loaded, served_)) {
    log_->about_self(Event::failure, nullptr, "reload refused, keeping the old data: " + objection->message);
    return std::move(*objection);
  }
  served_ = loaded;
  worker_.runtime().post([this, zones = loaded.primaries] {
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
