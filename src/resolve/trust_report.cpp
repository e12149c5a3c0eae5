#include "resolve/trust_report.h"

#include <fmt/format.h>

#include "base/text.h"
#include "dns/presentation.h"
#include "dnssec/records.h"
#include "model/trust_text.h"

namespace rootwalk::resolve {
namespace {

using Report = trace::TrustReport;
using Status = Report::Status;
using StepKind = Report::Step::Kind;

template <class Data>
std::vector<uint16_t> tags_in(const std::vector<Bytes>& rdatas) {
  std::vector<uint16_t> tags;
  for (const Data& each : dnssec::read_all<Data>(rdatas)) {
    if (std::ranges::count(tags, each.tag) == 0) tags.push_back(each.tag);
  }
  return tags;
}

StepKind step_of(const TrustFault& fault) {
  if (fault.kind == TrustFault::Kind::anchor_unusable) return StepKind::anchor;
  return fault.type == dns::Type::dnskey && fault.owner == fault.zone ? StepKind::keys : StepKind::data;
}

bool opts_out(const dns::RRset& proof) {
  return proof.type == dns::Type::nsec3 &&
         dnssec::Nsec3::read(proof.rdatas.front()).value_or(dnssec::Nsec3()).is_opt_out;
}

/// Writes the report as the chain is read, and knows the zones so far.
class Reporter {
 public:
  explicit Reporter(const dnssec::TrustAnchors& anchors) : anchors_(anchors) {}

  void add(const ChainLink& link) {
    if (!link.cut) return;
    if (link.cut->kind == Trust::Kind::is_unsigned) return add_unsigned(link);
    const std::vector<uint16_t> named = tags_in<dnssec::Ds>(link.cut->records->rdatas);
    const std::string voucher =
        link.is_anchored ? "this resolver trusts" : parent_of(link.zone) + " vouches for";
    steps_of(link.zone).push_back({link.is_anchored ? StepKind::anchor : StepKind::ds, Status::secure,
                                   fmt::format("{} {}", voucher, keys_text(named)), named});
    if (link.is_anchored) report_.zones.back().parent.clear();
    if (!link.keys || !*link.keys || (*link.keys)->kind != Trust::Kind::is_signed) return;
    const dns::RRset& keys = *(*link.keys)->records;
    const std::vector<uint16_t> all = tags_in<dnssec::Dnskey>(keys.rdatas);
    std::vector<uint16_t> signers = tags_in<dnssec::Rrsig>(keys.signatures);
    std::erase_if(signers, [&](uint16_t tag) { return std::ranges::count(named, tag) == 0; });
    steps_of(link.zone).push_back({StepKind::keys, Status::secure,
                                   fmt::format("{}, signed by {}", keys_text(all), keys_text(signers)), all});
  }

  void add(const Answer& answer, const dns::Question& question) {
    report_.status = answer.security == dns::Security::secure ? Status::secure : Status::insecure;
    if (answer.note) report_.extended_error = static_cast<uint16_t>(extended_code_of(*answer.note));
    for (const dns::RRset& set : answer.sets) {
      const std::string subject = dns::to_string(dns::Question{set.name, set.type});
      const bool is_implied = set.signatures.empty() && set.security == dns::Security::secure;
      add_data(name_held_by_zone({set.name, set.type}), set.security,
               is_implied ? subject + ", as the DNAME implies" : subject, set, answer);
    }
    if (answer.has(question.type) || answer.continues_at(question.type) ||
        answer.rcode == dns::Rcode::name_too_long) {
      return;
    }
    const dns::Question denied{answer.sets.empty() ? question.name : answer.sets.back().target(),
                               question.type};
    const dns::RRset proof = answer.proofs.empty() ? dns::RRset() : answer.proofs.back();
    // An unsigned alias in front does not weaken the denial itself.
    const bool is_only_part =
        std::ranges::count(answer.sets, dns::Security::insecure, &dns::RRset::security) == 0;
    add_data(name_held_by_zone(denied), is_only_part ? answer.security : proof.security,
             "the denial of " + dns::to_string(denied), proof, answer);
  }

  void add(const Failure& failure, const std::vector<ChainLink>& chain) {
    const TrustFault& fault = *failure.trust;
    report_.status = failure.kind == Failure::Kind::bogus ? Status::bogus : Status::unknown;
    report_.extended_error = static_cast<uint16_t>(extended_code_of(fault));
    // What a parent got wrong about its child breaks the link to the child.
    const auto cut = std::ranges::find_if(chain, [&](const ChainLink& link) {
      return !link.cut && link.cut.error().trust == failure.trust &&
             (link.is_delegated || link.zone == fault.owner);
    });
    Report::Step step{cut != chain.end() ? StepKind::ds : step_of(fault), report_.status,
                      describe_in_zone(fault)};
    if (fault.key_tag != 0) step.key_tags = {fault.key_tag};
    const dns::Name& zone = cut != chain.end() ? cut->zone : fault.zone;
    steps_of(zone).push_back(std::move(step));

    const auto must = [&](std::string party, const std::string& who) {
      report_.repair = {std::move(party), fmt::format("{} must {}.", who, remedy_for(fault))};
    };
    const Party party = party_at_fault(fault);
    if (party == Party::resolver) return must("resolver", "Whoever runs this resolver");
    if (party == Party::parent || cut != chain.end()) {
      return must("parent", "The parent, " + parent_of(zone) + ",");
    }
    must("zone", "Whoever runs the zone " + zone.to_string());
  }

  Report take() { return std::move(report_); }

 private:
  void add_unsigned(const ChainLink& link) {
    // Below an unsigned zone there is no chain to tell of.
    if (const auto above = closest_to(link.zone.parent()); above && is_unsigned(*above)) return;
    const SharedTrustFault& note = link.cut->note;
    std::string text =
        note ? describe_in_zone(*note) : parent_of(link.zone) + " shows that it has no DS record for it";
    steps_of(link.zone).push_back({StepKind::ds, Status::insecure, std::move(text)});
  }

  /// The closest zone above the name that is not validated by choice, or else the name itself.
  void add_exemption(const dns::Name& name) {
    const std::optional<dns::Name> exempt = anchors_.insecure.closest_to(name);
    std::vector<Report::Step>& steps = steps_of(exempt.value_or(name));
    if (!steps.empty()) return;
    steps.push_back({StepKind::anchor, Status::insecure,
                     exempt ? "none, by --insecure or as a forward or stub zone" : "none covers this name"});
  }

  void add_data(const dns::Name& name, dns::Security security, const std::string& subject,
                const dns::RRset& signed_set, const Answer& answer) {
    if (anchors_.above(name) == nullptr) add_exemption(name);
    const std::optional<size_t> zone = closest_to(name);
    Report::Step step{StepKind::data, Status::insecure, subject + " is not validated"};
    if (security == dns::Security::secure) {
      step = {StepKind::data, Status::secure, subject, tags_in<dnssec::Rrsig>(signed_set.signatures)};
      if (!step.key_tags.empty()) step.text += ", signed by " + keys_text(step.key_tags);
    } else if (zone && !is_unsigned(*zone) && answer.note) {
      step.text = subject + ": " + describe_in_zone(*answer.note);
    } else if (zone && !is_unsigned(*zone) && std::ranges::any_of(answer.proofs, opts_out)) {
      step.text += ": its NSEC3 records opt out, so an unsigned zone could be there";
    }
    (zone ? report_.zones[*zone].steps : steps_of(name)).push_back(std::move(step));
  }

  bool is_unsigned(size_t zone) const { return report_.zones[zone].steps.front().status == Status::insecure; }

  std::optional<size_t> closest_to(const dns::Name& name) const {
    std::optional<size_t> closest;
    for (size_t index = 0; index < names_.size(); ++index) {
      if (name.is_within(names_[index]) && (!closest || names_[index].is_within(names_[*closest]))) {
        closest = index;
      }
    }
    return closest;
  }

  std::string parent_of(const dns::Name& zone) const {
    const std::optional<size_t> above = closest_to(zone.parent());
    const dns::Name parent = above ? names_[*above] : zone.parent();
    return parent.in_words();
  }

  std::vector<Report::Step>& steps_of(const dns::Name& zone) {
    const auto index = static_cast<size_t>(std::ranges::find(names_, zone) - names_.begin());
    if (index == names_.size()) {
      const std::optional<size_t> above = closest_to(zone);
      report_.zones.push_back({zone.to_string(), above ? report_.zones[*above].name : ""});
      report_.zones.back().steps.reserve(3);  // What vouches for it, its keys, and data.
      names_.push_back(zone);
    }
    return report_.zones[index].steps;
  }

  const dnssec::TrustAnchors& anchors_;
  Report report_;
  std::vector<dns::Name> names_;
};

}  // namespace

std::optional<trace::TrustReport> report_trust(const dnssec::TrustAnchors& anchors,
                                               const std::vector<ChainLink>& chain,
                                               const dns::Question& question, const Outcome& outcome) {
  if (outcome ? outcome->security == dns::Security::unchecked : !outcome.error().trust) return std::nullopt;
  Reporter reporter(anchors);
  for (const ChainLink& link : chain) reporter.add(link);
  outcome ? reporter.add(*outcome, question) : reporter.add(outcome.error(), chain);
  return reporter.take();
}

}  // namespace rootwalk::resolve
