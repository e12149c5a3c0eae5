#pragma once

#include "dnssec/anchors.h"
#include "model/budget.h"
#include "model/resolved.h"
#include "model/settings.h"
#include "resolve/alias_chain.h"

namespace rootwalk::resolve {

/// Look-ups from the root that neither read nor leave anything in a cache.
class UncachedResolver final : public TypedResolver {
 public:
  /// Each part may be left out.
  struct Extras {
    /// For finding servers.
    const LocalNames* local_names = nullptr;
    dnssec::SharedAnchors anchors;
    std::function<void(const trace::Walk&, const Outcome&)> on_walk;
    /// With anchors but no checking, the answer has its signatures.
    Checking checking = Checking::enabled;
  };

  UncachedResolver(Runtime& runtime, const Settings& settings, Duration time_limit, Extras extras)
      : runtime_(runtime), settings_(settings), time_limit_(time_limit), extras_(std::move(extras)) {}

  /// With a `whole`, the look-up is part of a larger request, and is charged to that too.
  Task<Outcome> resolve(AliasChain chain, trace::Walk& walk, Budget* whole) const {
    return run(std::move(chain), walk, whole, nullptr);
  }
  Task<Resolved> resolve_with_related(dns::Question question, IpAddress client,
                                      dns::RRsets& related) override;

 private:
  Task<Outcome> run(AliasChain chain, trace::Walk& walk, Budget* whole, dns::RRsets* related) const;

  Runtime& runtime_;
  const Settings& settings_;
  Duration time_limit_;
  Extras extras_;
};

}  // namespace rootwalk::resolve
