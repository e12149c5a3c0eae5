#include "resolve/authenticator.h"

namespace rootwalk::resolve {
namespace {

/// The zones named in the set's signatures that could hold the subject, the closest first. None above
/// `highest` can, since that is a zone of its own (RFC 4035 section 5.3.1).
std::vector<dns::Name> signers_of(const dns::RRset& set, const dns::Name& subject, const dns::Name& highest) {
  constexpr size_t most_signers = 2;
  std::vector<dns::Name> signers;
  for (const dnssec::Rrsig& signature : dnssec::read_all<dnssec::Rrsig>(set.signatures)) {
    const dns::Name& signer = signature.signer;
    if (subject.is_within(signer) && set.name.is_within(signer) && signer.is_within(highest) &&
        std::ranges::count(signers, signer) == 0) {
      signers.push_back(signer.lowercased());
    }
  }
  std::ranges::sort(signers, std::greater(), &dns::Name::label_count);
  signers.resize(std::min(signers.size(), most_signers));
  return signers;
}

}  // namespace

/// A set that passes is marked secure, unless it came from a wildcard, which its proof decides.
Task<Authenticator::Authentication> Authenticator::authenticate(dns::RRset& set, const dns::Name& subject,
                                                                const Delegation& zone) {
  auto [highest, known] = chain_.closest_known(subject);
  if (known.kind == Trust::Kind::is_unsigned) co_return Signer{std::move(known)};
  if (zone.source == Delegation::Source::referral && subject.is_within(zone.zone) &&
      zone.zone.is_within(highest)) {
    highest = zone.zone;
    // Signatures in a zone without DS records count for nothing, whatever signer they name.
    if (!zone.is_signed) {
      TrustOrFailure around = co_await chain_.keys_around(zone.zone, zone.zone);
      if (!around) co_return Objection{around.error()};
      if (around->kind == Trust::Kind::is_unsigned) co_return Signer{std::move(*around)};
      highest = around->records->name;
    }
  }

  std::optional<Objection> first;
  for (const dns::Name& name : signers_of(set, subject, highest)) {
    Authentication signer = co_await authenticate_by(set, name, zone);
    if (signer && signer->trust.kind != Trust::Kind::no_zone) co_return signer;
    if (!signer && !first) first = signer.error();
  }
  if (first) co_return *first;

  TrustOrFailure around = co_await chain_.keys_around(subject, zone.zone);
  if (!around) co_return Objection{around.error()};
  if (around->kind == Trust::Kind::is_unsigned) co_return Signer{std::move(*around)};
  const auto kind =
      set.signatures.empty() ? TrustFault::Kind::signature_missing : TrustFault::Kind::foreign_signer;
  co_return Objection::to_reply({kind, around->records->name, set.name, set.type});
}

Task<Authenticator::Authentication> Authenticator::authenticate_by(dns::RRset& set, const dns::Name& signer,
                                                                   const Delegation& zone) {
  TrustOrFailure keys = co_await chain_.keys_of(signer);
  if (!keys && keys.error().trust && keys.error().trust->kind == TrustFault::Kind::ds_unavailable &&
      !signer.is_root()) {
    // An unsigned zone above it need not answer for DS.
    TrustOrFailure above = co_await chain_.keys_around(signer.parent(), zone.zone);
    if (above && above->kind == Trust::Kind::is_unsigned) co_return Signer{std::move(*above)};
  }
  if (!keys) co_return Objection{keys.error()};
  if (keys->kind != Trust::Kind::is_signed) co_return Signer{std::move(*keys)};
  const dnssec::Verification verified = co_await verify(set, *keys->records);
  if (!verified) co_return Objection::to_reply(verified.error());
  co_return Signer{std::move(*keys), *verified};
}

Task<dnssec::Verification> Authenticator::check_signatures(const dns::RRset& set, const dns::RRset& keys) {
  const auto earlier = verified_.find(set, keys, runtime_.wall_clock());
  if (earlier && chain_.anchors().support.has(earlier->algorithm)) co_return *earlier;
  dnssec::Verification verified = TrustFault();
  const Work work = [&](const dnssec::Checker& checker) {
    verified = dnssec::verify_set(set, keys, checker);
  };
  co_await compute(dnssec::cost_of(set, keys), work);
  if (verified) verified_.store(set, keys, *verified);
  co_return verified;
}

Task<dnssec::Verification> Authenticator::verify(dns::RRset& set, const dns::RRset& keys) {
  const dnssec::Verification verified = co_await check_signatures(set, keys);
  if (!verified) co_return verified;
  set.ttl = std::min(set.ttl, verified->ttl);
  if (verified->is_from_wildcard(set.name)) co_return verified;
  set.security = dns::Security::secure;
  if (!dns::is_proof(set.type)) co_return verified;
  // The signatures that stay say whose word it is, when a reply holds the proofs of several zones.
  std::erase_if(set.signatures, [&](const Bytes& rdata) {
    const auto signature = dnssec::Rrsig::read(rdata);
    return !signature || signature->signer != keys.name;
  });
  co_return verified;
}

Task<dnssec::Verification> Authenticator::verify_keys(const Answer& answer, const dns::RRset& ds) {
  if (std::optional<TrustFault> lack = dnssec::lack_of_support(ds, chain_.anchors().support)) {
    lack->kind = TrustFault::Kind::anchor_unusable;  // A DS record like it would have made the zone unsigned.
    co_return std::move(*lack);
  }
  const uint16_t tag = dnssec::read_all<dnssec::Ds>(ds.rdatas).at(0).tag;
  dnssec::Verification verified =
      TrustFault{TrustFault::Kind::no_keys, ds.name, ds.name, dns::Type::dnskey, tag};
  if (answer.sets.size() != 1 || !answer.has(dns::Type::dnskey)) co_return verified;
  const dns::RRset& keys = answer.sets.front();
  const Work work = [&](const dnssec::Checker& checker) {
    verified = dnssec::verify_keys(keys, ds, checker);
  };
  co_await compute(dnssec::cost_of(keys, keys), work);
  co_return verified;
}

/// A proof that is not needed may be broken. One that is missed says why.
Task<dnssec::Proof> Authenticator::prove(Answer& answer, const dns::RRset& keys, const dns::Name& name,
                                         const ProofCheck& check) {
  std::optional<TrustFault> of_signature;
  for (dns::RRset& proof : answer.proofs) {
    if (proof.security == dns::Security::secure || !proof.name.is_within(keys.name)) continue;
    const dnssec::Verification verified = co_await verify(proof, keys);
    if (!verified && !of_signature) of_signature = verified.error();
  }
  const dns::RRsets usable = proofs_by(keys.name, answer);
  dnssec::Proof proof = TrustFault();
  const Work work = [&](const dnssec::Checker& checker) {
    dnssec::ProofChain chain(keys.name, usable, checker);
    proof = check(chain);
  };
  co_await compute(dnssec::cost_of_proof(usable, name), work);
  if (!proof && of_signature) co_return *of_signature;
  co_return proof;
}

dns::RRsets Authenticator::proofs_by(const dns::Name& zone, const Answer& answer) {
  dns::RRsets proofs;
  std::ranges::copy_if(answer.proofs, std::back_inserter(proofs), [&](const dns::RRset& proof) {
    return proof.security == dns::Security::secure &&
           dnssec::Rrsig::read(proof.signatures.at(0)).value().signer == zone;
  });
  return proofs;
}

/// The usual checks take less time than handing them to another thread. The rest must not hold up the loop.
Task<> Authenticator::compute(size_t cost, const Work& work) {
  constexpr size_t most_at_once = 3;
  constexpr size_t most_for_a_request = 20;
  const dnssec::TrustAnchors& anchors = chain_.anchors();
  const WallTime now = anchors.assumed_time ? anchors.assumed_time->from : runtime_.wall_clock();
  const Duration uncertainty = anchors.assumed_time ? anchors.assumed_time->until - now : Duration();
  cost_so_far_ += cost;
  if (cost == 0 ||
      (cost <= most_at_once && cost_so_far_ <= most_for_a_request && effort_.failed_checks == 0)) {
    work({crypto_, effort_, now, anchors.support, uncertainty});
    co_return;
  }
  std::function<void()> on_another_thread = [&] {
    dnssec::Crypto its_own;
    work({its_own, effort_, now, anchors.support, uncertainty});
  };
  co_await runtime_.offload(std::move(on_another_thread));
}

}  // namespace rootwalk::resolve
