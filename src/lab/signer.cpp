#include "lab/signer.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "dnssec/canonical.h"
#include "dnssec/signing_key.h"

namespace rootwalk::lab {
namespace {

using dns::Type;
using dnssec::SigningKey;

constexpr uint32_t key_ttl = 3600;
constexpr uint16_t zone_signing_flags = dnssec::Dnskey::zone_flag;
constexpr uint16_t key_signing_flags = dnssec::Dnskey::zone_flag | dnssec::Dnskey::entry_point_flag;

/// The records of each name that the zone speaks for, in canonical order. Glue is left out.
std::vector<dns::Records> nodes_of(const dns::Records& records, const dns::Name& origin) {
  std::map<Bytes, dns::Records> by_name;
  for (const dns::Record& record : records) by_name[dnssec::sort_key_of(record.name)].push_back(record);
  std::vector<dns::Records> nodes;
  std::optional<dns::Name> cut;
  for (auto& [key, node] : by_name) {
    const dns::Name name = node.front().name;
    if (cut && name.is_within(*cut)) continue;
    if (name != origin && std::ranges::count(node, Type::ns, &dns::Record::type) > 0) {
      cut = name;
      std::erase_if(
          node, [](const dns::Record& record) { return record.type != Type::ns && record.type != Type::ds; });
    }
    std::ranges::stable_sort(node, {}, &dns::Record::type);
    nodes.push_back(std::move(node));
  }
  return nodes;
}

dns::Record nsec_for(const dns::Records& node, const dns::Name& next, uint32_t ttl) {
  std::vector<Type> types{Type::rrsig, Type::nsec};
  for (const dns::Record& record : node) types.push_back(record.type);
  return dns::Record::of(node.front().name, Type::nsec, ttl,
                         to_lower(next.wire()) + dnssec::TypeBitmap::write(types));
}

dnssec::Validity validity_of(Signing signing, WallTime now) {
  constexpr auto day = 24h;
  return signing == Signing::expired ? dnssec::Validity{now - 44 * day, now - 14 * day}
                                     : dnssec::Validity{now - day, now + 3650 * day};
}

}  // namespace

std::optional<Signing> parse_signing(std::string_view word) {
  constexpr std::array<std::string_view, 4> words{"signed", "expired", "wrong-ds", "missing-signature"};
  const auto* found = std::ranges::find(words, to_lower(word));
  return found != words.end() ? std::optional(static_cast<Signing>(found - words.begin() + 1)) : std::nullopt;
}

dns::Record ds_of(const dns::Name& origin, Signing signing) {
  // As after a change of keys that the parent has not heard of.
  const uint8_t generation = signing == Signing::wrong_ds ? 1 : 0;
  return dns::Record::of(origin, Type::ds, key_ttl, SigningKey(origin, key_signing_flags, generation).ds());
}

void sign_zone(dns::Records& records, const dns::Name& origin, Signing signing, WallTime now) {
  std::erase_if(records, [](const dns::Record& record) {
    return std::ranges::count(std::array{Type::dnskey, Type::rrsig, Type::nsec, Type::nsec3}, record.type) >
           0;
  });
  const SigningKey for_keys(origin, key_signing_flags);
  const SigningKey for_zone(origin, zone_signing_flags);
  for (const SigningKey* key : {&for_keys, &for_zone}) {
    records.push_back(dns::Record::of(origin, Type::dnskey, key_ttl, key->rdata()));
  }
  const uint32_t negative_ttl =
      std::ranges::find(records, Type::soa, &dns::Record::type)->soa().value().minimum;

  std::vector<dns::Records> nodes = nodes_of(records, origin);
  for (size_t index = 0; index < nodes.size(); ++index) {
    dns::Records& node = nodes[index];
    records.push_back(nsec_for(node, nodes[(index + 1) % nodes.size()].front().name, negative_ttl));
    node.push_back(records.back());
    for (const dns::RRset& set : dns::to_sets(node)) {
      const bool is_delegation = set.type == Type::ns && set.name != origin;
      if (is_delegation || (signing == Signing::missing_signature && set.type == Type::a)) continue;
      const SigningKey& key = set.type == Type::dnskey ? for_keys : for_zone;
      records.push_back(
          dns::Record::of(set.name, Type::rrsig, set.ttl, key.sign(set, validity_of(signing, now))));
    }
  }
}

}  // namespace rootwalk::lab
