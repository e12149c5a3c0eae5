#include "upstream/classify.h"

#include <algorithm>

#include "dns/edns.h"
#include "dnssec/denial.h"
#include "dnssec/signatures.h"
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
std::optional<dns::RRset> data_for(const dns::Records& records, const dns::Name& name, Type type) {
  if (type == Type::any) {
    for (const Record& record : records) {
      const bool is_better = type == Type::any || type == Type::nsec;
      if (is_better && record.type != Type::rrsig && record.name == name) type = record.type;
    }
  }
  return dns::RRset::collect(records, name, type);
}

/// A name has one alias, and a zone one SOA. If a server sends more, the first counts.
std::optional<dns::RRset> only_record_of(const dns::Records& records, const dns::Name& name, Type type) {
  auto set = dns::RRset::collect(records, name, type);
  if (set) set->rdatas.resize(1);
  return set;
}

/// Appends what the answer section says of `name`. Returns the next name, if that was an alias.
std::optional<dns::Name> follow_link(const dns::Records& records, const dns::Name& name, Type type,
                                     Answer& answer) {
  const auto is_above = [&](const dns::Name& owner) { return name.is_within(owner) && name != owner; };
  std::optional<dns::RRset> alias;
  if (const Record* dname = find_record(records, Type::dname, is_above)) {
    answer.sets.push_back(only_record_of(records, dname->name, Type::dname).value());
    const auto implied = dns::synthesise_alias(answer.sets.back().record(), name);
    if (implied) alias = dns::RRset::of(*implied);
    if (!implied) answer.rcode = Rcode::name_too_long;
  } else if (auto data = data_for(records, name, type)) {
    answer.sets.push_back(std::move(*data));
  } else {
    alias = only_record_of(records, name, Type::cname);
  }
  if (!alias) return std::nullopt;
  answer.sets.push_back(std::move(*alias));
  return answer.has(type) ? std::nullopt : std::optional(answer.sets.back().target());
}

void add_addresses(const dns::RRset& naming, const dns::Message& reply, dns::RRsets& additional) {
  constexpr size_t max_sets = 2 * limits::names_per_delegation;
  for (const dns::Name& host : dns::hosts_named_in(naming)) {
    if (additional.size() >= max_sets) return;
    if (auto set = dns::RRset::collect(reply.additionals, host, Type::a)) {
      additional.push_back(std::move(*set));
    }
  }
}

/// Adds what a reply says beside its answer: of the zone that the answer is from, and of hosts that it names.
void add_surroundings(PartialAnswer& partial, const dns::Message& reply, const Delegation& zone) {
  const dns::RRset& last = partial.answer.sets.back();
  add_addresses(last, reply, partial.additional);
  const auto is_above = [&](const dns::Name& owner) { return last.name.is_within(owner); };
  const dns::Records& listing = last.type == Type::ns ? reply.answers : reply.authorities;
  const Record* listed = find_record(listing, Type::ns, is_above);
  if (listed == nullptr && zone.is_forwarded()) return;
  // A server may also hold a child zone, and answer from that with no referral.
  const dns::Name& origin = listed != nullptr ? listed->name : zone.zone;
  partial.answer.zone_labels = static_cast<uint8_t>(origin.label_count());
  if (listed == nullptr || (zone.source == Delegation::Source::referral && origin == zone.zone)) return;
  dns::RRset servers = dns::RRset::collect(listing, origin, Type::ns).value();
  add_addresses(servers, reply, partial.additional);
  partial.additional.push_back(std::move(servers));
}

PartialAnswer follow_chain(const dns::Message& reply, const dns::Question& question,
                           const Settings& settings) {
  PartialAnswer partial;
  const Delegation* route = settings.routes.closest_to(question.name);
  auto next = follow_link(reply.answers, question.name, question.type, partial.answer);
  while (next) {
    // A name under a stub or forward zone is for the configured servers to answer.
    if (partial.answer.alias_count() > limits::aliases || settings.routes.closest_to(*next) != route) break;
    next = follow_link(reply.answers, *next, question.type, partial.answer);
  }
  return partial;
}

/// Completes a denial from the scrubbed authority section. Its proofs last no longer than it (RFC 9077).
ClassifiedReply with_grounds(ClassifiedReply classified, const dns::Records& authorities, const Record* soa) {
  if (!classified.content) return classified;
  Answer& denial = std::get<PartialAnswer>(*classified.content).answer;
  denial.proofs = dnssec::proofs_in(authorities);
  if (soa == nullptr) return classified;
  denial.authority.push_back(only_record_of(authorities, soa->name, Type::soa).value());
  const uint32_t longest = std::min({soa->ttl, soa->soa().value().minimum, limits::negative_ttl});
  denial.cap_ttls(longest);
  return classified;
}

ReplyKind negative(Rcode rcode) { return PartialAnswer{.answer = {.rcode = rcode}}; }

std::optional<Answer> ds_in_referral(const dns::Records& authorities, const dns::Name& child) {
  if (auto ds = dns::RRset::collect(authorities, child, Type::ds)) {
    return Answer{.sets = {std::move(*ds)}};
  }
  Answer denial{.proofs = dnssec::proofs_in(authorities)};
  return denial.proofs.empty() ? std::nullopt : std::optional(std::move(denial));
}

ClassifiedReply useless(Cause fault) { return {.fault = std::move(fault)}; }

/// A forwarder that does not recurse knows as little as a server without authority.
bool claims_to_know(const dns::Header& header, const Delegation& zone) {
  return header.authoritative || (zone.is_forwarded() && header.recursion_available);
}

/// Records that were not asked for deny nothing. But some load balancers give the name's one record whatever
/// type is asked, and mean that it has no other.
ClassifiedReply read_denial(const dns::Message& reply, const dns::Question& question,
                            const Delegation& zone) {
  const auto is_other_type = [&](const Record& record) {
    return record.name == question.name && record.rclass == question.qclass && record.type != question.type;
  };
  if (!std::ranges::all_of(reply.answers, is_other_type)) return useless({Cause::Kind::unrelated_answer});
  ClassifiedReply denial{negative(reply.header.rcode)};
  if (!reply.answers.empty()) {
    denial.fault = {Cause::Kind::unrelated_answer};
  } else if (!claims_to_know(reply.header, zone)) {
    denial.fault = {Cause::Kind::denial_without_authority};
  }
  return denial;
}

/// A reply with no data, no SOA and no closer cut: NODATA, unless it shows a lame server.
ClassifiedReply read_empty(const dns::Message& reply, const UpstreamQuery& query, const Delegation& zone) {
  const dns::Header& header = reply.header;
  const auto any_owner = [](const dns::Name&) { return true; };
  // A load balancer often takes itself for the parent zone, and denies with that zone's SOA or NS.
  if (find_record(reply.authorities, Type::soa, any_owner) != nullptr) {
    return read_denial(reply, query.question, zone);
  }
  const Record* servers = find_record(reply.authorities, Type::ns, any_owner);
  if (servers != nullptr && !(header.authoritative && servers->name == zone.zone)) {
    // Some servers set AA on an upward referral too. Only its glue tells it from a denial.
    const bool has_glue = std::ranges::any_of(
        reply.additionals, [](const Record& record) { return record.address().has_value(); });
    const bool is_upward_referral = servers->name.is_root() && (!header.authoritative || has_glue);
    if (!claims_to_know(header, zone) || is_upward_referral ||
        !query.question.name.is_within(servers->name)) {
      return useless({.kind = Cause::Kind::lame_referral, .owner = servers->name});
    }
    return {negative(Rcode::no_error),
            Cause{.kind = Cause::Kind::denial_for_another_zone, .owner = servers->name}};
  }
  const bool is_cache = header.recursion_available && !header.authoritative && !query.recursion_desired;
  return is_cache ? useless({Cause::Kind::only_a_cache}) : read_denial(reply, query.question, zone);
}

/// Glue that is needed and missing may have been trimmed to fit, without TC (RFC 9471).
ClassifiedReply read_referral(const dns::Message& clean, const dns::Name& cut, const UpstreamQuery& query,
                              uint16_t port) {
  std::optional<Answer> ds = ds_in_referral(clean.authorities, cut);
  // A parent that knows nothing of DS refers to the child, which must not be asked.
  if (query.question.type == Type::ds && cut == query.question.name) {
    return {PartialAnswer{ds.value_or(Answer())}};
  }

  Delegation child = Delegation::from_records(cut, clean.authorities, clean.additionals, port);
  child.is_signed = ds && ds->has(Type::ds) && !dnssec::lack_of_support(ds->sets.front());
  std::optional<Cause> fault;
  if (child.lacks_all_glue()) {
    fault = {.kind = Cause::Kind::referral_without_glue,
             .owner = child.zone,
             .target = child.servers.front().name};
  } else if (query.transport == Transport::udp && child.count_lacking_glue() > 0) {
    fault = {.kind = Cause::Kind::referral_short_of_glue, .owner = child.zone};
  }
  return {Referral{std::move(child), std::move(ds)}, std::move(fault)};
}

std::optional<Cause> objection_to_header(const dns::Message& reply) {
  const Rcode rcode = reply.header.rcode;
  if (std::optional<Cause> extended = extended_error_in(reply)) return extended;
  if (reply.header.truncated) return Cause{Cause::Kind::truncated};
  if (rcode != Rcode::no_error && rcode != Rcode::name_error && rcode != Rcode::name_too_long) {
    return Cause{.kind = Cause::Kind::error_code, .rcode = rcode};
  }
  if (reply.damage == dns::Damage::answers && reply.records_left_out > 0) {
    return Cause{Cause::Kind::too_large};
  }
  return reply.questions.empty() ? std::optional(Cause{Cause::Kind::malformed}) : std::nullopt;
}

/// Some parents add their own SOA or NXDOMAIN to a referral. They cannot deny what is in the child.
bool only_refers(const dns::Header& header, const dns::Question& question, const Record* cut,
                 const Record* soa) {
  return cut != nullptr && !header.authoritative && name_held_by_zone(question).is_within(cut->name) &&
         (soa == nullptr || !soa->name.is_within(cut->name));
}

/// A zone is often forwarded to its own server, which does not recurse. But whoever forwards everything, or
/// over TLS, wants no other server to hear the names.
bool may_refer(const dns::Header& header, const Delegation& zone) {
  return !zone.is_forwarded() || !(zone.zone.is_root() || zone.is_encrypted || claims_to_know(header, zone));
}

/// The child's servers may be out of our reach. So it is followed only if no forwarder does better, and is
/// not cached.
ClassifiedReply as_last_resort(ClassifiedReply classified) {
  if (auto* referral = std::get_if<Referral>(&classified.content.value())) {
    referral->child.ttl = 0;
    classified.fault = {.kind = Cause::Kind::referral_from_forwarder, .owner = referral->child.zone};
  }
  return classified;
}

/// A reply whose answer section says nothing of the question. `clean` is the same, scrubbed.
ClassifiedReply read_unanswered(const dns::Message& reply, const dns::Message& clean,
                                const UpstreamQuery& query, const Delegation& zone, uint16_t port) {
  const dns::Question& question = query.question;
  if (reply.damage == dns::Damage::answers) return useless({Cause::Kind::malformed});
  if (reply.header.rcode == Rcode::name_too_long) return useless({Cause::Kind::yxdomain_without_dname});

  const auto is_above = [&](const dns::Name& owner) { return question.name.is_within(owner); };
  const Record* soa = find_record(clean.authorities, Type::soa, is_above);
  const auto is_closer = [&](const dns::Name& owner) { return is_above(owner) && owner != zone.zone; };
  const Record* cut =
      may_refer(reply.header, zone) ? find_record(clean.authorities, Type::ns, is_closer) : nullptr;
  const bool looks_like_denial = soa != nullptr || reply.header.rcode == Rcode::name_error;
  if (looks_like_denial && !only_refers(reply.header, question, cut, soa)) {
    return with_grounds(read_denial(reply, question, zone), clean.authorities, soa);
  }

  if (cut != nullptr && zone.is_forwarded()) {
    return as_last_resort(read_referral(clean, cut->name, query, port));
  }
  if (cut != nullptr) return read_referral(clean, cut->name, query, port);
  if (reply.damage == dns::Damage::authorities) return useless({Cause::Kind::malformed});
  return with_grounds(
      reply.answers.empty() ? read_empty(reply, query, zone) : read_denial(reply, question, zone),
      clean.authorities, nullptr);
}

}  // namespace

std::optional<Cause> extended_error_in(const dns::Message& reply) {
  const auto edns = dns::Edns::of(reply);
  if (!edns || edns->upper_rcode == 0) return std::nullopt;
  const int code = edns->upper_rcode << 4 | static_cast<int>(reply.header.rcode);
  return Cause{code == dns::Edns::bad_cookie ? Cause::Kind::bad_cookie : Cause::Kind::extended_error_code};
}

ClassifiedReply classify(const dns::Message& reply, const UpstreamQuery& query, const Delegation& zone,
                         const Settings& settings) {
  if (auto objection = objection_to_header(reply)) return useless(std::move(*objection));
  const dns::Message clean = scrub(reply, zone, static_cast<uint32_t>(settings.max_ttl.count()));
  PartialAnswer partial = follow_chain(clean, query.question, settings);
  if (partial.answer.sets.empty()) return read_unanswered(reply, clean, query, zone, settings.upstream_port);

  if (query.question.type == Type::ns && query.question.name == zone.zone) {
    partial.own_servers =
        Delegation::from_records(zone.zone, clean.answers, clean.additionals, settings.upstream_port).servers;
  }
  add_surroundings(partial, clean, zone);
  if (std::ranges::any_of(partial.answer.sets, dnssec::claims_wildcard)) {
    partial.answer.proofs = dnssec::proofs_in(clean.authorities);
  }
  // An alias that comes with a cache's denial is no more certain than that.
  const bool is_doubtful = reply.header.rcode == Rcode::name_error && !claims_to_know(reply.header, zone);
  return {std::move(partial),
          is_doubtful ? std::optional(Cause{Cause::Kind::denial_without_authority}) : std::nullopt};
}

}  // namespace rootwalk::upstream
