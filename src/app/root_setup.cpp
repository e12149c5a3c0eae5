#include "app/root_setup.h"

#include "app/routes.h"
#include "sharif/walk.h"

namespace rootwalk::app {

RootSetup::RootSetup(const ResolverConfig& config)
    : lab_(config.lab ? std::make_unique<lab::Lab>(*config.lab, 0) : nullptr),
      settings_(lab_ ? with_lab_root(config.settings, lab_->root()) : config.settings),
      roots_(lab_ ? std::vector{lab_->root().to_string() + "(lab)"} : config.roots),
      outbound_rules_{config.only_upstream},
      trust_(config.trust) {
  if (const Result<Done> loaded = reload_anchors(); !loaded) throw UsageError(loaded.error().message);
}

Result<Done> RootSetup::reload_anchors() {
  Diagnostics diagnostics;
  dnssec::SharedAnchors fresh = load_anchors(trust_, lab_ ? &lab_->plan() : nullptr, diagnostics);
  if (diagnostics.error_count() > 0) return Error{diagnostics.summary()};
  anchors_ = std::move(fresh);
  of_anchors_ = std::move(diagnostics);
  return Done{};
}

std::vector<std::string> RootSetup::starting_points() const {
  std::vector<std::string> points = roots_;
  for (const Delegation& route : settings_.routes) {
    if (route.zone.is_root() && route.source == Delegation::Source::configured && !roots_.empty()) continue;
    for (const NameServer& server : route.servers) {
      points.push_back(server.endpoints.front().to_string() + "(for " + route.zone.to_string() + ")");
    }
  }
  return points;
}

std::vector<std::string> RootSetup::warnings() const {
  std::vector<std::string> texts;
  for (const Diagnostic& warning : lab_ ? lab_->warnings() : std::vector<Diagnostic>()) {
    texts.push_back(warning.to_string());
  }
  for (const Diagnostic& warning : of_anchors_.all()) texts.push_back(warning.to_string());
  if (trust_.is_asked_for && !anchors_) texts.emplace_back("not validating: there is no trust anchor");
  return texts;
}

Settings RootSetup::settings_for(Profile profile) const {
  if (profile == Profile::standard) return settings_;
  const Endpoint& root = settings_.routes.at(0).servers.at(0).endpoints.at(0);
  return sharif::settings_for(root.address, root.port, settings_.timeout);
}

}  // namespace rootwalk::app
