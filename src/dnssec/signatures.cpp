#include "dnssec/signatures.h"

#include <algorithm>

#include "dnssec/canonical.h"

namespace rootwalk::dnssec {
namespace {

using Fault = TrustFault::Kind;

/// A server that signs as it answers may have a clock that is a little ahead.
constexpr int64_t clock_tolerance = 60;

int64_t seconds_of(WallTime time) {
  return std::chrono::floor<std::chrono::seconds>(time.time_since_epoch()).count();
}

/// A signature's dates wrap around, and stand for the nearest such time (RFC 4034 section 3.1.5).
int64_t date_near(int64_t now, uint32_t field) {
  return now + static_cast<int32_t>(field - static_cast<uint32_t>(now));
}

/// Tries a set's signatures until one verifies, and keeps the most telling fault of those that do not.
class SetCheck {
 public:
  SetCheck(const dns::RRset& set, const dns::Name& zone, const Checker& checker)
      : set_(set),
        checker_(checker),
        now_(seconds_of(checker.now)),
        fault_{Fault::signature_missing, zone, set.name, set.type} {}

  Verification with(const std::vector<Dnskey>& keys) {
    for (const Rrsig& signature : read_all<Rrsig>(set_.signatures)) {
      if (fault_.kind <= Fault::request_too_costly) break;
      if (!is_signed_by_one_of(keys, signature)) continue;
      const Verified verified{signature.labels,
                              0,
                              signature.original_ttl,
                              now_,
                              date_near(now_, signature.expiration),
                              Algorithm{signature.algorithm}};
      return verified.again(set_.ttl, checker_.now).value();
    }
    return fault_;
  }

 private:
  /// Always false, so that a check can end with it.
  bool reject(const Rrsig& signature, Fault kind, int64_t number = 0) {
    if (kind < fault_.kind) {
      fault_.kind = kind;
      fault_.key_tag = signature.tag;
      fault_.number = number;
    }
    return false;
  }

  bool is_signed_by_one_of(const std::vector<Dnskey>& keys, const Rrsig& signature) {
    if (signature.signer != fault_.zone || !set_.name.is_within(fault_.zone)) {
      return reject(signature, Fault::foreign_signer);
    }
    if (!checker_.support.has(Algorithm{signature.algorithm})) {
      return reject(signature, Fault::signature_algorithm, signature.algorithm);
    }
    size_t keys_tried = 0;
    for (const Dnskey& key : keys) {
      if (!names_key(signature, key)) continue;
      if (++keys_tried > bounds::keys_with_one_tag) return reject(signature, Fault::set_too_costly);
      if (is_plausible(signature, key) && verifies(signature, key)) return true;
    }
    return reject(signature, Fault::signing_key_missing);
  }

  bool is_plausible(const Rrsig& signature, const Dnskey& key) {
    if (!key.is_zone_key()) return reject(signature, Fault::not_a_zone_key);
    if (key.protocol != Dnskey::only_protocol) return reject(signature, Fault::key_protocol, key.protocol);
    if (key.is_revoked()) return reject(signature, Fault::key_revoked);
    if (signature.labels > set_.name.label_count() || signature.labels < signed_labels(fault_.zone)) {
      return reject(signature, Fault::signature_labels);
    }
    if (const int64_t end = date_near(now_, signature.expiration); end < now_) {
      return reject(signature, Fault::signature_expired, end);
    }
    const int64_t start = date_near(now_, signature.inception);
    return start <= now_ + clock_tolerance + checker_.uncertainty / 1s ||
           reject(signature, Fault::signature_not_yet_valid, start);
  }

  bool verifies(const Rrsig& signature, const Dnskey& key) {
    Effort& effort = checker_.effort;
    if (++checks_ > bounds::checks_of_a_set) return reject(signature, Fault::set_too_costly);
    if (effort.failed_checks >= bounds::failed_checks ||
        ++effort.signature_checks > bounds::signature_checks) {
      return reject(signature, Fault::request_too_costly);
    }
    if (checker_.crypto.verify(key, signed_data(set_, signature), signature.signature)) return true;
    ++effort.failed_checks;
    return reject(signature, Fault::signature_invalid);
  }

  const dns::RRset& set_;
  const Checker& checker_;
  int64_t now_;
  TrustFault fault_;
  size_t checks_ = 0;
};

/// SHA-1 counts only if there is nothing stronger (RFC 4509 section 3).
std::vector<Ds> usable_ds(const dns::RRset& set, const Support& support) {
  std::vector<Ds> usable = read_all<Ds>(set.rdatas);
  std::erase_if(usable, [&](const Ds& ds) {
    return !support.has(Algorithm{ds.algorithm}) || !support.has(DigestType{ds.digest_type});
  });
  const auto is_sha1 = [](const Ds& ds) { return DigestType{ds.digest_type} == DigestType::sha1; };
  if (!std::ranges::all_of(usable, is_sha1)) std::erase_if(usable, is_sha1);
  return usable;
}

TrustFault why_no_key_is_named(const dns::RRset& keys, const Ds& ds) {
  TrustFault fault{Fault::ds_key_missing, keys.name, keys.name, keys.type, ds.tag, ds.algorithm};
  for (const Dnskey& key : read_all<Dnskey>(keys.rdatas)) {
    if (key.tag == ds.tag) fault.kind = Fault::ds_algorithm_differs;
    if (!key.is_revoked()) continue;
    Bytes before(key.rdata);  // Revoking a key changes its tag.
    set_u16(before, 0, key.flags & ~Dnskey::revoked_flag);
    if (names_key(ds, Dnskey::read(before).value())) fault.kind = Fault::ds_key_revoked;
  }
  return fault;
}

/// The keys that the DS records vouch for. A record that names no key costs nothing, and does not count.
Result<std::vector<Dnskey>, TrustFault> entry_keys(const dns::RRset& keys, const dns::RRset& ds_set,
                                                   const Checker& checker) {
  const std::vector<Dnskey> all = read_all<Dnskey>(keys.rdatas);
  const std::vector<Ds> usable = usable_ds(ds_set, checker.support);
  std::optional<TrustFault> fault;
  std::vector<Dnskey> entries;
  size_t records_tried = 0;
  for (const Ds& ds : usable) {
    size_t keys_tried = 0;
    for (const Dnskey& key : all) {
      if (!names_key(ds, key) || ++keys_tried > bounds::keys_with_one_tag) continue;
      const bool is_known = std::ranges::count(entries, key.rdata, &Dnskey::rdata) > 0;
      if (!is_known &&
          checker.crypto.digest_of_key(keys.name, key, DigestType{ds.digest_type}) == ds.digest) {
        entries.push_back(key);
      }
    }
    if (keys_tried == 0) continue;
    fault = {keys_tried > bounds::keys_with_one_tag ? Fault::set_too_costly : Fault::ds_digest_differs,
             keys.name, keys.name, keys.type, ds.tag};
    if (++records_tried == bounds::ds_records) break;
  }
  if (!entries.empty()) return entries;
  return fault ? *fault : why_no_key_is_named(keys, usable.empty() ? Ds() : usable.front());
}

}  // namespace

std::optional<Verified> Verified::again(uint32_t other_ttl, WallTime now) const {
  const int64_t seconds = seconds_of(now);
  if (seconds < checked_at || seconds > expires_at) return std::nullopt;
  Verified later = *this;
  later.ttl = std::min({other_ttl, original_ttl, static_cast<uint32_t>(expires_at - seconds)});
  return later;
}

Verification verify_set(const dns::RRset& set, const dns::RRset& keys, const Checker& checker) {
  return SetCheck(set, keys.name, checker).with(read_all<Dnskey>(keys.rdatas));
}

Verification verify_keys(const dns::RRset& keys, const dns::RRset& ds, const Checker& checker) {
  const auto entries = entry_keys(keys, ds, checker);
  if (!entries) return entries.error();
  Verification verified = SetCheck(keys, keys.name, checker).with(*entries);
  if (verified || verified.error().kind < Fault::signing_key_missing) return verified;
  return TrustFault{keys.signatures.empty() ? Fault::keys_unsigned : Fault::keys_not_signed_by_ds_key,
                    keys.name, keys.name, keys.type, entries->front().tag};
}

Verification verify_by(const dns::RRset& keys, Dnskey key, const Checker& checker) {
  key.flags &= static_cast<uint16_t>(~Dnskey::revoked_flag);  // Its tag stays that of its signatures.
  return SetCheck(keys, keys.name, checker).with({key});
}

std::optional<TrustFault> lack_of_support(const dns::RRset& ds, const Support& support) {
  if (!usable_ds(ds, support).empty()) return std::nullopt;
  TrustFault fault{Fault::unsupported_algorithm, ds.name, ds.name, ds.type};
  for (const Ds& each : read_all<Ds>(ds.rdatas)) {
    fault.key_tag = each.tag;
    fault.number = each.algorithm;
    if (!support.has(Algorithm{each.algorithm})) continue;
    fault.kind = Fault::unsupported_digest;
    fault.number = each.digest_type;
    break;
  }
  return fault;
}

size_t cost_of(const dns::RRset& set, const dns::RRset& keys) {
  constexpr size_t many = 16;
  constexpr size_t records_per_check = 64;
  if (set.signatures.size() > many || keys.rdatas.size() > many) return bounds::signature_checks;
  const std::vector<Dnskey> all = read_all<Dnskey>(keys.rdatas);
  size_t cost = 0;
  for (const Rrsig& signature : read_all<Rrsig>(set.signatures)) {
    for (const Dnskey& key : all) {
      if (names_key(signature, key)) cost += cost_of(key) + set.rdatas.size() / records_per_check;
    }
  }
  return cost;
}

Validity validity_of(const Rrsig& signature, WallTime now) {
  const auto date_of = [&](uint32_t field) {
    return WallTime(std::chrono::seconds(date_near(seconds_of(now), field)));
  };
  return {date_of(signature.inception), date_of(signature.expiration)};
}

bool has_current_signatures(const dns::RRset& set, WallTime now) {
  const int64_t seconds = seconds_of(now);
  const auto is_current = [&](const Rrsig& signature) {
    return date_near(seconds, signature.expiration) >= seconds;
  };
  return !set.signatures.empty() && std::ranges::all_of(read_all<Rrsig>(set.signatures), is_current);
}

}  // namespace rootwalk::dnssec
