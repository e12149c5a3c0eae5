#pragma once

#include "resolve/iterator.h"
#include "standard/shared_state.h"

namespace rootwalk::standard {

/// One worker's look-ups that no client asked for, and none waits for: of the root's servers, and of other
/// servers' addresses.
class BackgroundLookUps : Pinned {
 public:
  BackgroundLookUps(resolve::Context context, SharedResolverState& state)
      : context_(std::move(context)), runtime_(context_.upstream.runtime), state_(state) {}

  /// With it a request can start them. They themselves start none, so the work stays bounded.
  resolve::Context context_for_requests();
  /// Primes if `name` is resolved from the root. The hints serve meanwhile.
  void prime_if_due(const dns::Name& name);

 private:
  Task<> prime();
  Task<> find_server(dns::Question question, std::shared_ptr<AddressQueries> sent);

  resolve::Context context_;
  Runtime& runtime_;
  SharedResolverState& state_;
  std::vector<dns::Question> running_;
};

}  // namespace rootwalk::standard
