#pragma once

#include "resolve/iterator.h"
#include "resolve/shared_state.h"

namespace rootwalk::resolve {

/// One worker's look-ups that no client asked for, and none waits for: of the root's servers, of other
/// servers' addresses, and of cuts that are in doubt.
class BackgroundLookUps : Pinned {
 public:
  BackgroundLookUps(Context context, SharedState& state)
      : context_(std::move(context)), runtime_(context_.upstream.runtime), state_(state) {}

  /// With it a request can start them. They themselves start none, so the work stays bounded.
  Context context_for_requests(std::function<void(const dns::Name&)> on_stall);
  /// With this one it cannot.
  const Context& context() const { return context_; }
  /// Primes if `name` is resolved from the root. The hints serve meanwhile.
  void prime_if_due(const dns::Name& name);

 private:
  Task<> prime();
  Task<> look_up(dns::Question question, std::shared_ptr<AddressQueries> sent);

  Context context_;
  Runtime& runtime_;
  SharedState& state_;
  std::vector<dns::Question> running_;
};

}  // namespace rootwalk::resolve
