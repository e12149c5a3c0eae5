#pragma once

#include "cache/signature_cache.h"
#include "dnssec/denial.h"
#include "dnssec/signatures.h"
#include "resolve/trust_chain.h"

namespace rootwalk::resolve {

/// Why a reply cannot be used.
struct Objection {
  Failure failure;
  /// The fault is in the reply and not further up the chain, so another server may do better.
  bool is_in_reply = false;

  static Objection to_reply(TrustFault fault) { return {Failure::of(std::move(fault)), true}; }
};

/// Finds who signed an RRset, and has `dnssec` check signatures and proofs, on another thread if they are
/// costly.
class Authenticator : Pinned {
 public:
  /// Who signed a set.
  struct Signer {
    /// The zone's keys, or that it is unsigned.
    Trust trust;
    dnssec::Verified signature;
  };
  using Authentication = Result<Signer, Objection>;
  using ProofCheck = std::function<dnssec::Proof(dnssec::ProofChain&)>;

  Authenticator(Runtime& runtime, TrustChain& chain, dnssec::Crypto& crypto, cache::SignatureCache& verified,
                dnssec::Effort& effort)
      : runtime_(runtime), chain_(chain), crypto_(crypto), verified_(verified), effort_(effort) {}

  Task<Authentication> authenticate(dns::RRset& set, const dns::Name& subject, const Delegation& zone);
  Task<dnssec::Verification> verify_keys(const Answer& answer, const dns::RRset& ds);
  Task<dnssec::Proof> prove(Answer& answer, const dns::RRset& keys, const dns::Name& name,
                            const ProofCheck& check);
  /// Those of the answer's proofs that have been verified with the keys of the zone.
  static dns::RRsets proofs_by(const dns::Name& zone, const Answer& answer);

 private:
  using Work = std::function<void(const dnssec::Checker&)>;

  Task<Authentication> authenticate_by(dns::RRset& set, const dns::Name& signer, const Delegation& zone);
  Task<dnssec::Verification> verify(dns::RRset& set, const dns::RRset& keys);
  Task<dnssec::Verification> check_signatures(const dns::RRset& set, const dns::RRset& keys);
  Task<> compute(size_t cost, const Work& work);

  Runtime& runtime_;
  TrustChain& chain_;
  dnssec::Crypto& crypto_;
  cache::SignatureCache& verified_;
  dnssec::Effort& effort_;
  size_t cost_so_far_ = 0;
};

}  // namespace rootwalk::resolve
