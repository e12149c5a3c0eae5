#pragma once

#include "audit/limits.h"
#include "cache/byte_store.h"
#include "dnssec/crypto.h"
#include "model/budget.h"
#include "resolve/request_state.h"

namespace rootwalk::audit {

/// What an audit needs from outside the zone, resolved as usual. The look-ups share a cache and a budget.
class LookUps : Pinned {
 public:
  struct Parent {
    dns::Name zone;
    /// The server of it that said so, if that is known.
    std::optional<IpAddress> witness;
  };

  struct Chain {
    /// Empty if nothing is validated.
    std::optional<trace::TrustReport> report;
    /// Null unless it is bogus.
    SharedTrustFault fault;
  };

  LookUps(Runtime& runtime, const Settings& settings, dnssec::SharedAnchors anchors);

  bool validates() const { return anchors_.get() != nullptr; }
  Task<Outcome> resolve(dns::Question question, resolve::Checking checking);
  /// The zone that would delegate `zone`.
  Task<Result<Parent, Failure>> find_parent(dns::Name zone);
  /// From a trust anchor to what the parent says of the zone's DS records.
  Task<Chain> validate_chain_to(dns::Name zone);

 private:
  Task<Outcome> run(dns::Question question, resolve::Checking checking, trace::Walk& walk);

  Runtime& runtime_;
  const Settings& settings_;
  dnssec::AnchorStore anchors_;
  dnssec::Crypto crypto_;
  cache::SignatureCache signatures_;
  cache::ByteStore cache_{8 << 20};
  std::shared_ptr<upstream::InfraCache> servers_;
  Budget budget_{limits::look_up_queries, Instant::max()};
};

}  // namespace rootwalk::audit
