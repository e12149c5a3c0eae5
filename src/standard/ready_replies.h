#pragma once

#include "cache/reply_cache.h"
#include "standard/refreshes.h"
#include "standard/shared_state.h"

namespace rootwalk::standard {

/// Whole replies that need only be copied, and the prefetch that keeps those of popular names from expiring.
/// A reply that a rule has changed is never kept, so a hit costs nothing more with block lists.
class ReadyReplies : Pinned {
 public:
  using Epoch = cache::ByteStore::Epoch;
  /// Resolves a question by that client's rules, without the answers in the cache.
  using ResolveAfresh = std::function<Task<Resolved>(dns::Question, const IpAddress& client)>;

  /// Whom a reply is for.
  struct Recipient {
    cache::ReplyVariant variant;
    IpAddress client;
  };

  ReadyReplies(Runtime& runtime, SharedResolverState& state, Refreshes& refreshes,
               ResolveAfresh resolve_afresh)
      : runtime_(runtime),
        state_(state),
        replies_(state.store),
        refreshes_(refreshes),
        resolve_afresh_(std::move(resolve_afresh)) {}

  /// Copies the reply into `wire`, if there is one, and gives when it was cached. Allocates nothing once
  /// `wire` has grown.
  std::optional<Instant> copy(BytesView wire_name, dns::Type type, const Recipient& recipient, Bytes& wire);
  /// For an answer that came whole from the cache of that epoch.
  void keep(const dns::Question& question, const Recipient& recipient, const Resolved& hit,
            const cache::ByteStore::Stamp& stamp, Epoch epoch);

 private:
  Task<> prefetch(dns::Question question, Recipient recipient);

  Runtime& runtime_;
  SharedResolverState& state_;
  cache::ReplyCache replies_;
  Refreshes& refreshes_;
  ResolveAfresh resolve_afresh_;
};

}  // namespace rootwalk::standard
