#pragma once

#include "resolve/authenticator.h"
#include "resolve/synthesiser.h"

namespace rootwalk::resolve {

/// Validates the replies of one request: which of their parts must be signed by whom, and what must be
/// proven.
class Validator : Pinned {
 public:
  struct Accepted {
    /// It denies DS records at a zone cut.
    bool is_delegation = false;
  };
  using Verdict = Result<Accepted, Objection>;

  /// `synthesiser` is null if nothing is cached.
  Validator(Runtime& runtime, TrustChain& chain, dnssec::Crypto& crypto, cache::SignatureCache& verified,
            dnssec::Effort& effort, const Synthesiser* synthesiser)
      : runtime_(runtime),
        chain_(chain),
        authenticator_(runtime, chain, crypto, verified, effort),
        synthesiser_(synthesiser) {}

  /// Marks what a server of `zone` said as secure or insecure, and cuts its TTLs to its signatures. If a
  /// later link of an alias chain fails, the answer ends before it, so that its own zone is asked.
  Task<Verdict> validate(Answer& answer, const dns::Question& question, const Delegation& zone);

 private:
  using Authentication = Authenticator::Authentication;
  using ProofCheck = Authenticator::ProofCheck;

  Task<Verdict> validate_keys(Answer& answer, const dns::Question& question, const Delegation& zone);
  Task<Verdict> validate_records(Answer& answer, const dns::Question& question, const Delegation& zone);
  Task<Verdict> validate_set(dns::RRset& set, dns::Name subject, Answer& answer,
                             const dns::Question& question, const Delegation& zone);
  Task<Verdict> validate_denial(Answer& denial, const dns::Question& question, const Delegation& zone);
  dns::Name subject_of(const dns::RRset& set, const dns::Name& link, const dns::Question& question) const;
  dns::Name subject_of(const Answer& denial, const dns::Question& question, const Delegation& zone) const;

  Runtime& runtime_;
  TrustChain& chain_;
  Authenticator authenticator_;
  const Synthesiser* synthesiser_;
};

}  // namespace rootwalk::resolve
