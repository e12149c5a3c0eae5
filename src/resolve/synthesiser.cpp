#include "resolve/synthesiser.h"

#include "dnssec/denial.h"
#include "model/limits.h"

namespace rootwalk::resolve {
namespace {

using Part = cache::ProofCache::Part;

Part part_of(const dns::RRset& link) { return link.type == dns::Type::nsec ? Part::nsec : Part::nsec3; }

Bytes wildcard_key(const dns::Name& encloser, dns::Type type) {
  Bytes key = to_lower(encloser.wire());
  put_u16(key, static_cast<uint16_t>(type));
  return key;
}

bool is_secure(const dnssec::Proof& proof) { return proof && proof->security == dns::Security::secure; }

std::optional<Answer> deny(dnssec::ProofChain& chain, const dns::Question& question, dns::RRset soa) {
  // A list of types at the top of a zone that lacks SOA is made up.
  if (question.name == chain.zone() &&
      !chain.types_at(question.name).value_or(dnssec::TypeBitmap()).has(dns::Type::soa)) {
    return std::nullopt;
  }
  Answer denial{.rcode = dns::Rcode::name_error, .authority = {std::move(soa)}};
  if (!is_secure(dnssec::prove_no_name(chain, question))) {
    chain.take_used();
    denial.rcode = dns::Rcode::no_error;
    if (!is_secure(dnssec::prove_no_data(chain, question))) return std::nullopt;
  }
  denial.proofs = chain.take_used();
  return denial;
}

}  // namespace

void Synthesiser::learn_links(const dns::Name& zone, const dns::RRsets& proofs, Instant now) const {
  for (dns::RRset link : proofs) {
    if (!dnssec::speaks_for_other_names(link, zone)) continue;
    link.ttl = std::min(link.ttl, limits::negative_ttl);
    proofs_.store(zone, part_of(link), dnssec::position_in_chain(link, zone).value(), link, now);
  }
}

void Synthesiser::learn_denial(const dns::Name& zone, const dns::RRsets& authority, const dns::RRsets& proofs,
                               Instant now) const {
  const dns::RRset* soa = dns::find_set(authority, zone, dns::Type::soa);
  if (soa == nullptr) return;
  proofs_.store(zone, Part::soa, {}, *soa, now);
  learn_links(zone, proofs, now);
}

void Synthesiser::learn_wildcard(const dns::Name& zone, dns::RRset set, size_t labels, dns::Type asked,
                                 const dns::RRsets& proofs, Instant now) const {
  if (set.type == dns::Type::dname) return;
  set.name = set.name.suffix(labels);
  proofs_.store(zone, Part::wildcard, wildcard_key(set.name, asked), set, now);
  learn_links(zone, proofs, now);
}

std::optional<cache::Entry> Synthesiser::answer(const dns::Question& question, Instant now) const {
  const dnssec::SharedAnchors anchors = anchors_.get();
  const dns::Name subject = name_held_by_zone(question);
  // Below another anchor or none, what the zones above say does not count.
  const dns::RRset* anchor = anchors ? anchors->above(subject) : nullptr;
  if (anchor == nullptr) return std::nullopt;
  for (dns::Name zone = subject;; zone = zone.parent()) {
    bool has_chain = false;
    for (const Part part : {Part::nsec, Part::nsec3}) {
      const std::optional<dns::RRset> sample = proofs_.find_before(zone, part, {}, now);
      has_chain |= sample.has_value();
      std::optional<Answer> found = sample ? answer_in(zone, *sample, question, now) : std::nullopt;
      if (!found) continue;
      const uint32_t ttl = found->least_ttl().value();
      found->change_ttls([ttl](uint32_t) { return ttl; });
      found->security = dns::Security::secure;
      return cache::Entry{std::move(*found), {now, ttl}};
    }
    // Zones further up have no say, and each would cost hashes.
    if (has_chain || zone == anchor->name) return std::nullopt;
  }
}

std::optional<Answer> Synthesiser::answer_in(const dns::Name& zone, const dns::RRset& sample,
                                             const dns::Question& question, Instant now) const {
  // This runs where cache hits are served. For a costly chain, asking the zone holds up nobody.
  constexpr size_t most_cost = 1;
  const dns::RRsets samples{sample};
  if (dnssec::cost_of_proof(samples, question.name) > most_cost) return std::nullopt;

  dnssec::Effort effort;
  const dnssec::Checker checker{crypto_, effort};
  dnssec::ProofChain chain(zone, samples, checker, [&](BytesView position) {
    return proofs_.find_before(zone, part_of(sample), position, now);
  });
  for (dns::Name closer = question.name; closer != zone; closer = closer.parent()) {
    auto wildcard = proofs_.find(zone, Part::wildcard, wildcard_key(closer.parent(), question.type), now);
    if (!wildcard || !is_secure(dnssec::prove_wildcard(chain, question, closer.label_count() - 1))) continue;
    wildcard->name = question.name;
    return Answer{.sets = {std::move(*wildcard)},
                  .zone_labels = static_cast<uint8_t>(zone.label_count()),
                  .proofs = chain.take_used()};
  }
  std::optional<dns::RRset> soa = proofs_.find(zone, Part::soa, {}, now);
  return soa ? deny(chain, question, std::move(*soa)) : std::nullopt;
}

}  // namespace rootwalk::resolve
