#include "app/starting_points.h"

#include "app/resolver_files.h"
#include "app/routes.h"
#include "base/text.h"
#include "net/socket.h"
#include "sharif/walk.h"

namespace rootwalk::app {
namespace {

void require_own(const IpAddress& address) {
  const Descriptor socket = net::open_socket(address, Transport::udp);
  if (socket && net::bind_socket(socket, {address, 0})) return;
  throw std::runtime_error("cannot send from --outgoing-address " + address.to_string() + ": " +
                           errno_text());
}

std::string text_of(const NameServer& server) {
  const std::string scheme = server.encryption ? to_lower(to_string(server.transport())) + "://" : "";
  return scheme + server.endpoints.front().to_string();
}

}  // namespace

StartingPoints::StartingPoints(const ResolverConfig& config)
    : lab_(config.lab ? std::make_shared<lab::Lab>(*config.lab, 0) : nullptr),
      outbound_rules_{config.only_upstream, config.outgoing} {
  for (const IpAddress& source : config.outgoing) require_own(source);
  load(config, lab_ ? &lab_->files() : nullptr);
}

StartingPoints::StartingPoints(const ResolverConfig& config, const StartingPoints& running)
    : lab_(running.lab_), outbound_rules_(running.outbound_rules_) {
  if (lab_) {
    Result<lab::Lab::Files> files = lab_->reread();
    if (!files) throw UsageError(files.error().message);
    lab_update_ = std::move(*files);
  }
  load(config, lab_update_ ? &*lab_update_ : nullptr);
  settings_.timeout = running.settings_.timeout;
  if (config.profile == Profile::sharif) roots_ = running.roots_;
}

void StartingPoints::load(const ResolverConfig& config, const lab::Lab::Files* lab_files) {
  settings_ = lab_ ? with_lab_root(config.settings, lab_->root()) : config.settings;
  roots_ = lab_ ? std::vector{lab_->root().to_string() + "(lab)"} : config.roots;
  Diagnostics diagnostics = lab_files != nullptr ? lab_files->warnings : Diagnostics();
  anchors_ = load_anchors(config.trust, lab_files != nullptr ? &lab_files->plan : nullptr, diagnostics);
  settings_.tls = load_authorities(config, diagnostics);
  require_no_error(diagnostics, warnings_);
  if (config.trust.is_asked_for && !anchors_) {
    warnings_.emplace_back("not validating: there is no trust anchor");
  } else if (config.profile == Profile::standard && !anchors_ &&
             !(config.trust.insecure.empty() && config.trust.insecure_files.empty())) {
    warnings_.emplace_back("--insecure and --insecure-file have no effect without a trust anchor");
  }
}

void StartingPoints::commit() {
  if (lab_update_) lab_->serve(*std::exchange(lab_update_, std::nullopt));
}

std::vector<std::string> StartingPoints::to_text() const {
  std::vector<std::string> points = roots_;
  for (const Delegation& route : settings_.routes.all()) {
    if (route.zone.is_root() && route.source == Delegation::Source::configured && !roots_.empty()) continue;
    for (const NameServer& server : route.servers) {
      points.push_back(text_of(server) + "(for " + route.zone.to_string() + ")");
    }
  }
  for (size_t index = 0; settings_.fallback && index < settings_.fallback->servers.size(); ++index) {
    points.push_back(text_of(settings_.fallback->servers[index]) + "(fallback)");
  }
  return points;
}

Settings StartingPoints::settings_for(Profile profile) const {
  if (profile == Profile::standard) return settings_;
  const Endpoint& root = settings_.routes.all().at(0).servers.at(0).endpoints.at(0);
  Settings settings = sharif::settings_for(root.address, root.port, settings_.timeout);
  settings.is_lenient = settings_.is_lenient;
  return settings;
}

}  // namespace rootwalk::app
