#include "home/root_zone.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>

#include "dnssec/canonical.h"
#include "dnssec/signatures.h"
#include "model/trust_text.h"

namespace rootwalk::home {
namespace {

/// The records of each name, in canonical order and each once.
using RootNodes = std::vector<dns::Records>;

RootNodes in_canonical_order(const dns::Records& records) {
  std::map<Bytes, std::map<std::pair<dns::Type, Bytes>, const dns::Record*>> sorted;
  for (const dns::Record& each : records) {
    sorted[dnssec::sort_key_of(each.name)].try_emplace(
        {each.type, dnssec::canonical_rdata(each.type, each.rdata)}, &each);
  }
  RootNodes nodes;
  for (const auto& [name, node] : sorted) {
    dns::Records& kept = nodes.emplace_back();
    for (const auto& [data, record] : node) kept.push_back(*record);
  }
  return nodes;
}

/// Checks the names that the zone speaks for, one after another.
class ChainCheck {
 public:
  ChainCheck(dns::RRset keys, const dnssec::Support& support, WallTime now)
      : keys_(std::move(keys)), support_(support), now_(now) {}

  Result<Done> check_keys(const dns::RRset& anchor) {
    dnssec::Effort effort;
    const dnssec::Verification verified =
        dnssec::verify_keys(keys_, anchor, {crypto_, effort, now_, support_});
    return take(verified);
  }

  Result<Done> check(const dns::Records& node) {
    const dns::Name& name = node.front().name;
    if (cut_ && name.is_within(*cut_)) return Done{};  // Glue is not signed.
    if (name != next_) return gap_at(next_);
    std::set<dns::Type> types;
    for (const dns::Record& record : node) types.insert(record.type);
    const bool is_cut = !name.is_root() && types.contains(dns::Type::ns);
    if (is_cut) {
      cut_ = name;
      std::erase_if(types, [](dns::Type type) { return type == dns::Type::a || type == dns::Type::aaaa; });
    }
    for (const dns::Type type : types) {
      if (type == dns::Type::rrsig || (is_cut && type == dns::Type::ns)) continue;
      if (const Result<Done> checked = check_set(dns::RRset::collect(node, name, type)); !checked) {
        return checked.error();
      }
    }
    return follow_nsec(node, {types.begin(), types.end()});
  }

  /// Gives when the first signature expires.
  Result<WallTime> finish() const {
    if (!next_.is_root()) return gap_at(next_);
    return expires_at_;
  }

 private:
  static Error gap_at(const dns::Name& name) {
    return {fmt::format("it is not whole: its NSEC chain and its records differ at {}", name.in_words())};
  }

  Result<Done> check_set(const std::optional<dns::RRset>& set) {
    if (!set) return gap_at(next_);
    dnssec::Effort effort;
    const dnssec::Verification verified = dnssec::verify_set(*set, keys_, {crypto_, effort, now_, support_});
    if (verified && verified->is_from_wildcard(set->name)) return gap_at(set->name);
    return take(verified);
  }

  Result<Done> take(const dnssec::Verification& verified) {
    if (!verified) {
      TrustFault fault = verified.error();
      fault.is_anchored = true;
      return Error{describe_in_zone(fault)};
    }
    expires_at_ = std::min(expires_at_, WallTime(std::chrono::seconds(verified->expires_at)));
    return Done{};
  }

  /// Its list of types shows that no DS or ZONEMD record has been taken out.
  Result<Done> follow_nsec(const dns::Records& node, const std::vector<dns::Type>& types) {
    const auto record = std::ranges::find(node, dns::Type::nsec, &dns::Record::type);
    if (record == node.end()) return Error{next_.in_words() + " has no NSEC record"};
    const std::optional<dnssec::Nsec> nsec = dnssec::Nsec::read(record->rdata);
    if (!nsec || record->rdata.substr(nsec->next.wire().size()) != dnssec::TypeBitmap::write(types)) {
      return gap_at(next_);
    }
    next_ = nsec->next;
    return Done{};
  }

  dns::RRset keys_;
  dnssec::Support support_;
  WallTime now_;
  dnssec::Crypto crypto_;
  dns::Name next_;
  std::optional<dns::Name> cut_;
  WallTime expires_at_ = WallTime::max();
};

/// What the digest of the simple scheme is made over (RFC 8976 section 3.3).
Bytes digest_input_of(const RootNodes& nodes) {
  Bytes input;
  for (const dns::Records& node : nodes) {
    for (const dns::Record& record : node) {
      const bool is_signature = record.type == dns::Type::rrsig && record.rdata.size() >= 2;
      const dns::Type subject = is_signature ? dns::Type{get_u16(record.rdata, 0)} : record.type;
      if (record.name.is_root() && subject == dns::Type::zonemd) continue;
      put_u16(input += to_lower(record.name.wire()), static_cast<uint16_t>(record.type));
      put_u16(input, record.rclass);
      put_u32(input, record.ttl);
      put_u16(input, record.rdata.size());
      input += dnssec::canonical_rdata(record.type, record.rdata);
    }
  }
  return input;
}

/// Only this covers the delegations and their glue. One of an unknown scheme or hash counts as none.
bool fits_zonemd(const RootNodes& nodes, uint32_t serial) {
  constexpr size_t digest_at = 6;
  dnssec::Crypto crypto;
  bool has_usable = false;
  for (const dns::Record& record : nodes.front()) {
    const BytesView data = record.rdata;
    if (record.type != dns::Type::zonemd || data.size() < digest_at || get_u8(data, 4) != 1) continue;
    const uint8_t hash = get_u8(data, 5);
    if (hash != 1 && hash != 2) continue;
    has_usable = true;
    const Bytes input = digest_input_of(nodes);
    if (get_u32(data, 0) == serial &&
        data.substr(digest_at) == (hash == 1 ? crypto.sha384(input) : crypto.sha512(input))) {
      return true;
    }
  }
  return !has_usable;
}

/// From all over the alphabet, so that they are unlikely to share their servers.
std::vector<dns::Name> some_children_in(const RootNodes& nodes) {
  constexpr size_t most = 4;
  std::vector<dns::Name> all;
  for (const dns::Records& node : std::span(nodes).subspan(1)) {
    if (std::ranges::count(node, dns::Type::ns, &dns::Record::type) > 0) all.push_back(node.front().name);
  }
  std::vector<dns::Name> some;
  for (size_t index = 0; index < all.size(); index += (all.size() + most - 1) / most) {
    some.push_back(all[index]);
  }
  return some;
}

Result<WallTime> check_signatures_of(const RootNodes& nodes, const dnssec::TrustAnchors& anchors,
                                     WallTime now) {
  const std::optional<dns::RRset> keys = dns::RRset::collect(nodes.front(), {}, dns::Type::dnskey);
  if (!keys) return Error{"it is not signed"};
  ChainCheck chain(*keys, anchors.support, now);
  if (const Result<Done> checked = chain.check_keys(*anchors.at({})); !checked) return checked.error();
  for (const dns::Records& node : nodes) {
    if (const Result<Done> checked = chain.check(node); !checked) return checked.error();
  }
  return chain.finish();
}

}  // namespace

Result<std::shared_ptr<const RootZone>> RootZone::of(const dns::Records& records,
                                                     const dnssec::SharedAnchors& anchors,
                                                     WallTime fetched_at, WallTime now) {
  if (!anchors || anchors->at({}) == nullptr) {
    return Error{"there is no trust anchor for the root to validate it by"};
  }
  const RootNodes nodes = in_canonical_order(records);
  const auto top = nodes.empty() ? std::nullopt : dns::RRset::collect(nodes.front(), {}, dns::Type::soa);
  if (!top) return Error{"it is not the root zone: it has no SOA record for the root"};
  const dns::Soa soa = top->record().soa().value();
  const Result<WallTime> signed_until = check_signatures_of(nodes, *anchors, now);
  if (!signed_until) return signed_until.error();
  if (!fits_zonemd(nodes, soa.serial)) {
    return Error{"its records do not match the digest in its ZONEMD record"};
  }

  const auto copy = std::make_shared<RootZone>();
  copy->serial_ = soa.serial;
  // A clock that is set back a little must not turn it off.
  copy->validity_ = {now - 1h,
                     std::min(*signed_until, std::min(fetched_at, now) + std::chrono::seconds(soa.expire))};
  if (!copy->is_current(now)) {
    return Error{"by its SOA record and the file's date, it expired on " +
                 date_text(copy->expires_at().time_since_epoch() / 1s)};
  }
  copy->some_children_ = some_children_in(nodes);
  dns::Records each_once;
  for (const dns::Records& node : nodes) each_once.insert(each_once.end(), node.begin(), node.end());
  copy->authority_.add_signed(std::make_shared<zone::RecordZone>(dns::Name()), each_once);
  return std::shared_ptr<const RootZone>(copy);
}

dns::Message RootZone::reply_to(const dns::Question& question) const {
  dns::Message reply{.header = {.is_response = true}, .questions = {question}};
  authority_.fill_reply(question, {.wants_records = true}, reply);
  return reply;
}

}  // namespace rootwalk::home
