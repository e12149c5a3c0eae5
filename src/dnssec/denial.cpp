#include "dnssec/denial.h"

#include <algorithm>

namespace rootwalk::dnssec {
namespace {

using dns::Security;

/// What it comes to that the chain does not show what it should.
Proof failed_proof(const ProofChain& chain, const dns::Question& question, TrustFault::Kind kind) {
  TrustFault fault{kind, chain.zone(), question.name, question.type};
  if (chain.is_mixed()) {
    return TrustFault{TrustFault::Kind::nsec3_parameters_differ, fault.zone, fault.owner, fault.type};
  }
  if (chain.iterations() > bounds::iterations) {
    fault.kind = TrustFault::Kind::too_many_iterations;
    fault.number = static_cast<int64_t>(chain.iterations());
    return Proven{Security::insecure, std::make_shared<const TrustFault>(std::move(fault))};
  }
  if (chain.is_over_budget()) fault.kind = TrustFault::Kind::request_too_costly;
  return fault;
}

Proven proven_by(const ProofChain::Gap& gap) {
  return {gap.is_opt_out ? Security::insecure : Security::secure};
}

/// Why these types, of the name or its wildcard, do not deny the question, if they do not.
std::optional<TrustFault::Kind> objection_to(const TypeBitmap& types, const dns::Question& question) {
  if (types.has(question.type) || types.has(dns::Type::cname)) return TrustFault::Kind::denial_contradicted;
  // At a cut the parent speaks for DS, and the child for all else. The root has no parent.
  const bool is_wrong_side = question.type == dns::Type::ds
                                 ? types.has(dns::Type::soa) && !question.name.is_root()
                                 : types.is_delegation();
  return is_wrong_side ? std::optional(TrustFault::Kind::denial_from_wrong_side) : std::nullopt;
}

/// Some servers answer ANY with nothing. That is no fault, but no list of types proves it.
Security security_of_no_data(const TypeBitmap& types, const dns::Question& question) {
  const bool has_records = !types.is_empty() && !types.has(dns::Type::nxname);
  return question.type == dns::Type::any && has_records ? Security::insecure : Security::secure;
}

/// The hashes of two real names are never as close as this: it would take billions of times more names than
/// any zone has.
bool are_neighbours(BytesView from, BytesView to) {
  constexpr size_t leading_bytes = 12;
  Bytes distance(from.size(), '\0');
  int borrow = 0;
  for (size_t at = from.size(); at-- > 0;) {
    const int digit = get_u8(to, at) - get_u8(from, at) - borrow;
    borrow = digit < 0 ? 1 : 0;
    distance[at] = static_cast<char>(digit);
  }
  return distance.find_first_not_of('\0') >= leading_bytes;
}

bool lists_nxname(const dns::RRset& link) {
  const auto lists_it = [](const auto& read) { return read && read->types.has(dns::Type::nxname); };
  const Bytes& rdata = link.rdatas.front();
  return link.type == dns::Type::nsec ? lists_it(Nsec::read(rdata)) : lists_it(Nsec3::read(rdata));
}

/// Whether the name is shown to exist with no records of its own.
bool has_only_children(ProofChain& chain, const dns::Name& name) {
  const std::optional<TypeBitmap> types = chain.types_at(name);
  return types && types->is_empty();
}

/// Whether the name has a link of its own that says that it does not exist: a compact denial (RFC 9824).
bool is_marked_absent(ProofChain& chain, const dns::Name& name) {
  const std::optional<TypeBitmap> types = chain.types_at(name);
  return types && types->has(dns::Type::nxname);
}

}  // namespace

dns::RRsets proofs_in(const dns::Records& authorities) {
  dns::RRsets proofs;
  for (const dns::Record& record : authorities) {
    if (dns::is_proof(record.type) && proofs.size() < bounds::proofs &&
        dns::find_set(proofs, record.name, record.type) == nullptr) {
      proofs.push_back(dns::RRset::collect(authorities, record.name, record.type).value());
    }
  }
  return proofs;
}

dns::Rcode code_for_client(const Answer& answer, ReplyForm form) {
  const bool is_compact = answer.rcode == dns::Rcode::name_error && form == ReplyForm::with_dnssec &&
                          std::ranges::any_of(answer.proofs, lists_nxname);
  return is_compact ? dns::Rcode::no_error : answer.rcode;
}

bool speaks_for_other_names(const dns::RRset& link, const dns::Name& zone) {
  const std::optional<Bytes> position = position_in_chain(link, zone);
  if (!position || lists_nxname(link)) return false;
  if (link.type == dns::Type::nsec3) {
    const Nsec3 nsec3 = Nsec3::read(link.rdatas.front()).value();
    return !nsec3.is_opt_out && !are_neighbours(*position, nsec3.next_hash);
  }
  const Nsec nsec = Nsec::read(link.rdatas.front()).value();
  if (nsec.next == link.name || !leads_on(link.name, nsec.next, zone)) return false;
  // The closest name after another is that with a zero byte added, as a label or to one (RFC 4470). Real
  // names have no control characters at all.
  const bool is_made_up =
      !nsec.next.is_root() && static_cast<uint8_t>(nsec.next.labels().front().back()) < ' ';
  return !is_made_up && (link.name != zone || nsec.types.has(dns::Type::soa));
}

Proof prove_no_name(ProofChain& chain, const dns::Question& question) {
  if (const auto types = chain.types_at(question.name)) {
    if (types->has(dns::Type::nxname)) return Proven();
    return failed_proof(chain, question, TrustFault::Kind::denial_contradicted);
  }
  const auto encloser = chain.closest_encloser(question.name);
  const auto wildcard = encloser ? wildcard_below(encloser->name) : std::nullopt;
  if (wildcard && chain.gap_at(*wildcard)) return proven_by(encloser->gap);
  const bool has_wildcard = wildcard && chain.types_at(*wildcard);
  return failed_proof(
      chain, question,
      has_wildcard ? TrustFault::Kind::denial_contradicted : TrustFault::Kind::denial_unproven);
}

Proof prove_no_data(ProofChain& chain, const dns::Question& question) {
  if (const auto types = chain.types_at(question.name)) {
    if (const auto objection = objection_to(*types, question)) {
      return failed_proof(chain, question, *objection);
    }
    return Proven{.security = security_of_no_data(*types, question), .is_delegation = types->is_delegation()};
  }
  const auto encloser = chain.closest_encloser(question.name);
  const auto wildcard = encloser ? wildcard_below(encloser->name) : std::nullopt;
  if (const auto types = wildcard ? chain.types_at(*wildcard) : std::nullopt) {
    const auto objection = objection_to(*types, question);
    if (!objection) {
      return Proven{std::min(proven_by(encloser->gap).security, security_of_no_data(*types, question))};
    }
    if (!encloser->gap.is_opt_out) return failed_proof(chain, question, *objection);
  }
  // An unsigned cut has no record in such a gap, and nor has a name that only leads to one.
  if (encloser && encloser->gap.is_opt_out) return proven_by(encloser->gap);
  return failed_proof(chain, question, TrustFault::Kind::denial_unproven);
}

Proof prove_denial(ProofChain& chain, const dns::Question& question, dns::Rcode& code) {
  // Some servers deny a name that only has children.
  if (has_only_children(chain, question.name)) code = dns::Rcode::no_error;
  if (is_marked_absent(chain, question.name)) code = dns::Rcode::name_error;
  return code == dns::Rcode::name_error ? prove_no_name(chain, question) : prove_no_data(chain, question);
}

Proof prove_wildcard(ProofChain& chain, const dns::Question& question, size_t labels) {
  if (const auto gap = chain.gap_at(question.name.suffix(labels + 1))) return proven_by(*gap);
  return failed_proof(chain, question, TrustFault::Kind::wildcard_unproven);
}

size_t cost_of_proof(const dns::RRsets& proofs, const dns::Name& name) {
  constexpr size_t rounds_per_check = 100;
  size_t rounds = 0;
  for (const dns::RRset& proof : proofs) {
    const auto nsec3 = proof.type == dns::Type::nsec3 ? Nsec3::read(proof.rdatas.front()) : std::nullopt;
    if (nsec3 && nsec3->iterations <= bounds::iterations) {
      rounds = std::max<size_t>(rounds, nsec3->iterations + 1);
    }
  }
  return rounds * (name.label_count() + 1) / rounds_per_check;
}

}  // namespace rootwalk::dnssec
