#include "audit/dnssec_checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "audit/chain.h"
#include "audit/signed_copy.h"
#include "base/text.h"
#include "dns/presentation.h"
#include "model/trust_text.h"

namespace rootwalk::audit {
namespace {

/// Above this, current resolvers begin to give up on a denial (RFC 9276 section 3.2).
constexpr size_t most_iterations = 50;

const Issue& issue_of(const TrustFault& fault) {
  using Kind = TrustFault::Kind;
  switch (fault.kind) {
    case Kind::signature_expired: return issue::signature_expired;
    case Kind::signature_missing:
    case Kind::keys_unsigned: return issue::signature_missing;
    case Kind::denial_unproven:
    case Kind::wildcard_unproven:
    case Kind::denial_contradicted:
    case Kind::denial_from_wrong_side:
    case Kind::nsec3_parameters_differ: return issue::denial_unproven;
    default: return fault.may_be_for_old_ds() ? issue::ds_mismatch : issue::signature_invalid;
  }
}

bool sends_signatures(const Server* server) {
  const auto is_signed = [](const Probe& probe) { return probe.set && !probe.set->signatures.empty(); };
  return is_signed(server->contact()) || std::ranges::any_of(server->probes, is_signed);
}

class DnssecCheck {
 public:
  DnssecCheck(const Survey& survey, WallTime now, Findings& findings)
      : survey_(survey), now_(now), findings_(findings), servers_(survey.working_servers()) {}

  std::optional<trace::TrustReport> run() {
    const std::vector<dns::RRset> ds_sets = survey_.ds_sets();
    for (const dns::RRset& ds : ds_sets) take_ds(ds);
    check_parents_signatures();
    std::vector<SignedCopy> copies;
    for (const Server* server : servers_) {
      if (auto copy = validate(*server)) copies.push_back(std::move(*copy));
    }
    std::ranges::copy_if(copies, std::back_inserter(vouched_),
                         [](const SignedCopy& copy) { return !copy.validity.of_keys; });
    for (const Server* server : servers_) {
      const auto copy = std::ranges::find(copies, server, &SignedCopy::server);
      copy != copies.end() ? report_on(*copy) : report_unsigned(*server);
    }
    report_differing_keys();
    for (const dns::RRset& ds : usable_ds_) check_other_ds_records(ds, vouched_, crypto_, findings_);
    if (ds_sets.empty()) {
      findings_.add(issue::not_tested, Severity::notice,
                    "The zone's DS records are not known, and were not tested");
      return std::nullopt;
    }
    if (trust_.ds_tags.empty() && !copies.empty()) {
      findings_.add(issue::ds_missing, Severity::notice,
                    "Nobody validates the zone, since the parent has no DS record. It is signed" +
                        (vouched_.empty() ? "" : vouched_.front().ds_text(crypto_)));
    }
    return chain_of_trust(survey_, trust_);
  }

 private:
  /// A fault breaks nothing while validators do not get as far as the zone.
  Severity at_most(Severity severity) const {
    if (usable_ds_.empty()) return Severity::notice;
    return is_parent_insecure(survey_) ? std::min(severity, Severity::warning) : severity;
  }

  static void keep_first(std::string& first, const Server& server, const std::string& fact) {
    if (first.empty()) first = fmt::format("on {}: {}", server.label(), fact);
  }

  void report_fault(const Issue& issue, const Server& server, const std::string& fact, std::string& first) {
    findings_.add(issue, at_most(Severity::error), server, fact);
    keep_first(first, server, fact);
  }

  /// Then the DS records are right, and a change to them would break the servers that work.
  bool is_a_current_copy_vouched_for() const {
    return std::ranges::any_of(
        vouched_, [this](const SignedCopy& copy) { return survey_.ahead_of(*copy.server) == nullptr; });
  }

  void take_ds(const dns::RRset& set) {
    if (set.rdatas.empty()) return;
    for (const dnssec::Ds& ds : dnssec::read_all<dnssec::Ds>(set.rdatas)) trust_.ds_tags.insert(ds.tag);
    if (const auto lack = dnssec::lack_of_support(set)) {
      const bool is_digest = lack->kind == TrustFault::Kind::unsupported_digest;
      return findings_.add(
          issue::ds_unsupported, Severity::warning,
          fmt::format("The zone counts as unsigned, since the DS for key {} has the unsupported {} {}",
                      lack->key_tag, is_digest ? "digest type" : "algorithm", lack->number));
    }
    trust_.is_vouched_for = true;
    if (usable_ds_.size() < limits::versions) usable_ds_.push_back(set);
  }

  void check_parents_signatures() {
    if (!survey_.parent_keys || survey_.plan.ds || survey_.lacks_cut()) return;
    const size_t share = limits::parent_validation_cost / std::max<size_t>(1, survey_.parent_servers.size());
    for (const auto& [address, server] : survey_.parent_servers) {
      const Probe* probe = server.answer(survey_.zone(), dns::Type::ds);
      if (probe == nullptr) continue;
      const Validity validity = CopyValidator(*survey_.parent_keys, crypto_, now_, share).validate(*probe);
      if (validity.of_data.empty()) continue;
      const std::string fact = describe_in_zone(validity.of_data.front());
      findings_.add(issue::parent_bogus, Severity::error, server, fact);
      keep_first(trust_.fault_of_ds, server, fact);
    }
  }

  /// Empty if it has no keys, or no signatures.
  std::optional<SignedCopy> validate(const Server& server) {
    const Probe* probe = server.answer(survey_.zone(), dns::Type::dnskey);
    if (probe == nullptr || probe->kind != Probe::Kind::records || !sends_signatures(&server)) {
      return std::nullopt;
    }
    const size_t share = limits::validation_cost / servers_.size();
    return SignedCopy{&server, &*probe->set,
                      CopyValidator(*probe->set, crypto_, now_, share).validate(server, usable_ds_)};
  }

  void report_unsigned(const Server& server) {
    const Probe* probe = server.answer(survey_.zone(), dns::Type::dnskey);
    if (probe == nullptr || probe->kind == Probe::Kind::alias || !server.speaks_edns()) {
      // That has a finding of its own.
      const Probe* asked = server.find(survey_.zone(), dns::Type::dnskey);
      const bool was_asked = asked != nullptr && asked->kind != Probe::Kind::not_tested;
      if (was_asked && trust_.is_vouched_for) keep_first(trust_.fault_of_keys, server, "no signed keys come");
      return;
    }
    const bool has_keys = probe->kind == Probe::Kind::records;
    if (!has_keys && !trust_.is_vouched_for) return;
    findings_.note_checked(Check::dnssec, server);
    const std::string ds =
        "the parent has a DS for " + keys_text({trust_.ds_tags.begin(), trust_.ds_tags.end()});
    if (!sends_signatures(&server) && (has_keys || std::ranges::any_of(servers_, sends_signatures))) {
      report_fault(
          issue::signatures_stripped, server,
          "no signature (RRSIG) in any reply, though " + (trust_.is_vouched_for ? ds : "the zone has keys"),
          trust_.fault_of_keys);
    } else {
      report_fault(is_a_current_copy_vouched_for() ? issue::keys_differ : issue::ds_without_keys, server,
                   fmt::format("no DNSKEY records, though {}. Validating resolvers reject every reply", ds),
                   trust_.fault_of_keys);
    }
  }

  void report_on(const SignedCopy& copy) {
    const Server& server = *copy.server;
    findings_.note_checked(Check::dnssec, server);
    ++trust_.servers_checked;
    for (const dnssec::Dnskey& key : copy.all_keys()) trust_.key_tags.insert(key.tag);
    // The first fault of each kind stands for the rest, and of an old copy the first of all.
    const bool is_old = survey_.ahead_of(server) != nullptr || (copy.validity.of_keys && !vouched_.empty());
    std::set<std::string_view> told;
    if (copy.validity.of_keys) told.insert(report_keys(copy, *copy.validity.of_keys).id);
    for (const TrustFault& fault : copy.validity.of_data) {
      if ((is_old && !told.empty()) || !told.insert(issue_of(fault).id).second) continue;
      report_fault(issue_of(fault), server, describe_in_zone(fault), trust_.fault_of_data);
    }
    if (!told.contains(issue::signature_expired.id) && (!is_old || told.empty())) {
      report_risks(server, copy.validity);
    }
  }

  const Issue& report_keys(const SignedCopy& copy, const TrustFault& fault) {
    std::string fact = describe_in_zone(fault);
    const bool is_only_here = fault.may_be_for_old_ds() && is_a_current_copy_vouched_for();
    if (is_only_here) {
      fact += fmt::format(". This copy has {}, while another server's keys match the DS", copy.tags_text());
    } else if (fault.may_be_for_old_ds()) {
      fact += ". The zone has " + copy.tags_text();
      if (survey_.ahead_of(*copy.server) == nullptr) fact += copy.ds_text(crypto_);
    }
    const Issue& issue = is_only_here ? issue::keys_differ : issue_of(fault);
    report_fault(issue, *copy.server, fact, trust_.fault_of_keys);
    return issue;
  }

  void report_risks(const Server& server, const Validity& validity) {
    if (validity.expiry) {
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
    trust_.has_unchecked_denials |= validity.iterations > dnssec::bounds::iterations;
    if (validity.is_incomplete) {
      findings_.add(issue::not_tested, Severity::notice, server,
                    "not all signatures were checked (too much work)");
    }
  }

  void report_differing_keys() {
    const KeyAgreement agreement = compare_keys(vouched_, crypto_, now_);
    const bool breaks = agreement == KeyAgreement::incompatible;
    const auto is_behind = [this](const SignedCopy& copy) {
      return survey_.ahead_of(*copy.server) != nullptr;
    };
    if (agreement == KeyAgreement::in_order || (!breaks && std::ranges::any_of(vouched_, is_behind))) return;
    const Severity severity = at_most(breaks ? Severity::error : Severity::warning);
    for (const SignedCopy& copy : vouched_) {
      findings_.add(issue::keys_differ, severity, *copy.server, "a DNSKEY set of " + copy.tags_text());
    }
    if (!breaks) return;
    const std::string effect = "One server's signatures do not verify with another's keys";
    findings_.add(issue::keys_differ, severity, effect);
    if (trust_.fault_of_data.empty()) trust_.fault_of_data = effect;
  }

  const Survey& survey_;
  WallTime now_;
  Findings& findings_;
  std::vector<const Server*> servers_;
  dnssec::Crypto crypto_;
  std::vector<dns::RRset> usable_ds_;
  /// The copies whose keys are what the DS records name. Without any of those, that have signed themselves.
  std::vector<SignedCopy> vouched_;
  ZoneTrust trust_;
};

}  // namespace

std::optional<trace::TrustReport> check_dnssec(const Survey& survey, WallTime now, Findings& findings) {
  return DnssecCheck(survey, now, findings).run();
}

}  // namespace rootwalk::audit
