#include "upstream/classify.h"

#include <algorithm>

#include "dns/edns.h"
#include "model/limits.h"
#include "upstream/scrub.h"

namespace rootwalk::upstream {
namespace {

using dns::Rcode;
using dns::Record;
using dns::Type;

template <class Predicate>
const Record* find_record(const dns::Records& records, Type type, Predicate owner_fits) {
  const auto found = std::ranges::find_if(
      records, [&](const Record& record) { return record.type == type && owner_fits(record.name); });
  return found != records.end() ? &*found : nullptr;
}

/// ANY gets one set (RFC 8482).
std::optional<dns::RecordSet> data_for(const dns::Records& records, const dns::Name& name, Type type) {
  if (type == Type::any) {
    const auto first = std::ranges::find_if(
        records, [&](const Record& record) { return record.type != Type::rrsig && record.name == name; });
    if (first != records.end()) type = first->type;
  }
  return dns::RecordSet::collect(records, name, type);
}

/// A name has one alias. If a server sends more, the first counts.
std::optional<dns::RecordSet> alias_for(const dns::Records& records, const dns::Name& name, Type type) {
  auto alias = dns::RecordSet::collect(records, name, type);
  if (alias) alias->rdatas.resize(1);
  return alias;
}

/// Appends what the answer section says of `name`. Returns the next name, if that was an alias.
std::optional<dns::Name> follow_link(const dns::Records& records, const dns::Name& name, Type type,
                                     Answer& answer) {
  const auto is_above = [&](const dns::Name& owner) { return name.is_within(owner) && name != owner; };
  std::optional<dns::RecordSet> alias;
  if (const Record* dname = find_record(records, Type::dname, is_above)) {
    answer.sets.push_back(alias_for(records, dname->name, Type::dname).value());
    const auto implied = dns::synthesise_alias(answer.sets.back().record(), name);
    if (implied) alias = dns::RecordSet::of(*implied);
    if (!implied) answer.rcode = Rcode::name_too_long;
  } else if (auto data = data_for(records, name, type)) {
    answer.sets.push_back(std::move(*data));
  } else {
    alias = alias_for(records, name, Type::cname);
  }
  if (!alias) return std::nullopt;
  answer.sets.push_back(std::move(*alias));
  return answer.has(type) ? std::nullopt : std::optional(answer.sets.back().target());
}

void add_addresses(const dns::RecordSet& naming, const dns::Message& reply, dns::RecordSets& additional) {
  constexpr size_t max_sets = 2 * limits::names_per_delegation;
  for (const dns::Name& host : dns::hosts_named_in(naming)) {
    if (additional.size() >= max_sets) return;
    if (auto set = dns::RecordSet::collect(reply.additionals, host, Type::a)) {
      additional.push_back(std::move(*set));
    }
  }
}

/// Adds what a reply says beside its answer: of the zone that the answer is from, and of hosts that it names.
void add_surroundings(PartialAnswer& partial, const dns::Message& reply, const Delegation& zone) {
  const dns::RecordSet& last = partial.answer.sets.back();
  add_addresses(last, reply, partial.additional);
  const auto is_above = [&](const dns::Name& owner) { return last.name.is_within(owner); };
  const dns::Records& listing = last.type == Type::ns ? reply.answers : reply.authorities;
  const Record* listed = find_record(listing, Type::ns, is_above);
  if (listed == nullptr && zone.is_forwarded()) return;
  // A server may also hold a child zone, and answer from that with no referral.
  const dns::Name& origin = listed != nullptr ? listed->name : zone.zone;
  partial.answer.zone_labels = static_cast<uint8_t>(origin.label_count());
  if (listed == nullptr || (zone.source == Delegation::Source::referral && origin == zone.zone)) return;
  dns::RecordSet servers = dns::RecordSet::collect(listing, origin, Type::ns).value();
  add_addresses(servers, reply, partial.additional);
  partial.additional.push_back(std::move(servers));
}

PartialAnswer follow_chain(const dns::Message& reply, const dns::Question& question,
                           const Settings& settings) {
  PartialAnswer partial;
  const Delegation* route = settings.route_for(question.name);
  auto next = follow_link(reply.answers, question.name, question.type, partial.answer);
  while (next) {
    // A name under a stub or forward zone is for the configured servers to answer.
    if (partial.answer.alias_count() > limits::aliases || settings.route_for(*next) != route) break;
    next = follow_link(reply.answers, *next, question.type, partial.answer);
  }
  return partial;
}

ReplyKind negative(Rcode rcode, const Record* soa) {
  PartialAnswer partial{.answer = {.rcode = rcode}};
  if (soa != nullptr) {
    partial.answer.authority.push_back(dns::RecordSet::of(*soa));
    partial.answer.authority.back().ttl =
        std::min({soa->ttl, soa->soa().value().minimum, limits::negative_ttl});
  }
  return partial;
}

Reading useless(Cause fault) { return {.fault = std::move(fault)}; }

/// Records that were not asked for deny nothing. But some load balancers give the name's one record whatever
/// type is asked, and mean that it has no other.
Reading read_denial(const dns::Message& reply, const dns::Question& question, const Record* soa,
                    const Delegation& zone) {
  const auto is_other_type = [&](const Record& record) {
    return record.name == question.name && record.type != question.type;
  };
  if (!std::ranges::all_of(reply.answers, is_other_type)) return useless({Cause::Kind::unrelated_answer});
  Reading denial{negative(reply.header.rcode, soa)};
  if (!reply.answers.empty()) {
    denial.fault = {Cause::Kind::unrelated_answer};
  } else if (!reply.header.authoritative && !zone.is_forwarded()) {
    denial.fault = {Cause::Kind::denial_without_authority};
  }
  return denial;
}

/// A reply with no data, no SOA and no closer cut: NODATA, unless it shows a lame server.
Reading read_empty(const dns::Message& reply, const UpstreamQuery& query, const Delegation& zone) {
  const dns::Header& header = reply.header;
  const auto any_owner = [](const dns::Name&) { return true; };
  // A load balancer often takes itself for the parent zone, and denies with that zone's SOA or NS.
  if (find_record(reply.authorities, Type::soa, any_owner) != nullptr) {
    return read_denial(reply, query.question, nullptr, zone);
  }
  const Record* servers = find_record(reply.authorities, Type::ns, any_owner);
  if (servers != nullptr && !(header.authoritative && servers->name == zone.zone)) {
    const bool claims_to_know = header.authoritative || (zone.is_forwarded() && header.recursion_available);
    if (!claims_to_know || servers->name.is_root() || !query.question.name.is_within(servers->name)) {
      return useless({.kind = Cause::Kind::lame_referral, .owner = servers->name});
    }
    return {negative(Rcode::no_error, nullptr),
            Cause{.kind = Cause::Kind::denial_for_another_zone, .owner = servers->name}};
  }
  const bool is_cache = header.recursion_available && !header.authoritative && !query.recursion_desired;
  return is_cache ? useless({Cause::Kind::only_a_cache}) : read_denial(reply, query.question, nullptr, zone);
}

/// Glue that is needed and missing may have been trimmed to fit, without TC (RFC 9471).
Reading read_referral(Delegation child, Transport transport) {
  std::optional<Cause> fault;
  if (child.lacks_all_glue()) {
    fault = {.kind = Cause::Kind::referral_without_glue,
             .owner = child.zone,
             .target = child.servers.front().name};
  } else if (transport == Transport::udp && child.count_lacking_glue() > 0) {
    fault = {.kind = Cause::Kind::referral_short_of_glue, .owner = child.zone};
  }
  return {std::move(child), std::move(fault)};
}

std::optional<Cause> objection_to_header(const dns::Message& reply) {
  const Rcode rcode = reply.header.rcode;
  const auto edns = dns::Edns::of(reply);
  if (edns && edns->upper_rcode != 0) return Cause{Cause::Kind::extended_error_code};
  if (reply.header.truncated) return Cause{Cause::Kind::truncated};
  if (rcode != Rcode::no_error && rcode != Rcode::name_error && rcode != Rcode::name_too_long) {
    return Cause{.kind = Cause::Kind::error_code, .rcode = rcode};
  }
  return reply.questions.empty() ? std::optional(Cause{Cause::Kind::malformed}) : std::nullopt;
}

/// A reply whose answer section says nothing of the question. `clean` is the same, scrubbed.
Reading read_unanswered(const dns::Message& reply, const dns::Message& clean, const UpstreamQuery& query,
                        const Delegation& zone, uint16_t port) {
  const dns::Question& question = query.question;
  if (reply.damage == dns::Damage::answers) return useless({Cause::Kind::malformed});
  if (reply.header.rcode == Rcode::name_too_long) return useless({Cause::Kind::yxdomain_without_dname});

  const auto is_above = [&](const dns::Name& owner) { return question.name.is_within(owner); };
  const Record* soa = find_record(clean.authorities, Type::soa, is_above);
  if (soa != nullptr || reply.header.rcode == Rcode::name_error) {
    return read_denial(reply, question, soa, zone);
  }

  const auto is_closer = [&](const dns::Name& owner) { return is_above(owner) && owner != zone.zone; };
  const Record* cut = zone.is_forwarded() ? nullptr : find_record(clean.authorities, Type::ns, is_closer);
  if (cut != nullptr) {
    // A parent that knows nothing of DS refers to the child, which must not be asked.
    if (question.type == Type::ds && cut->name == question.name) return {negative(Rcode::no_error, nullptr)};
    return read_referral(Delegation::from_records(cut->name, clean.authorities, clean.additionals, port),
                         query.transport);
  }
  if (reply.damage == dns::Damage::authorities) return useless({Cause::Kind::malformed});
  return reply.answers.empty() ? read_empty(reply, query, zone) : read_denial(reply, question, nullptr, zone);
}

}  // namespace

Reading classify(const dns::Message& reply, const UpstreamQuery& query, const Delegation& zone,
                 const Settings& settings) {
  if (auto objection = objection_to_header(reply)) return useless(std::move(*objection));
  const dns::Message clean = scrub(reply, zone);
  PartialAnswer partial = follow_chain(clean, query.question, settings);
  if (partial.answer.sets.empty()) return read_unanswered(reply, clean, query, zone, settings.upstream_port);

  const bool asked_for_them = query.question.type == Type::ns && query.question.name == zone.zone;
  const dns::Records& listed = asked_for_them ? clean.answers : clean.authorities;
  partial.own_servers =
      Delegation::from_records(zone.zone, listed, clean.additionals, settings.upstream_port).servers;
  add_surroundings(partial, clean, zone);
  // An alias that comes with a cache's denial is no more certain than that.
  const bool is_doubtful =
      reply.header.rcode == Rcode::name_error && !reply.header.authoritative && !zone.is_forwarded();
  return {std::move(partial),
          is_doubtful ? std::optional(Cause{Cause::Kind::denial_without_authority}) : std::nullopt};
}

}  // namespace rootwalk::upstream
