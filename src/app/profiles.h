#pragma once

#include "admin/household.h"
#include "app/resolver_files.h"
#include "app/single_look_up.h"
#include "app/starting_points.h"
#include "cache/shared_cache.h"
#include "listen/worker.h"
#include "observe/service_context.h"
#include "standard/shared_state.h"

namespace rootwalk::app {

/// What a profile keeps for all workers, and gives to each. It is chosen once, at the start.
class ProfileSetup : Pinned {
 public:
  struct ForWorker {
    Service& service;
    /// Behind the TP2 gateway.
    TypedResolver& resolver;
  };

  static std::unique_ptr<ProfileSetup> make(const Options& options, const StartingPoints& roots,
                                            const ResolverFiles& files, observe::ServiceLog& log);
  virtual ~ProfileSetup() = default;

  /// The worker owns what this makes.
  virtual ForWorker equip(listen::Worker& worker, const observe::ServiceContext& context) = 0;
  /// Returns once every worker goes by them, and nothing that is cached contradicts them.
  virtual void apply(const StartingPoints& /*roots*/, const ResolverFiles& /*files*/) {}
  /// Before the first worker. The household must last for as long as anything here is called.
  virtual void adopt(admin::Household& /*household*/) {}
  // For any thread.
  /// As `apply`, for what the household has changed.
  virtual void refresh() {}
  virtual policy::Blocking blocking() const { return {}; }
  virtual LookUpSetup look_up_setup() const = 0;
  // Each gives null if the profile has none.
  virtual standard::SharedResolverState* resolver_state() { return nullptr; }
  virtual std::shared_ptr<cache::SharedStore> connect_to_shared_cache(Runtime& /*runtime*/) {
    return nullptr;
  }
};

}  // namespace rootwalk::app
