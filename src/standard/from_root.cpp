#include "standard/from_root.h"

#include "model/limits.h"
#include "resolve/network_checks.h"
#include "resolve/uncached.h"
#include "standard/resolution.h"

namespace rootwalk::standard {

Task<Resolved> resolve_from_root(Runtime& runtime, const Rules& rules, dnssec::SharedAnchors anchors,
                                 dns::Question question, std::function<void(const trace::Hop&)> on_hop) {
  const resolve::UncachedResolver servers(runtime, rules.settings, limits::time,
                                          {&rules.local_zones, anchors});
  Budget budget(limits::queries, runtime.now() + limits::time);
  Resolution resolution(question, rules);
  while (resolution.is_open()) {
    if (resolution.take_own_answers(runtime.now())) continue;
    const auto walk = std::make_shared<trace::Walk>(trace::Walk::begin(runtime, question));
    walk->observer = on_hop;
    Task<Outcome> look_up = servers.resolve(resolution.begin_next(), *walk, &budget);
    Outcome outcome = co_await look_up;
    if (!outcome && resolve::may_be_the_networks(outcome.error(), *walk, rules.settings)) {
      const bool is_signed = anchors && anchors->at({}) != nullptr;
      const resolve::RootCheck roots =
          co_await resolve::check_roots(runtime, rules.settings, is_signed, 2 * rules.settings.timeout);
      if (roots.fault && roots.is_conclusive) {
        outcome = resolve::explained_by(*roots.fault, outcome.error(), *walk);
      }
      if (outcome.error().network) walk->trust.reset();
    }
    resolution.take_fetched({std::move(outcome), AnswerSource::walk, walk});
  }
  co_return std::move(resolution).finish({runtime, rules.settings, {}});
}

}  // namespace rootwalk::standard
