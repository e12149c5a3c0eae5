#pragma once

#include "dnssec/denial.h"
#include "dnssec/signatures.h"
#include "resolve/synthesiser.h"
#include "resolve/trust_chain.h"

namespace rootwalk::resolve {

/// Why a reply cannot be used.
struct Objection {
  Failure failure;
  /// The fault is in the reply and not further up the chain, so another server may do better.
  bool is_in_reply = false;

  static Objection to_reply(TrustFault fault) { return {Failure::of(std::move(fault)), true}; }
};

/// Validates the replies of one request. It finds the keys that each record set needs, and has `dnssec` check
/// it.
class Validator : Pinned {
 public:
  struct Accepted {
    /// It denies DS records at a zone cut.
    bool is_delegation = false;
  };
  using Verdict = Result<Accepted, Objection>;

  /// `synthesiser` is null if nothing is cached.
  Validator(Runtime& runtime, TrustChain& chain, dnssec::Crypto& crypto, const Synthesiser* synthesiser)
      : runtime_(runtime), chain_(chain), crypto_(crypto), synthesiser_(synthesiser) {}

  /// Marks what a server of `zone` said as secure or insecure, and cuts its TTLs to its signatures. If a
  /// later link of an alias chain fails, the answer ends before it, so that its own zone is asked.
  Task<Verdict> validate(Answer& answer, const dns::Question& question, const Delegation& zone);

  /// Whether the request has had all the checks and hashes that it may.
  bool is_spent() const { return effort_.is_spent(); }

 private:
  /// Who signed a set.
  struct Signer {
    /// The zone's keys, or that it is unsigned.
    Trust trust;
    dnssec::Verified signature;
  };
  /// An SOA or a proof that has verified. The next denial from its zone is likely to bring it again.
  struct Checked {
    dns::Name signer;
    dns::RecordSet set;
    dnssec::Verified signature;
  };
  using Authentication = Result<Signer, Objection>;
  using Work = std::function<void(const dnssec::Checker&)>;
  using ProofCheck = std::function<dnssec::Proof(dnssec::ProofChain&)>;

  Task<Verdict> validate_keys(Answer& answer, const dns::Question& question, const Delegation& zone);
  Task<Verdict> validate_records(Answer& answer, const dns::Question& question, const Delegation& zone);
  Task<Verdict> validate_set(dns::RecordSet& set, dns::Name subject, Answer& answer,
                             const dns::Question& question, const Delegation& zone);
  Task<Verdict> validate_denial(Answer& denial, const dns::Question& question, const Delegation& zone);
  dns::Name subject_of(const dns::RecordSet& set, const dns::Name& link, const dns::Question& question) const;
  dns::Name subject_of(const Answer& denial, const dns::Question& question, const Delegation& zone) const;

  // In validator_signatures.cpp.
  Task<Authentication> authenticate(dns::RecordSet& set, const dns::Name& subject, const Delegation& zone);
  Task<Authentication> authenticate_by(dns::RecordSet& set, const dns::Name& signer, const Delegation& zone);
  Task<dnssec::Verification> verify(dns::RecordSet& set, const dns::RecordSet& keys);
  Task<dnssec::Verification> check_signatures(const dns::RecordSet& set, const dns::RecordSet& keys);
  Task<dnssec::Verification> verify_keys(const Answer& answer, const dns::RecordSet& ds);
  Task<dnssec::Proof> prove(Answer& answer, const dns::RecordSet& keys, const dns::Name& name,
                            const ProofCheck& check);
  /// Those of the answer's proofs that have been verified with the keys of the zone.
  static dns::RecordSets proofs_by(const dns::Name& zone, const Answer& answer);
  Task<> compute(size_t cost, const Work& work);

  Runtime& runtime_;
  TrustChain& chain_;
  dnssec::Crypto& crypto_;
  const Synthesiser* synthesiser_;
  std::vector<Checked> checked_;
  dnssec::Effort effort_;
  size_t cost_so_far_ = 0;
};

}  // namespace rootwalk::resolve
