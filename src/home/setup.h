#pragma once

#include <spdlog/logger.h>

#include "admin/household.h"
#include "home/options.h"
#include "net/uv_runtime.h"
#include "standard/shared_state.h"

/// Running a household. It is all that needs SQLite and libcurl, and `dns.sh` does not build it.
namespace rootwalk::home {

/// What a household needs of its server.
struct Setup {
  HomeOptions options;
  net::OutboundRules outbound_rules;
  standard::SharedResolverState& resolver;
  const history::Recorders& recorders;
  spdlog::logger& log;
  /// Returns once every worker goes by what `amend` now gives.
  std::function<void()> on_change;
};

#ifdef ROOTWALK_HAS_HOME
constexpr bool is_built = true;
/// Throws if the state folder cannot be used. Lesser trouble is added to `warnings`.
std::unique_ptr<admin::Household> make_household(Setup setup, std::vector<std::string>& warnings);
#else
constexpr bool is_built = false;
inline std::unique_ptr<admin::Household> make_household(const Setup&, std::vector<std::string>&) {
  return nullptr;
}
#endif

}  // namespace rootwalk::home
