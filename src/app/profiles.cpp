#include "app/profiles.h"

#include <fmt/format.h>
#include <sys/utsname.h>

#include <atomic>

#include "base/process.h"
#include "base/text.h"
#include "cache/inventory.h"
#include "cache/redis_store.h"
#include "resolve/uncached.h"
#include "sharif/service.h"
#include "sharif/walk.h"
#include "standard/gateway_resolver.h"

namespace rootwalk::app {
namespace {

/// `own_secret` is for cookies if no file gives one.
standard::ReplyOptions reply_options_of(const ResolverFiles& files, const KeyedHash& own_secret) {
  utsname system{};
  ::uname(&system);
  const ReplyingOptions& given = files.replying;
  std::vector<KeyedHash> secrets = files.cookie_secrets;
  if (given.has_cookies && secrets.empty()) secrets.push_back(own_secret);
  return {{given.version.value_or("rootwalk " ROOTWALK_VERSION), given.identity.value_or(system.nodename),
           given.nsid.value_or("")},
          standard::ServerCookies(std::move(secrets)),
          given.rotates,
          given.dns64};
}

class SharifSetup final : public ProfileSetup {
 public:
  explicit SharifSetup(const StartingPoints& roots) : setup_(LookUpSetup::of(roots, Profile::sharif)) {}

  ForWorker equip(listen::Worker& worker, const observe::ServiceContext& context) override {
    const Settings& settings = setup_.sharif.value();
    auto& resolver = worker.make<resolve::UncachedResolver>(
        context.runtime, settings, sharif::time_limit,
        resolve::UncachedResolver::Extras{
            .on_walk = [&events = context.events](const auto& walk, const Outcome& outcome) {
              events.on_walk(walk, outcome);
            }});
    return {
        worker.make<sharif::SharifService>(context, settings, std::bind_front(&SharifSetup::hint_once, this)),
        resolver};
  }

  LookUpSetup look_up_setup() const override { return setup_; }

 private:
  void hint_once(const dns::Name& name, const std::string& reason) {
    if (has_hinted_.exchange(true)) return;
    print_error(fmt::format("hint: {} was refused, as {}. The log has the reasons for later requests",
                            name.to_string(), reason));
  }

  const LookUpSetup setup_;
  std::atomic<bool> has_hinted_ = false;
};

bool asks_the_same_servers(const Settings& left, const Settings& right) {
  return left.upstream_port == right.upstream_port && left.cache_identity() == right.cache_identity();
}

class StandardSetup final : public ProfileSetup {
 public:
  StandardSetup(const Options& options, const StartingPoints& roots, const ResolverFiles& files,
                observe::ServiceLog& log)
      : state_(standard::Rules(roots.settings_for(Profile::standard), files.local_data, files.blocking,
                               reply_options_of(files, cookie_secret_)),
               options.cache, roots.anchors()),
        files_(files),
        configured_anchors_(roots.anchors()),
        redis_(files.shared_cache),
        log_(log) {
    // The rest are for clients' connections, idle sockets and files.
    state_.in_flight.sockets.resize(std::min(upstream::InFlight::most_sockets, open_file_limit() / 8 * 7));
  }

  ForWorker equip(listen::Worker& worker, const observe::ServiceContext& context) override {
    auto& pipeline =
        worker.make<standard::Pipeline>(context, state_, connect_to_shared_cache(context.runtime));
    pipelines_.emplace_back(&worker, &pipeline);
    return {pipeline, worker.make<standard::GatewayResolver>(context.runtime, state_, pipeline)};
  }

  void apply(const StartingPoints& roots, const ResolverFiles& files) override {
    const std::lock_guard lock(mutex_);
    const policy::Blocking earlier = std::exchange(files_, files).blocking;
    files_.blocking.inherit_hits(earlier);
    if (household_ != nullptr) household_->configure(files_.blocking, files_.tls_authorities);
    const Settings settings = roots.settings_for(Profile::standard);
    const bool has_same_servers = asks_the_same_servers(state_.rules()->settings, settings);
    publish(settings);
    configured_anchors_ = roots.anchors();
    const bool has_new_anchors = publish_anchors();
    // Whoever edits a lab wants to see the change.
    const bool keeps_records = !has_new_anchors && !roots.has_lab() && has_same_servers;
    keeps_records ? cache::keep_only_records(state_.store) : state_.empty_cache();
    // The reload may have been meant to mend a failure.
    state_.servers->forgive([](const Endpoint&) { return true; }, net::now());
  }

  void adopt(admin::Household& household) override {
    household_ = &household;
    household.configure(files_.blocking, files_.tls_authorities);
    refresh();
  }

  void refresh() override {
    const std::lock_guard lock(mutex_);
    publish(state_.rules()->settings);
    publish_anchors() ? state_.empty_cache() : cache::keep_only_records(state_.store);
  }

  policy::Blocking blocking() const override {
    const std::lock_guard lock(mutex_);
    return amended_blocking();
  }

  LookUpSetup look_up_setup() const override {
    return {.rules = state_.rules(), .anchors = state_.anchors.get()};
  }
  standard::SharedResolverState* resolver_state() override { return &state_; }
  std::shared_ptr<cache::SharedStore> connect_to_shared_cache(Runtime& runtime) override {
    return redis_ ? cache::connect_to_redis(runtime, *redis_, log_.redis()) : nullptr;
  }

 private:
  policy::Blocking amended_blocking() const {
    policy::Blocking blocking = files_.blocking;
    if (household_ != nullptr) household_->amend(blocking);
    return blocking;
  }

  /// False if they are the same as before.
  bool publish_anchors() {
    dnssec::SharedAnchors anchors = configured_anchors_;
    if (household_ != nullptr) household_->amend(anchors);
    return state_.anchors.replace(std::move(anchors));
  }

  void publish(Settings settings) {
    policy::LocalData local_data = files_.local_data;
    if (household_ != nullptr) household_->amend(local_data);
    if (household_ != nullptr) household_->amend(settings);
    const auto rules = std::make_shared<const standard::Rules>(
        std::move(settings), local_data, amended_blocking(), reply_options_of(files_, cookie_secret_));
    // It outlives the workers' copies, so that no worker spends time on freeing the old lists.
    const std::shared_ptr<const standard::Rules> old = state_.rules();
    state_.set_rules(rules);
    for (const auto& each : pipelines_) each.first->run([&] { each.second->use_rules(*rules); });
  }

  const KeyedHash cookie_secret_;
  standard::SharedResolverState state_;
  /// Held while the rules change, so that the changes of several threads come one after another.
  mutable std::mutex mutex_;
  ResolverFiles files_;
  dnssec::SharedAnchors configured_anchors_;
  admin::Household* household_ = nullptr;
  std::vector<std::pair<listen::Worker*, standard::Pipeline*>> pipelines_;
  std::optional<cache::RedisAddress> redis_;
  observe::ServiceLog& log_;
};

}  // namespace

std::unique_ptr<ProfileSetup> ProfileSetup::make(const Options& options, const StartingPoints& roots,
                                                 const ResolverFiles& files, observe::ServiceLog& log) {
  if (options.resolver.profile == Profile::standard) {
    return std::make_unique<StandardSetup>(options, roots, files, log);
  }
  return std::make_unique<SharifSetup>(roots);
}

}  // namespace rootwalk::app
