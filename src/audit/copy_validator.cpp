#include "audit/copy_validator.h"

#include <algorithm>

namespace rootwalk::audit {
namespace {

/// So that the signature that verifies is the one that lasts longest.
dns::RRset with_latest_signature_first(dns::RRset set) {
  std::ranges::stable_sort(set.signatures, std::greater(), [](const Bytes& signature) {
    return dnssec::Rrsig::read(signature).value_or(dnssec::Rrsig()).expiration;
  });
  return set;
}

}  // namespace

Validity CopyValidator::validate(const Server& server, const std::vector<dns::RRset>& ds_sets) && {
  if (ds_sets.empty()) validate_keys(nullptr);
  for (const dns::RRset& ds : ds_sets) validate_keys(&ds);
  validate_reply(server.contact());
  for (const Probe& probe : server.probes) {
    const bool is_the_zones =
        probe.is_answer() && !server.denies_wrongly(probe) && !server.is_in_child_zone(probe.question.name);
    if (is_the_zones && probe.question.type != dns::Type::dnskey) validate_reply(probe);
  }
  return std::move(validity_);
}

Validity CopyValidator::validate(const Probe& probe) && {
  validate_reply(probe);
  return std::move(validity_);
}

bool CopyValidator::can_afford(size_t cost) {
  validity_.is_incomplete |= cost > allowance_;
  if (!validity_.is_incomplete) allowance_ -= cost;
  return !validity_.is_incomplete;
}

void CopyValidator::validate_keys(const dns::RRset* ds) {
  if (validity_.of_keys || !can_afford(dnssec::cost_of(keys_, keys_))) return;
  dnssec::Effort effort;
  const dnssec::Checker checker{crypto_, effort, now_};
  const dns::RRset keys = with_latest_signature_first(keys_);
  const dnssec::Verification verified =
      ds != nullptr ? dnssec::verify_keys(keys, *ds, checker) : dnssec::verify_set(keys, keys, checker);
  if (verified) return note_expiry(keys, *verified);
  validity_.of_keys = verified.error();
}

void CopyValidator::validate_reply(const Probe& probe) {
  const dns::Question& question = probe.question;
  if (probe.is_denial()) {
    if (probe.soa) validate_set(*probe.soa);
    dns::Rcode code = probe.kind == Probe::Kind::no_name ? dns::Rcode::name_error : dns::Rcode::no_error;
    return prove(probe,
                 [&](dnssec::ProofChain& chain) { return dnssec::prove_denial(chain, question, code); });
  }
  const dns::RRset& set = probe.dname ? *probe.dname : probe.set.value();
  const std::optional<dnssec::Verified> verified = validate_set(set);
  if (!verified || !verified->is_from_wildcard(set.name)) return;
  prove(probe, [&](dnssec::ProofChain& chain) {
    return dnssec::prove_wildcard(chain, {set.name, set.type}, verified->labels);
  });
}

std::optional<dnssec::Verified> CopyValidator::validate_set(const dns::RRset& set) {
  if (!can_afford(dnssec::cost_of(set, keys_))) return std::nullopt;
  dnssec::Effort effort;
  const dnssec::Verification verified =
      dnssec::verify_set(with_latest_signature_first(set), keys_, {crypto_, effort, now_});
  if (!verified) {
    validity_.of_data.push_back(verified.error());
    return std::nullopt;
  }
  note_expiry(set, *verified);
  return *verified;
}

void CopyValidator::prove(const Probe& probe,
                          const std::function<dnssec::Proof(dnssec::ProofChain&)>& proof_in) {
  dns::RRsets proofs = probe.proofs;
  // An alias may have led into another zone of the same server.
  std::erase_if(proofs,
                [&](const dns::RRset& proof) { return !dnssec::position_in_chain(proof, keys_.name); });
  // A proof with a bad signature is a fault of that signature, and no second one.
  const auto is_valid = [this](const dns::RRset& proof) { return validate_set(proof).has_value(); };
  if (!std::ranges::all_of(proofs, is_valid)) return;
  if (!can_afford(dnssec::cost_of_proof(proofs, probe.question.name))) return;
  dnssec::Effort effort;
  const dnssec::Checker checker{crypto_, effort, now_};
  dnssec::ProofChain chain(keys_.name, proofs, checker);
  validity_.iterations = std::max(validity_.iterations, chain.iterations());
  if (const dnssec::Proof proof = proof_in(chain); !proof) validity_.of_data.push_back(proof.error());
}

/// Signers renew a signature well before its last fifth, and an online signer's last only days.
void CopyValidator::note_expiry(const dns::RRset& set, const dnssec::Verified& verified) {
  constexpr int64_t week = 7 * 86400;
  const int64_t left = verified.expires_at - verified.checked_at;
  for (const dnssec::Rrsig& signature : dnssec::read_all<dnssec::Rrsig>(set.signatures)) {
    if (signature.expiration != static_cast<uint32_t>(verified.expires_at)) continue;
    const int64_t validity = static_cast<uint32_t>(signature.expiration - signature.inception);
    const bool is_first = !validity_.expiry || verified.expires_at < validity_.expiry->date;
    if (left < week && left * 5 < validity && is_first) {
      validity_.expiry = {{set.name, set.type}, verified.expires_at};
    }
  }
}

}  // namespace rootwalk::audit
