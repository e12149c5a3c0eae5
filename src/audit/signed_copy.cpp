#include "audit/signed_copy.h"

#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.h"
#include "dns/presentation.h"

namespace rootwalk::audit {
namespace {

using dnssec::Dnskey;
using dnssec::Ds;
using dnssec::read_all;
using dnssec::Rrsig;

/// `key` is a key or a DS record.
bool has_signed(const dns::RRset& set, const auto& key) {
  return std::ranges::any_of(read_all<Rrsig>(set.signatures),
                             [&](const Rrsig& signature) { return dnssec::names_key(signature, key); });
}

bool is_entry_point(const Dnskey& key) { return (key.flags & Dnskey::entry_point_flag) != 0; }

/// Each of several signers signs the keys with its own. They need share only those that sign data (RFC 8901).
bool has_several_signers(const std::vector<SignedCopy>& copies) {
  const std::vector<Rrsig> first = read_all<Rrsig>(copies.front().keys->signatures);
  return std::ranges::any_of(copies, [&](const SignedCopy& copy) {
    return std::ranges::none_of(read_all<Rrsig>(copy.keys->signatures), [&](const Rrsig& signature) {
      return std::ranges::count(first, signature.tag, &Rrsig::tag) > 0;
    });
  });
}

/// By each set of keys, the first server that has it.
std::map<std::set<Bytes>, const SignedCopy*> versions_of_keys(const std::vector<SignedCopy>& copies) {
  std::map<std::set<Bytes>, const SignedCopy*> versions;
  for (const SignedCopy& copy : copies) {
    if (versions.size() < limits::versions) versions.try_emplace(identity_of(*copy.keys), &copy);
  }
  return versions;
}

/// Whether it has the tag and algorithm of a key, and not that key's digest.
bool has_wrong_digest(const Ds& ds, const SignedCopy& copy, dnssec::Crypto& crypto) {
  const dnssec::DigestType type{ds.digest_type};
  std::vector<Dnskey> named = copy.all_keys();
  std::erase_if(named, [&](const Dnskey& key) { return !dnssec::names_key(ds, key); });
  return dnssec::is_supported(type) && named.size() == 1 &&
         crypto.digest_of_key(copy.keys->name, named.front(), type) != ds.digest;
}

/// Each algorithm in the DS set must sign the zone (RFC 4035 section 2.2). False if this one does not.
bool check_algorithm(const Ds& ds, const std::vector<SignedCopy>& copies, Findings& findings) {
  const auto lacks_it = [&](const dns::RRset& set) {
    return !set.signatures.empty() &&
           std::ranges::count(read_all<Rrsig>(set.signatures), ds.algorithm, &Rrsig::algorithm) == 0;
  };
  bool signs_all = true;
  for (const SignedCopy& copy : copies) {
    if (!lacks_it(*copy.keys) && !lacks_it(copy.soa())) continue;
    signs_all = false;
    findings.add(issue::ds_algorithm_unused, Severity::warning, *copy.server,
                 fmt::format("the zone is not signed with algorithm {}, which the DS for key {} has. Strict "
                             "resolvers reject that",
                             ds.algorithm, ds.tag));
  }
  return signs_all;
}

}  // namespace

std::string SignedCopy::tags_text() const {
  std::vector<std::string> tags;
  std::ranges::transform(all_keys(), std::back_inserter(tags),
                         [](const Dnskey& key) { return std::to_string(key.tag); });
  std::ranges::sort(tags);
  return (tags.size() == 1 ? "key " : "keys ") + listed(tags);
}

std::string SignedCopy::ds_text(dnssec::Crypto& crypto) const {
  std::vector<Dnskey> candidates = all_keys();
  std::stable_partition(candidates.begin(), candidates.end(), is_entry_point);
  candidates.resize(std::min(candidates.size(), limits::ds_records));
  const auto signer = std::ranges::find_if(
      candidates, [this](const Dnskey& key) { return !key.is_revoked() && has_signed(*keys, key); });
  if (signer == candidates.end()) return "";
  const Bytes ds = dnssec::ds_for(keys->name, *signer, crypto);
  return ", and its DS would be " + dns::rdata_to_string(dns::Record::of({}, dns::Type::ds, 0, ds));
}

KeyAgreement compare_keys(const std::vector<SignedCopy>& copies, dnssec::Crypto& crypto, WallTime now) {
  const auto verifies = [&](const SignedCopy& signer, const SignedCopy& publisher) {
    dnssec::Effort effort;
    return static_cast<bool>(dnssec::verify_set(signer.soa(), *publisher.keys, {crypto, effort, now}));
  };
  const auto versions = versions_of_keys(copies);
  if (versions.size() < 2) return KeyAgreement::in_order;
  for (const auto& [own_keys, signer] : versions) {
    if (!verifies(*signer, *signer)) continue;
    for (const auto& [other_keys, publisher] : versions) {
      if (!verifies(*signer, *publisher)) return KeyAgreement::incompatible;
    }
  }
  return has_several_signers(copies) ? KeyAgreement::in_order : KeyAgreement::different;
}

void check_other_ds_records(const dns::RRset& set, const std::vector<SignedCopy>& copies,
                            dnssec::Crypto& crypto, Findings& findings) {
  if (copies.empty()) return;
  std::vector<Ds> records = read_all<Ds>(set.rdatas);
  records.resize(std::min(records.size(), limits::ds_records));
  for (const Ds& ds : records) {
    if (!check_algorithm(ds, copies, findings)) continue;
    if (has_wrong_digest(ds, copies.front(), crypto)) {
      findings.add(issue::ds_mismatch, Severity::warning,
                   fmt::format("The DS for key {} with digest type {} does not match that key. Resolvers "
                               "that go by that type alone reject the zone",
                               ds.tag, ds.digest_type));
    } else if (std::ranges::none_of(copies,
                                    [&](const SignedCopy& copy) { return has_signed(*copy.keys, ds); })) {
      findings.add(issue::ds_unused, Severity::notice,
                   fmt::format("The DS for key {} names no key that signs", ds.tag));
    }
  }
}

}  // namespace rootwalk::audit
