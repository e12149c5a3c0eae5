#pragma once

#include <atomic>

#include "resolve/iterator.h"

namespace rootwalk::standard {

/// One worker's look-ups that no client asked for, and none waits for: of the root's servers, and of other
/// servers' addresses.
class BackgroundLookUps : Pinned {
 public:
  /// All workers share `next_priming`.
  BackgroundLookUps(resolve::Context context, std::atomic<Instant>& next_priming)
      : context_(std::move(context)), runtime_(context_.upstream.runtime), next_priming_(next_priming) {}

  /// With it a request can start them. They themselves start none, so the work stays bounded.
  resolve::Context context_for_requests();
  /// Primes if `name` is resolved from the root. The hints serve meanwhile.
  void prime_if_due(const dns::Name& name);

 private:
  Task<> prime();
  Task<> find_server(dns::Question question);

  resolve::Context context_;
  Runtime& runtime_;
  std::atomic<Instant>& next_priming_;
  std::vector<dns::Question> running_;
};

}  // namespace rootwalk::standard
