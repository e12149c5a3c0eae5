#pragma once

#include "model/budget.h"
#include "policy/filter.h"
#include "policy/local_zones.h"
#include "resolve/resolved.h"
#include "resolve/trust_chain.h"

namespace rootwalk::resolve {

/// Look-ups from the root that neither read nor leave anything in a cache.
class UncachedResolver final : public TypedResolver {
 public:
  UncachedResolver(Runtime& runtime, const Settings& settings, Duration time_limit,
                   const policy::LocalZones* local_zones = nullptr, const policy::Filter* filter = nullptr)
      : runtime_(runtime),
        settings_(settings),
        time_limit_(time_limit),
        local_zones_(local_zones),
        filter_(filter) {}

  /// It gets the walks of `resolve_with_related`. It may be null.
  void record_in(history::Recorder* recorder) { recorder_ = recorder; }

  /// What a look-up is validated by, and then the chain of trust that it found.
  struct Validation {
    dnssec::SharedAnchors anchors;
    std::vector<ChainLink> chain;
  };

  /// With a `whole`, the look-up is part of a larger request, and is charged to that too.
  Task<Outcome> resolve(dns::Question question, trace::Walk& walk, Budget* whole = nullptr) const {
    return run(std::move(question), walk, whole, nullptr, nullptr);
  }
  Task<Outcome> resolve(dns::Question question, trace::Walk& walk, Validation& validation) const {
    return run(std::move(question), walk, nullptr, nullptr, &validation);
  }
  Task<Resolved> resolve_with_related(dns::Question question, dns::RecordSets& related,
                                      std::optional<uint16_t> trace_id) override;

 private:
  Task<Outcome> run(dns::Question question, trace::Walk& walk, Budget* whole, dns::RecordSets* related,
                    Validation* validation) const;

  Runtime& runtime_;
  const Settings& settings_;
  Duration time_limit_;
  const policy::LocalZones* local_zones_;
  const policy::Filter* filter_;
  history::Recorder* recorder_ = nullptr;
};

}  // namespace rootwalk::resolve
