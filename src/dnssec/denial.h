#pragma once

#include "dnssec/proof_chain.h"
#include "model/answer.h"
#include "model/trust_fault.h"

/// Proofs that something does not exist (RFC 4035 section 5.4, RFC 5155 section 8, RFC 9824).
namespace rootwalk::dnssec {

struct Proven {
  /// Insecure if an unsigned zone may hide there, or the chain is too costly to follow.
  dns::Security security = dns::Security::secure;
  /// Why, in the second case.
  SharedTrustFault note;
  /// The name is a zone cut.
  bool is_delegation = false;
};

using Proof = Result<Proven, TrustFault>;

/// The NSEC and NSEC3 sets of an authority section, up to `bounds::proofs`.
dns::RRsets proofs_in(const dns::Records& authorities);

/// A validator that knows nothing of compact denials would take NXDOMAIN with one for bogus. So a client that
/// gets the proof gets NOERROR (RFC 9824 section 5).
dns::Rcode code_for_client(const Answer& answer, ReplyForm form);
/// Whether an NSEC or NSEC3 set may be believed about more than the question that it came for. A gap that may
/// hide unsigned zones proves nothing. Nor does a link that was made for one name, since some signers make up
/// its types too.
bool speaks_for_other_names(const dns::RRset& link, const dns::Name& zone);

/// NXDOMAIN.
Proof prove_no_name(ProofChain& chain, const dns::Question& question);
/// The name has no such type, be it by itself or by a wildcard.
Proof prove_no_data(ProofChain& chain, const dns::Question& question);
/// One of the two, by the reply's `code`. That is not signed, so it is first corrected to what the chain
/// shows.
Proof prove_denial(ProofChain& chain, const dns::Question& question, dns::Rcode& code);
/// Nothing is closer to the name than the wildcard below its last `labels`.
Proof prove_wildcard(ProofChain& chain, const dns::Question& question, size_t labels);

/// The most that a proof about the name can take, in signature checks with P-256.
size_t cost_of_proof(const dns::RRsets& proofs, const dns::Name& name);

}  // namespace rootwalk::dnssec
