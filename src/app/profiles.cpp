#include "app/profiles.h"

#include <sys/utsname.h>

#include "cache/redis_store.h"
#include "resolve/uncached.h"
#include "sharif/service.h"
#include "sharif/walk.h"
#include "standard/service.h"

namespace rootwalk::app {
namespace {

policy::Identity own_identity() {
  utsname system{};
  ::uname(&system);
  return {"rootwalk " ROOTWALK_VERSION, system.nodename};
}

class SharifSetup final : public ProfileSetup {
 public:
  explicit SharifSetup(Settings settings) : settings_(std::move(settings)) {}

  ForWorker equip(listen::Worker& worker, const observe::ServiceContext& context) override {
    return {worker.make<sharif::SharifService>(context, settings_),
            worker.make<resolve::UncachedResolver>(context.runtime, settings_, sharif::time_limit)};
  }
  cache::ByteStore::Usage cache_usage() const override { return {}; }
  void empty_cache() override {}
  void use_anchors(dnssec::SharedAnchors /*anchors*/) override {}

 private:
  Settings settings_;
};

class StandardSetup final : public ProfileSetup {
 public:
  StandardSetup(const ResolverRole& role, Settings settings, dnssec::SharedAnchors anchors,
                observe::ServiceLog& log)
      : settings_(std::move(settings)),
        state_(settings_, role.cache, std::move(anchors)),
        redis_(role.shared_cache),
        log_(log) {}

  ForWorker equip(listen::Worker& worker, const observe::ServiceContext& context) override {
    auto& resolver = worker.make<standard::Resolver>(
        context.runtime, state_, redis_ ? cache::connect_to_redis(context.runtime, *redis_, log_) : nullptr);
    return {worker.make<standard::StandardService>(context, resolver, own_identity()), resolver};
  }
  cache::ByteStore::Usage cache_usage() const override {
    const cache::ByteStore::Usage records = state_.store.usage();
    const cache::ByteStore::Usage proofs = state_.proofs.usage();
    return {records.entries + proofs.entries, records.bytes + proofs.bytes};
  }
  void empty_cache() override { state_.empty_cache(); }
  void use_anchors(dnssec::SharedAnchors anchors) override {
    if (state_.anchors.replace(std::move(anchors))) empty_cache();
  }

 private:
  Settings settings_;
  standard::SharedResolverState state_;
  std::optional<cache::RedisAddress> redis_;
  observe::ServiceLog& log_;
};

}  // namespace

std::unique_ptr<ProfileSetup> ProfileSetup::make(const ResolverRole& role, Settings settings,
                                                 dnssec::SharedAnchors anchors, observe::ServiceLog& log) {
  if (role.resolver.profile == Profile::sharif) return std::make_unique<SharifSetup>(std::move(settings));
  return std::make_unique<StandardSetup>(role, std::move(settings), std::move(anchors), log);
}

}  // namespace rootwalk::app
