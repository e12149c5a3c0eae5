#include "dnssec_targets.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "dns/presentation.h"
#include "dns/salvage.h"
#include "dnssec/anchor_files.h"
#include "dnssec/canonical.h"
#include "dnssec/denial.h"
#include "dnssec/signatures.h"
#include "model/trust_text.h"

namespace rootwalk::fuzz {
namespace {

using dns::Type;

void require_plain_words(const auto& result) {
  if (!result) require(printable(describe(result.error())) == describe(result.error()));
}

void try_proofs(const dns::RRsets& sets, const dns::Question& question, const dnssec::Checker& checker) {
  for (size_t labels = 0; labels < std::min<size_t>(3, question.name.label_count()); ++labels) {
    dnssec::cost_of_proof(sets, question.name);
    dnssec::ProofChain chain(question.name.suffix(labels), sets, checker);
    require_plain_words(dnssec::prove_no_name(chain, question));
    require_plain_words(dnssec::prove_no_data(chain, question));
    require_plain_words(dnssec::prove_wildcard(chain, question, labels));
  }
}

/// Up to three labels below `z`, from so few that names meet.
dns::Name name_from(uint8_t bits) {
  constexpr std::array<BytesView, 4> choices{"", "a", "*", "B"};
  std::vector<BytesView> labels;
  for (size_t depth = 0; depth < 3 && (bits & 3) != 0; ++depth, bits >>= 2) {
    labels.insert(labels.begin(), choices.at(bits & 3));
  }
  return dns::Name::from_labels(labels, dns::known_name("z")).value();
}

/// A zone in which each name has one type: A, or NS for a cut.
class TrueZone {
 public:
  explicit TrueZone(BytesView choices) {
    owners_[dnssec::sort_key_of(origin)] = {origin, Type::soa};
    for (const char bits : choices) {
      const dns::Name name = name_from(static_cast<uint8_t>(bits));
      const bool is_cut = (bits & 0xc0) == 0xc0 && !name.wire().starts_with("\1*");
      owners_.try_emplace(dnssec::sort_key_of(name), dns::Question{name, is_cut ? Type::ns : Type::a});
    }
    const TrueZone with_glue = *this;
    std::erase_if(owners_,
                  [&](const auto& owner) { return with_glue.is_delegated(owner.second.name.parent()); });
  }

  bool is_delegated(const dns::Name& name) const {
    return std::ranges::any_of(owners_, [&](const auto& each) {
      return each.second.type == Type::ns && name.is_within(each.second.name);
    });
  }
  bool exists(const dns::Name& name) const {
    return std::ranges::any_of(owners_, [&](const auto& each) { return each.second.name.is_within(name); });
  }
  bool has_address(const dns::Name& name) const {
    const auto found = owners_.find(dnssec::sort_key_of(name));
    return found != owners_.end() && found->second.type == Type::a;
  }
  /// The name itself, or the wildcard that would stand for it.
  dns::Name source_of(const dns::Name& name) const {
    dns::Name encloser = name;
    while (!exists(encloser)) encloser = encloser.parent();
    return encloser == name ? name : dnssec::wildcard_below(encloser).value();
  }

  dns::RRsets nsec_chain() const {
    dns::RRsets links;
    for (auto owner = owners_.begin(); owner != owners_.end(); ++owner) {
      const dns::Name& next = std::next(owner) != owners_.end() ? std::next(owner)->second.name : origin;
      links.push_back({owner->second.name,
                       Type::nsec,
                       1,
                       {Bytes(next.wire()) + dnssec::TypeBitmap::write({owner->second.type})}});
    }
    return links;
  }

  dns::RRsets nsec3_chain(dnssec::Crypto& crypto) const {
    std::map<Bytes, Bytes> types;
    for (const auto& [key, owner] : owners_) {
      types[crypto.nsec3_hash(owner.name, "", 0)] = dnssec::TypeBitmap::write({owner.type});
      for (dns::Name name = owner.name; name != origin; name = name.parent()) {
        types[crypto.nsec3_hash(name, "", 0)];
      }
    }
    const Bytes head("\1\0\0\0\0\x14", 6);
    dns::RRsets links;
    for (auto link = types.begin(); link != types.end(); ++link) {
      const std::string text = dns::rdata_to_string(dns::Record::of({}, Type::nsec3, 0, head + link->first));
      const Bytes& next = (std::next(link) != types.end() ? std::next(link) : types.begin())->first;
      links.push_back(
          {*dns::Name::parse(split_words(text).at(4), origin), Type::nsec3, 1, {head + next + link->second}});
    }
    return links;
  }

  const dns::Name origin = dns::known_name("z");

 private:
  std::map<Bytes, dns::Question> owners_;
};

}  // namespace

void signed_reply(BytesView bytes) {
  const dns::Message reply = dns::salvage(bytes);
  dns::RRsets sets;
  for (const dns::Records* section : reply.sections()) {
    std::ranges::move(dns::to_sets(*section), std::back_inserter(sets));
  }
  sets.resize(std::min<size_t>(sets.size(), 12));
  dnssec::Crypto crypto;
  dnssec::Effort effort;
  const dnssec::Checker checker{crypto, effort, std::chrono::system_clock::now()};
  for (const dns::RRset& keys : sets) {
    if (keys.type != Type::dnskey) continue;
    for (const dns::RRset& set : sets) {
      dnssec::cost_of(set, keys);
      const dnssec::Verification verified = dnssec::verify_set(set, keys, checker);
      require(!verified || verified->ttl <= set.ttl);
      require_plain_words(verified);
      if (!dnssec::lack_of_support(set)) require_plain_words(dnssec::verify_keys(keys, set, checker));
    }
    // Straight to the keys' parsers, past the tags and dates that chance would not get right.
    if (const auto key = dnssec::Dnskey::read(keys.rdatas.front())) {
      crypto.verify(*key, bytes, bytes.substr(0, key->public_key.size()));
    }
  }
  require(effort.failed_checks <= dnssec::bounds::failed_checks);
  for (const dns::Question& question : reply.questions) try_proofs(sets, question, checker);
}

void proofs(BytesView bytes) {
  constexpr size_t head_size = 6;
  if (bytes.size() < head_size) return;
  const TrueZone zone(bytes.substr(head_size, 12));
  dnssec::Crypto crypto;
  dnssec::Effort effort;
  const dnssec::Checker checker{crypto, effort};
  dns::RRsets links = (get_u8(bytes, 0) & 1) != 0 ? zone.nsec_chain() : zone.nsec3_chain(crypto);
  const bool is_whole = (get_u8(bytes, 0) & 2) != 0;
  uint32_t withheld = is_whole ? 0 : get_u32(bytes, 1);
  std::erase_if(links, [&](const dns::RRset&) { return ((withheld >>= 1) & 1) != 0; });

  const dns::Question question{name_from(get_u8(bytes, 5)), Type::a};
  const dns::Name source = zone.source_of(question.name);
  const bool is_ours = !zone.is_delegated(question.name);
  const auto agrees = [&](const dnssec::Proof& proof, bool truth) {
    return proof ? truth : !(truth && is_whole);
  };
  dnssec::ProofChain chain(zone.origin, links, checker);
  require(agrees(dnssec::prove_no_name(chain, question), is_ours && !zone.exists(source)));
  require(agrees(dnssec::prove_no_data(chain, question),
                 is_ours && zone.exists(source) && !zone.has_address(source)));
  for (size_t labels = 1; labels < question.name.label_count(); ++labels) {
    // The wildcard's own signature shows that its parent exists, and is no cut.
    if (!zone.exists(question.name.suffix(labels)) || zone.is_delegated(question.name.suffix(labels))) break;
    require(agrees(dnssec::prove_wildcard(chain, question, labels),
                   !zone.exists(question.name.suffix(labels + 1))));
  }
}

void anchors(BytesView bytes) {
  if (bytes.find('/') != BytesView::npos && to_lower(bytes).find("$include") != std::string::npos) return;
  Diagnostics diagnostics;
  dnssec::TrustAnchors trusted;
  dnssec::read_anchors(bytes, {diagnostics, "a"}, trusted);
  for (const dns::RRset& anchor : trusted.anchors) require(trusted.at(anchor.name) == &anchor);
  dnssec::read_insecure_zones(bytes, {diagnostics, "a"}, trusted);
  for (const Bytes& zone : trusted.insecure.wires()) {
    require(trusted.above(dns::Name::from_wire(zone).value()) == nullptr);
  }
}

}  // namespace rootwalk::fuzz
