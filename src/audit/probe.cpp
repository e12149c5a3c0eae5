#include "audit/probe.h"

#include <algorithm>

#include "dns/edns.h"
#include "dns/presentation.h"
#include "dnssec/denial.h"
#include "model/failure_text.h"
#include "upstream/classify.h"

namespace rootwalk::audit {
namespace {

using dns::RRset;
using dns::Type;

std::optional<Cause> defect_of(const dns::Message& reply) {
  if (std::optional<Cause> extended = upstream::extended_error_in(reply)) return extended;
  const dns::Rcode rcode = reply.header.rcode;
  if (rcode != dns::Rcode::no_error && rcode != dns::Rcode::name_error) {
    return Cause{.kind = Cause::Kind::error_code, .rcode = rcode};
  }
  if (reply.header.truncated) return Cause{Cause::Kind::truncated};
  if (reply.questions.empty() || reply.damage < dns::Damage::additionals) {
    return Cause{reply.records_left_out > 0 ? Cause::Kind::too_large : Cause::Kind::malformed};
  }
  return std::nullopt;
}

std::optional<RRset> first_set_of(const dns::Records& section, Type type) {
  const auto first = std::ranges::find(section, type, &dns::Record::type);
  return first != section.end() ? RRset::collect(section, first->name, type) : std::nullopt;
}

/// Fills in the set, and says what kind it is.
Probe::Kind read_content(Probe& probe, const dns::Message& reply) {
  const dns::Question& question = probe.question;
  if ((probe.set = RRset::collect(reply.answers, question.name, Type::cname))) return Probe::Kind::alias;
  if ((probe.set = RRset::collect(reply.answers, question.name, question.type))) return Probe::Kind::records;
  if (!reply.answers.empty()) {
    probe.cause = {Cause::Kind::unrelated_answer};
    return Probe::Kind::failed;
  }
  if (reply.header.rcode == dns::Rcode::name_error) return Probe::Kind::no_name;
  if (probe.soa) return Probe::Kind::no_data;
  std::optional<RRset> servers = first_set_of(reply.authorities, Type::ns);
  // With AA, a zone's own NS set may stand beside a denial (RFC 2308 section 2.2).
  const bool delegates_the_name = servers && question.type == Type::ns && servers->name == question.name;
  if (!servers || (probe.is_authoritative && !delegates_the_name)) return Probe::Kind::no_data;
  probe.set = std::move(servers);
  return Probe::Kind::referral;
}

}  // namespace

Probe Probe::of_reply(const dns::Question& question, const dns::Message& reply) {
  Probe probe{.question = question,
              .kind = Kind::failed,
              .is_authoritative = reply.header.authoritative,
              .offers_recursion = reply.header.recursion_available,
              .has_edns = dns::Edns::of(reply).has_value()};
  if (const std::optional<Cause> defect = defect_of(reply)) {
    probe.cause = *defect;
    return probe;
  }
  probe.soa = first_set_of(reply.authorities, Type::soa);
  probe.proofs = dnssec::proofs_in(reply.authorities);
  probe.kind = read_content(probe, reply);
  std::optional<RRset> dname = first_set_of(reply.answers, Type::dname);
  if (dname && question.name != dname->name && question.name.is_within(dname->name)) {
    probe.dname = std::move(dname);
  }
  if (question.type == Type::ns) {
    std::ranges::copy_if(reply.additionals, std::back_inserter(probe.glue),
                         [](const dns::Record& record) { return record.address().has_value(); });
  }
  return probe;
}

Probe Probe::without_reply(const dns::Question& question, const Cause& cause) {
  return {question, cause.lies_with_this_host() ? Kind::not_tested : Kind::failed, cause};
}

bool Probe::refers_below(const dns::Name& zone) const {
  return kind == Kind::referral && set->name != zone && set->name.is_within(zone) &&
         question.name.is_within(set->name);
}

std::vector<dns::Name> Probe::targets() const {
  std::vector<dns::Name> names;
  for (size_t index = 0; set && index < set->rdatas.size(); ++index) {
    if (const auto target = set->record(index).target()) names.push_back(target->lowercased());
  }
  std::ranges::sort(names, {}, &dns::Name::wire);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

std::string Probe::trouble() const {
  if (kind == Kind::referral) return "referred to " + set->name.in_words();
  if (kind > Kind::referral) return "replied without authority";
  if (cause.is(NetError::unreachable)) return "port closed, or host unreachable";
  if (cause.is(NetError::no_route)) return "this host has no route there";
  if (cause.is(NetError::forbidden)) return "outside --only-upstream";
  if (cause.is(NetError::cancelled)) return "the audit ran out of time";
  if (cause.kind == Cause::Kind::over_budget) return "the audit ran out of queries";
  if (cause.kind == Cause::Kind::family_off) return "its address family is turned off";
  return describe(cause);
}

}  // namespace rootwalk::audit
