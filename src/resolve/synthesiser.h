#pragma once

#include "cache/proof_cache.h"
#include "cache/record_cache.h"
#include "dnssec/anchors.h"
#include "dnssec/checker.h"

namespace rootwalk::resolve {

/// Answers questions that were never asked, from the proofs that came with other answers (RFC 8198).
class Synthesiser {
 public:
  Synthesiser(cache::ProofCache& proofs, const dnssec::AnchorStore& anchors, dnssec::Crypto& crypto)
      : proofs_(proofs), anchors_(anchors), crypto_(crypto) {}

  /// Both take what has been found secure with the keys of `zone`.
  void learn_denial(const dns::Name& zone, const dns::RRsets& authority, const dns::RRsets& proofs,
                    Instant now) const;
  /// `set` came for a question of type `asked`, from the wildcard below its last `labels`.
  void learn_wildcard(const dns::Name& zone, dns::RRset set, size_t labels, dns::Type asked,
                      const dns::RRsets& proofs, Instant now) const;

  /// A denial, or the records of a wildcard.
  std::optional<cache::Entry> answer(const dns::Question& question, Instant now) const;

 private:
  void learn_links(const dns::Name& zone, const dns::RRsets& proofs, Instant now) const;
  std::optional<Answer> answer_in(const dns::Name& zone, const dns::RRset& sample,
                                  const dns::Question& question, Instant now) const;

  cache::ProofCache& proofs_;
  const dnssec::AnchorStore& anchors_;
  dnssec::Crypto& crypto_;
};

}  // namespace rootwalk::resolve
