#include "resolve/validator.h"

namespace rootwalk::resolve {

using dns::Security;

Task<Validator::Verdict> Validator::validate(Answer& answer, const dns::Question& question,
                                             const Delegation& zone) {
  answer.security = Security::secure;
  const bool is_for_keys =
      question.type == dns::Type::dnskey && !chain_.is_known_to_be_unsigned(question.name);
  Task<Verdict> validation =
      is_for_keys ? validate_keys(answer, question, zone) : validate_records(answer, question, zone);
  Verdict verdict = co_await validation;
  if (answer.security == Security::secure) {
    std::erase_if(answer.proofs, [](const dns::RRset& proof) { return proof.security != Security::secure; });
  }
  co_return verdict;
}

Task<Validator::Verdict> Validator::validate_keys(Answer& answer, const dns::Question& question,
                                                  const Delegation& zone) {
  const TrustOrFailure cut = co_await chain_.cut_at(question.name);
  if (!cut) co_return Objection{cut.error()};
  if (cut->kind != Trust::Kind::is_signed) co_return co_await validate_records(answer, question, zone);

  const bool is_anchored = chain_.anchors().at(question.name) != nullptr;
  dnssec::Verification verified = co_await authenticator_.verify_keys(answer, *cut->records);
  std::optional<TrustChain::Found> other;
  if (!verified && !is_anchored && verified.error().may_be_for_old_ds()) {
    other = co_await chain_.second_opinion(question.name);
  }
  const Trust other_cut = other ? chain_.cut_in(question.name, *other) : Trust();
  if (other_cut.kind == Trust::Kind::is_unsigned) {
    chain_.replace_cut(question.name, *other);
    co_return co_await validate_records(answer, question, zone);
  }
  if (other_cut.kind == Trust::Kind::is_signed) {
    const dnssec::Verification by_other = co_await authenticator_.verify_keys(answer, *other_cut.records);
    if (by_other) {
      chain_.replace_cut(question.name, *other);
      verified = by_other;
    }
  }
  if (!verified) {
    TrustFault fault = verified.error();
    fault.is_anchored = is_anchored;
    fault.is_forwarded = zone.is_forwarded();
    co_return Objection::to_reply(std::move(fault));
  }
  answer.sets.front().ttl = verified->ttl;
  answer.sets.front().security = Security::secure;
  co_return Accepted();
}

Task<Validator::Verdict> Validator::validate_records(Answer& answer, const dns::Question& question,
                                                     const Delegation& zone) {
  if (answer.sets.empty()) co_return co_await validate_denial(answer, question, zone);
  dns::Name link = question.name;
  for (size_t index = 0; index < answer.sets.size(); ++index) {
    // Past the first alias, such a reply could lead to a zone whose keys wait for this very reply.
    if (index > 0 && dns::is_of_trust_chain(question.type)) answer.end_before(index);
    if (index == answer.sets.size()) break;
    dns::RRset& set = answer.sets[index];
    Verdict verdict = co_await validate_set(set, subject_of(set, link, question), answer, question, zone);
    if (!verdict && index == 0) co_return verdict;
    if (!verdict) {
      answer.end_before(index);
      break;
    }
    // The CNAME that follows a DNAME is of our own making.
    if (set.type == dns::Type::dname && index + 1 < answer.sets.size()) {
      ++index;
      answer.sets[index].security = set.security;
      answer.sets[index].ttl = set.ttl;
    }
    if (answer.sets[index].type == dns::Type::cname) link = answer.sets[index].target();
  }
  co_return Accepted();
}

/// The name whose zone must have signed the set. `link` is the name that the set speaks of.
dns::Name Validator::subject_of(const dns::RRset& set, const dns::Name& link,
                                const dns::Question& question) const {
  dns::Name subject = name_held_by_zone({link, question.type});
  // A DNAME above a trust anchor has no say below it.
  const bool is_above =
      set.name != link && chain_.anchors().above(set.name) == chain_.anchors().above(subject);
  return is_above ? set.name : subject;
}

/// An anchor is for a zone that exists. If the walk ends above it, the denial is that of the zone above, and
/// so only as secure as that. It must never pass for proof that a zone below the anchor is unsigned.
dns::Name Validator::subject_of(const Answer& denial, const dns::Question& question,
                                const Delegation& zone) const {
  dns::Name subject = name_held_by_zone(question);
  const dns::RRset* anchor = chain_.anchors().above(subject);
  const bool denies_anchored_zone = anchor != nullptr && !dns::is_of_trust_chain(question.type) &&
                                    denial.rcode == dns::Rcode::name_error && !zone.is_forwarded() &&
                                    !zone.zone.is_within(anchor->name) && !denial.authority.empty() &&
                                    denial.authority.front().name == zone.zone;
  return denies_anchored_zone ? anchor->name.parent() : subject;
}

Task<Validator::Verdict> Validator::validate_set(dns::RRset& set, dns::Name subject, Answer& answer,
                                                 const dns::Question& question, const Delegation& zone) {
  // Signatures are not signed.
  Authentication signer = Authenticator::Signer{{Trust::Kind::is_unsigned}};
  if (set.type != dns::Type::rrsig) signer = co_await authenticator_.authenticate(set, subject, zone);
  if (!signer) co_return signer.error();
  if (signer->trust.kind == Trust::Kind::is_unsigned) {
    set.security = Security::insecure;
    answer.weaken(set.security, signer->trust.note);
    co_return Accepted();
  }
  if (!signer->signature.is_from_wildcard(set.name)) co_return Accepted();

  const dns::RRset& keys = *signer->trust.records;
  const size_t labels = signer->signature.labels;
  const ProofCheck check = [&](dnssec::ProofChain& chain) {
    return dnssec::prove_wildcard(chain, {set.name, set.type}, labels);
  };
  const dnssec::Proof proof = co_await authenticator_.prove(answer, keys, set.name, check);
  if (!proof) co_return Objection::to_reply(proof.error());
  set.security = proof->security;
  answer.weaken(set.security, proof->note);
  const dns::RRsets proofs = Authenticator::proofs_by(keys.name, answer);
  if (synthesiser_ != nullptr && set.security == Security::secure) {
    synthesiser_->learn_wildcard(keys.name, set, labels, question.type, proofs, runtime_.now());
  }
  for (const dns::RRset& each : proofs) set.ttl = std::min(set.ttl, each.ttl);
  co_return Accepted();
}

Task<Validator::Verdict> Validator::validate_denial(Answer& denial, const dns::Question& question,
                                                    const Delegation& zone) {
  // Its signer is that of the whole denial. A referral's proof comes without an SOA.
  dns::RRset nothing{question.name, question.type};
  dns::RRsets& grounds = denial.authority.empty() ? denial.proofs : denial.authority;
  dns::RRset& first = grounds.empty() ? nothing : grounds.front();
  const dns::Name subject = subject_of(denial, question, zone);
  const Authentication signer = co_await authenticator_.authenticate(first, subject, zone);
  const bool is_from_child =
      question.type == dns::Type::ds && !denial.authority.empty() && !subject.is_within(first.name);
  if (!signer && signer.error().is_in_reply && (grounds.empty() || is_from_child)) {
    const auto kind =
        is_from_child ? TrustFault::Kind::denial_from_wrong_side : TrustFault::Kind::denial_unproven;
    co_return Objection::to_reply({kind, signer.error().failure.zone, question.name, question.type});
  }
  if (!signer) co_return signer.error();
  if (signer->trust.kind == Trust::Kind::is_unsigned) {
    denial.weaken(Security::insecure, signer->trust.note);
    co_return Accepted();
  }

  const dns::RRset& keys = *signer->trust.records;
  const ProofCheck check = [&](dnssec::ProofChain& chain) {
    return dnssec::prove_denial(chain, question, denial.rcode);
  };
  const dnssec::Proof proof = co_await authenticator_.prove(denial, keys, question.name, check);
  // A forwarder may put a signed parent's SOA on the denial of an unsigned child, which needs no proof.
  if (!proof && zone.is_forwarded() && subject != keys.name) {
    const TrustOrFailure around = co_await chain_.keys_around(subject, zone.zone);
    if (around && around->kind == Trust::Kind::is_unsigned) {
      denial.weaken(Security::insecure, around->note);
      co_return Accepted();
    }
  }
  if (!proof) co_return Objection::to_reply(proof.error());
  denial.weaken(proof->security, proof->note);
  if (synthesiser_ != nullptr && denial.security == Security::secure) {
    synthesiser_->learn_denial(keys.name, denial.authority, Authenticator::proofs_by(keys.name, denial),
                               runtime_.now());
  }
  denial.change_ttls([least = denial.least_ttl().value()](uint32_t) { return least; });
  co_return Accepted{proof->is_delegation};
}

}  // namespace rootwalk::resolve
