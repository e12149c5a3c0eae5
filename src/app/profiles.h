#pragma once

#include "app/config.h"
#include "cache/byte_store.h"
#include "listen/worker.h"
#include "observe/service_context.h"
#include "resolve/resolved.h"

namespace rootwalk::app {

/// What a profile keeps for all workers, and gives to each. It is chosen once, at the start.
class ProfileSetup : Pinned {
 public:
  struct ForWorker {
    Service& service;
    /// Behind the TP2 gateway.
    resolve::TypedResolver& resolver;
  };

  static std::unique_ptr<ProfileSetup> make(const ResolverRole& role, Settings settings,
                                            dnssec::SharedAnchors anchors, observe::ServiceLog& log);
  virtual ~ProfileSetup() = default;

  /// The worker owns what this makes.
  virtual ForWorker equip(listen::Worker& worker, const observe::ServiceContext& context) = 0;
  virtual cache::ByteStore::Usage cache_usage() const = 0;
  virtual void empty_cache() = 0;
  /// Empties the cache, if they differ from those in force.
  virtual void use_anchors(dnssec::SharedAnchors anchors) = 0;
};

}  // namespace rootwalk::app
