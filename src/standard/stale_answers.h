#pragma once

#include "resolve/fetcher.h"
#include "standard/refreshes.h"

namespace rootwalk::standard {

/// Expired answers, for when servers fail or are slow (RFC 8767).
class StaleAnswers : Pinned {
 public:
  /// How long a request awaits a fresh answer if there is a stale one (section 5).
  static constexpr Duration patience = 1800ms;

  /// Resolves a question for that client with no stale answer, and waits until the deadline at most.
  using ResolveFresh = std::function<Task<Resolved>(const dns::Question&, const resolve::Fetcher::Terms&)>;

  struct Either {
    resolve::Fetched fetched;
    /// Set only if that is a failure.
    std::optional<Answer> stale;
  };

  StaleAnswers(Runtime& runtime, resolve::Fetcher& fetcher, Refreshes& refreshes, ResolveFresh resolve)
      : runtime_(runtime), fetcher_(fetcher), refreshes_(refreshes), resolve_fresh_(std::move(resolve)) {}

  // For both, `begun` has no link yet.
  /// The chain as far as it is fresh, and then one expired entry. If that is an alias, the answer ends there,
  /// since its target's servers may still work.
  std::optional<Answer> find(resolve::AliasChain begun, resolve::Checking checking) const;
  /// Fetches `miss`, but leaves the look-up to itself if it is slow and a stale answer will do.
  Task<Either> fetch(resolve::AliasChain begun, resolve::AliasChain miss, resolve::Fetcher::Terms terms,
                     Instant asked_at);

 private:
  Task<> resolve_if_still_awaited(dns::Question target, resolve::Fetcher::Terms terms,
                                  std::weak_ptr<bool> wait);

  Runtime& runtime_;
  resolve::Fetcher& fetcher_;
  Refreshes& refreshes_;
  ResolveFresh resolve_fresh_;
};

}  // namespace rootwalk::standard
