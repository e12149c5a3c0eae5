#include "audit/dnssec_checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "audit/chain.h"
#include "audit/copy_validator.h"
#include "base/text.h"
#include "dns/presentation.h"
#include "model/trust_text.h"

namespace rootwalk::audit {
namespace {

using dnssec::Dnskey;
using dnssec::Ds;
using dnssec::read_all;
using dnssec::Rrsig;
using FaultKind = TrustFault::Kind;

/// BIND and Knot Resolver stop validating above this.
constexpr size_t most_iterations = 50;
/// How many different DS sets, and key sets, each server is held against.
constexpr size_t most_versions = 3;

const Issue& issue_of(const TrustFault& fault) {
  if (fault.kind == FaultKind::signature_expired) return issue::signature_expired;
  if (fault.kind == FaultKind::signature_missing || fault.kind == FaultKind::keys_unsigned) {
    return issue::signature_missing;
  }
  if (fault.may_be_for_old_ds()) return issue::ds_mismatch;
  return fault.kind >= FaultKind::denial_unproven ? issue::denial_unproven : issue::signature_invalid;
}

bool has_signed(const dns::RRset& set, const auto& key) {
  return std::ranges::any_of(read_all<Rrsig>(set.signatures), [&](const Rrsig& signature) {
    return signature.tag == key.tag && signature.algorithm == key.algorithm;
  });
}

std::string tags_text(const std::vector<Dnskey>& keys) {
  std::vector<std::string> tags;
  for (const Dnskey& key : keys) tags.push_back(std::to_string(key.tag));
  std::ranges::sort(tags);
  return (tags.size() == 1 ? "key " : "keys ") + listed(std::move(tags));
}

bool sends_signatures(const Server& server) {
  const auto is_signed = [](const Probe& probe) { return probe.set && !probe.set->signatures.empty(); };
  return is_signed(server.contact()) || std::ranges::any_of(server.probes, is_signed);
}

/// A server whose keys are what the parent vouches for.
struct SignedCopy {
  const Server* server;
  const dns::RRset* keys;

  const dns::RRset& soa() const { return server->contact().set.value(); }
  /// All but those that sign only the keys, of which each of several signers has its own (RFC 8901).
  std::set<Bytes> shared_keys() const {
    std::set<Bytes> shared;
    for (const Dnskey& key : read_all<Dnskey>(keys->rdatas)) {
      if (!has_signed(*keys, key) || has_signed(soa(), key)) shared.emplace(key.rdata);
    }
    return shared;
  }
};

class DnssecCheck {
 public:
  DnssecCheck(const Survey& survey, WallTime now, Findings& findings)
      : survey_(survey), now_(now), findings_(findings), servers_(survey.working_servers()) {}

  std::optional<trace::TrustReport> run() {
    const std::vector<dns::RRset> ds_sets = survey_.ds_sets();
    for (const dns::RRset& ds : ds_sets) take_ds(ds);
    for (const Server* server : servers_) check_server(*server);
    compare_keys();
    if (!copies_.empty()) check_ds_records(copies_.front());
    if (!ds_sets.empty() && trust_.ds_tags.empty() && trust_.servers_checked > 0) {
      findings_.add(issue::ds_missing, Severity::notice,
                    "Nobody validates the zone, since the parent has no DS record. It has keys" +
                        (copies_.empty() ? "" : ds_to_publish(copies_.front())));
    }
    if (!ds_sets.empty()) return chain_of_trust(survey_, trust_);
    if (!servers_.empty()) {
      findings_.add(issue::not_tested, Severity::notice,
                    "The zone's DS records are not known, and were not tested");
    }
    return std::nullopt;
  }

 private:
  /// A fault breaks nothing while validators do not get as far as the zone.
  Severity at_most(Severity severity) const {
    if (usable_ds_.empty()) return Severity::notice;
    return is_parent_insecure(survey_) ? std::min(severity, Severity::warning) : severity;
  }

  void take_ds(const dns::RRset& set) {
    if (set.rdatas.empty()) return;
    for (const Ds& ds : read_all<Ds>(set.rdatas)) trust_.ds_tags.insert(ds.tag);
    if (const auto lack = dnssec::lack_of_support(set)) {
      return findings_.add(issue::ds_unsupported, Severity::warning,
                           "The zone is " + describe_in_zone(*lack));
    }
    trust_.is_vouched_for = true;
    if (usable_ds_.size() < most_versions) usable_ds_.push_back(set);
  }

  void report_fault(const Issue& issue, const Server& server, const std::string& fact, std::string& first) {
    findings_.add(issue, at_most(Severity::error), server, fact);
    if (first.empty()) first = fmt::format("on {}: {}", server.label(), fact);
  }

  void check_server(const Server& server) {
    const Probe* probe = server.answer(survey_.zone(), dns::Type::dnskey);
    if (probe == nullptr || !server.speaks_edns()) return;
    const dns::RRset* keys = probe->kind == Probe::Kind::records ? &*probe->set : nullptr;
    if (keys == nullptr && usable_ds_.empty()) return;
    ++trust_.servers_checked;
    findings_.note_checked(Check::dnssec, server);
    const bool do_others_sign =
        std::ranges::any_of(servers_, [](const Server* each) { return sends_signatures(*each); });
    if (!sends_signatures(server) && (keys != nullptr || do_others_sign)) {
      report_fault(issue::signatures_stripped, server,
                   trust_.is_vouched_for
                       ? "no signature (RRSIG) in any reply, though the parent has a DS record"
                       : "no signature (RRSIG) in any reply, though the zone has keys",
                   trust_.fault_of_keys);
    } else if (keys == nullptr) {
      const std::vector<uint16_t> tags(trust_.ds_tags.begin(), trust_.ds_tags.end());
      report_fault(
          issue::ds_without_keys, server,
          fmt::format(
              "no DNSKEY records, though the parent has a DS for {}. Validating resolvers reject every reply",
              keys_text(tags)),
          trust_.fault_of_keys);
    } else {
      check_copy({&server, keys});
    }
  }

  void check_copy(const SignedCopy& copy) {
    const Server& server = *copy.server;
    const std::vector<Dnskey> keys = read_all<Dnskey>(copy.keys->rdatas);
    for (const Dnskey& key : keys) trust_.key_tags.insert(key.tag);
    const Validity validity =
        CopyValidator(*copy.keys, crypto_, now_, limits::validation_cost / servers_.size())
            .validate(server, usable_ds_);
    // The first fault of each kind stands for the rest.
    std::set<std::string_view> told;
    if (const auto& fault = validity.of_keys) {
      const std::string hint =
          fault->may_be_for_old_ds() ? ". The zone has " + tags_text(keys) + ds_to_publish(copy) : "";
      told.insert(issue_of(*fault).id);
      report_fault(issue_of(*fault), server, describe_in_zone(*fault) + hint, trust_.fault_of_keys);
    } else {
      copies_.push_back(copy);
    }
    for (const TrustFault& fault : validity.of_data) {
      if (!told.insert(issue_of(fault).id).second) continue;
      report_fault(issue_of(fault), server, describe_in_zone(fault), trust_.fault_of_data);
    }
    report_risks(server, validity, told.contains(issue::signature_expired.id));
  }

  void report_risks(const Server& server, const Validity& validity, bool has_expired) {
    if (validity.expiry && !has_expired) {
      findings_.add(issue::signature_expiring, at_most(Severity::warning), server,
                    fmt::format("the signature on {} expires on {}", dns::to_string(validity.expiry->set),
                                date_text(validity.expiry->date)));
    }
    if (validity.iterations > 0) {
      const bool are_many = validity.iterations > most_iterations;
      findings_.add(
          issue::nsec3_iterations, are_many ? Severity::warning : Severity::notice, server,
          fmt::format("NSEC3 with {}, {}", counted(validity.iterations, "iteration", "iterations"),
                      are_many ? "more than many resolvers will compute" : "which adds work and no safety"));
    }
    if (validity.is_incomplete) {
      findings_.add(issue::not_tested, Severity::notice, server,
                    "not all signatures were checked (too much work)");
    }
  }

  /// Empty if no key has signed the keys.
  std::string ds_to_publish(const SignedCopy& copy) {
    std::vector<Dnskey> keys = read_all<Dnskey>(copy.keys->rdatas);
    std::ranges::stable_partition(
        keys, [](const Dnskey& key) { return (key.flags & Dnskey::entry_point_flag) != 0; });
    const auto signer = std::ranges::find_if(
        keys, [&](const Dnskey& key) { return !key.is_revoked() && has_signed(*copy.keys, key); });
    if (signer == keys.end()) return "";
    const Bytes ds = dnssec::ds_for(survey_.zone(), *signer, crypto_);
    return ", and its DS would be " + dns::rdata_to_string(dns::Record::of({}, dns::Type::ds, 0, ds));
  }

  /// A resolver may take the keys from one server, and the data from another.
  void compare_keys() {
    std::map<std::set<Bytes>, const SignedCopy*> versions;
    for (const SignedCopy& copy : copies_) {
      if (versions.size() < most_versions) versions.try_emplace(copy.shared_keys(), &copy);
    }
    if (versions.size() < 2) return;
    const bool breaks = std::ranges::any_of(versions, [&](const auto& signer) {
      return std::ranges::any_of(
          versions, [&](const auto& other) { return lacks_key_of(*other.second, *signer.second); });
    });
    const auto is_behind = [this](const SignedCopy& copy) {
      return survey_.ahead_of(*copy.server) != nullptr;
    };
    if (!breaks && std::ranges::any_of(copies_, is_behind)) return;
    const Severity severity = at_most(breaks ? Severity::error : Severity::warning);
    for (const SignedCopy& copy : copies_) {
      findings_.add(issue::keys_differ, severity, *copy.server,
                    "a DNSKEY set of " + tags_text(read_all<Dnskey>(copy.keys->rdatas)));
    }
    if (!breaks) return;
    const std::string effect = "One server's signatures do not verify with another's keys";
    findings_.add(issue::keys_differ, severity, effect);
    if (trust_.fault_of_data.empty()) trust_.fault_of_data = effect;
  }

  bool lacks_key_of(const SignedCopy& copy, const SignedCopy& signer) {
    const auto verifies_with = [&](const dns::RRset& keys) {
      dnssec::Effort effort;
      return static_cast<bool>(dnssec::verify_set(signer.soa(), keys, {crypto_, effort, now_}));
    };
    return verifies_with(*signer.keys) && !verifies_with(*copy.keys);
  }

  /// Those beside the one that works. Each algorithm in them must sign the zone (RFC 4035 section 2.2).
  void check_ds_records(const SignedCopy& copy) {
    for (const dns::RRset& set : usable_ds_) {
      for (const Ds& ds : read_all<Ds>(set.rdatas)) {
        const auto has_algorithm = [&](const dns::RRset& signed_set) {
          return std::ranges::count(read_all<Rrsig>(signed_set.signatures), ds.algorithm, &Rrsig::algorithm) >
                 0;
        };
        if (!has_algorithm(*copy.keys) || (!copy.soa().signatures.empty() && !has_algorithm(copy.soa()))) {
          findings_.add(issue::ds_algorithm_unused, Severity::warning,
                        fmt::format("The DS for key {} has algorithm {}, which does not sign the zone. "
                                    "Strict resolvers reject that",
                                    ds.tag, ds.algorithm));
        } else if (std::ranges::none_of(copies_,
                                        [&](const SignedCopy& each) { return has_signed(*each.keys, ds); })) {
          findings_.add(issue::ds_unused, Severity::notice,
                        fmt::format("The DS for key {} names no key that signs", ds.tag));
        }
      }
    }
  }

  const Survey& survey_;
  WallTime now_;
  Findings& findings_;
  std::vector<const Server*> servers_;
  dnssec::Crypto crypto_;
  std::vector<dns::RRset> usable_ds_;
  std::vector<SignedCopy> copies_;
  ZoneTrust trust_;
};

}  // namespace

std::optional<trace::TrustReport> check_dnssec(const Survey& survey, WallTime now, Findings& findings) {
  return DnssecCheck(survey, now, findings).run();
}

}  // namespace rootwalk::audit
