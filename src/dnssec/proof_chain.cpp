#include "dnssec/proof_chain.h"

#include <algorithm>

#include "dnssec/canonical.h"

namespace rootwalk::dnssec {
namespace {

/// Names below such an owner are not this zone's to deny (RFC 6840 section 4.1).
bool hides_descendants(const TypeBitmap& types) {
  return types.is_delegation() || types.has(dns::Type::dname);
}

dns::Name common_ancestor(dns::Name name, const dns::Name& other) {
  while (!other.is_within(name)) name = name.parent();
  return name;
}

}  // namespace

std::optional<Bytes> position_in_chain(const dns::RRset& proof, const dns::Name& zone) {
  if (proof.rdatas.size() != 1 || !proof.name.is_within(zone)) return std::nullopt;
  if (proof.type == dns::Type::nsec3) {
    const bool is_usable =
        proof.name != zone && proof.name.parent() == zone && Nsec3::read(proof.rdatas.front());
    return is_usable ? Nsec3::hash_in(proof.name) : std::nullopt;
  }
  const auto nsec = proof.type == dns::Type::nsec ? Nsec::read(proof.rdatas.front()) : std::nullopt;
  return nsec ? std::optional(sort_key_of(proof.name)) : std::nullopt;
}

bool leads_on(const dns::Name& owner, const dns::Name& next, const dns::Name& zone) {
  return next == zone || (next.is_within(zone) && sort_key_of(owner) < sort_key_of(next));
}

/// The last link leads back to the first.
bool ProofChain::Link::spans(BytesView position) const {
  if (!has_gap) return false;
  return from < to ? from < position && position < to : from < position || position < to;
}

ProofChain::ProofChain(dns::Name zone, const dns::RRsets& proofs, const Checker& checker, Source source)
    : zone_(std::move(zone)), checker_(checker), source_(std::move(source)) {
  for (const dns::RRset& proof : proofs) add(proof);
}

void ProofChain::add(dns::RRset proof) {
  std::optional<Bytes> position = position_in_chain(proof, zone_);
  if (!position || std::ranges::count(links_, *position, &Link::from) > 0) return;
  if (!links_.empty() && proof.type != links_.front().set.type) return;
  Link& link = links_.emplace_back(Link{std::move(proof), std::move(*position)});
  if (link.set.type == dns::Type::nsec) {
    const Nsec nsec = Nsec::read(link.set.rdatas.front()).value();
    link.to = sort_key_of(nsec.next);
    link.next = nsec.next;
    link.types = nsec.types;
    link.has_gap = leads_on(link.set.name, nsec.next, zone_);
    return;
  }
  const Nsec3 nsec3 = Nsec3::read(link.set.rdatas.front()).value();
  link.to = nsec3.next_hash;
  link.types = nsec3.types;
  link.is_opt_out = nsec3.is_opt_out;
  if (!hashing_) hashing_ = nsec3;
  if (nsec3.salt == hashing_->salt && nsec3.iterations == hashing_->iterations) return;
  links_.pop_back();
  is_mixed_ = true;
}

std::optional<Bytes> ProofChain::position_of(const dns::Name& name) {
  if (links_.empty() || is_mixed_ || !name.is_within(zone_)) return std::nullopt;
  if (!hashing_) return sort_key_of(name);
  const auto known = std::ranges::find(hashes_, name, &decltype(hashes_)::value_type::first);
  if (known != hashes_.end()) return known->second;
  is_over_budget_ |= hashing_->iterations > bounds::iterations || ++checker_.effort.hashes > bounds::hashes;
  if (is_over_budget_) return std::nullopt;
  return hashes_.emplace_back(name, checker_.crypto.nsec3_hash(name, hashing_->salt, hashing_->iterations))
      .second;
}

/// The link that shows the name to exist, or the one that shows it not to. Null if it is not known.
ProofChain::Link* ProofChain::link_for(const dns::Name& name, bool wants_match) {
  const std::optional<Bytes> position = position_of(name);
  if (!position) return nullptr;
  if (auto fetched = source_ ? source_(*position) : std::nullopt) add(std::move(*fetched));

  auto link = std::ranges::find(links_, *position, &Link::from);
  bool is_match = link != links_.end();
  if (!is_match) {
    link = std::ranges::find_if(links_, [&](const Link& each) {
      return each.spans(*position) &&
             (hashing_ || !name.is_within(each.set.name) || !hides_descendants(each.types));
    });
    // NSEC leaves out a name that only has children.
    is_match = link != links_.end() && !hashing_ && link->next.is_within(name);
  }
  if (link == links_.end() || is_match != wants_match) return nullptr;
  link->is_used = true;
  return &*link;
}

std::optional<TypeBitmap> ProofChain::types_at(const dns::Name& name) {
  const Link* link = link_for(name, true);
  if (link == nullptr) return std::nullopt;
  return hashing_ || link->set.name == name ? link->types : TypeBitmap();
}

std::optional<ProofChain::Gap> ProofChain::gap_at(const dns::Name& name) {
  const Link* link = link_for(name, false);
  return link != nullptr ? std::optional(Gap{link->is_opt_out}) : std::nullopt;
}

std::optional<ProofChain::Encloser> ProofChain::closest_encloser(const dns::Name& name) {
  if (hashing_) return closest_hashed_encloser(name);
  const Link* link = link_for(name, false);
  if (link == nullptr) return std::nullopt;
  const dns::Name before = common_ancestor(name, link->set.name);
  const dns::Name after = common_ancestor(name, link->next);
  return Encloser{before.is_within(after) ? before : after};
}

/// RFC 5155 section 8.3.
std::optional<ProofChain::Encloser> ProofChain::closest_hashed_encloser(const dns::Name& name) {
  for (dns::Name closer = name; closer != zone_ && closer.is_within(zone_); closer = closer.parent()) {
    const std::optional<TypeBitmap> types = types_at(closer.parent());
    if (!types) continue;
    const std::optional<Gap> gap = hides_descendants(*types) ? std::nullopt : gap_at(closer);
    return gap ? std::optional(Encloser{closer.parent(), *gap}) : std::nullopt;
  }
  return std::nullopt;
}

dns::RRsets ProofChain::take_used() {
  dns::RRsets used;
  for (Link& link : links_) {
    if (std::exchange(link.is_used, false)) used.push_back(link.set);
  }
  return used;
}

}  // namespace rootwalk::dnssec
