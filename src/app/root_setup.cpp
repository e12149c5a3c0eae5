#include "app/root_setup.h"

#include "app/routes.h"
#include "sharif/walk.h"

namespace rootwalk::app {

RootSetup::RootSetup(const ResolverConfig& config)
    : lab_(config.lab ? std::make_unique<lab::Lab>(*config.lab, 0) : nullptr),
      settings_(lab_ ? with_lab_root(config.settings, lab_->root()) : config.settings),
      outbound_rules_{config.only_upstream} {}

Settings RootSetup::settings_for(Profile profile) const {
  if (profile == Profile::standard) return settings_;
  const Endpoint& root = settings_.routes.at(0).servers.at(0).endpoints.at(0);
  return sharif::settings_for(root.address, root.port, settings_.timeout);
}

}  // namespace rootwalk::app
