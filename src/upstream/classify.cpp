#include "upstream/classify.h"

#include <fmt/format.h>

#include <algorithm>

#include "dns/presentation.h"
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

/// The set of that name and type, under one TTL (RFC 2181 section 5.2). ANY gets one set (RFC 8482).
dns::Records data_for(const dns::Records& records, const dns::Name& name, Type type) {
  dns::Records set;
  uint32_t ttl = limits::ttl;
  for (const Record& record : records) {
    if (record.name != name) continue;
    if (type == Type::any && record.type != Type::rrsig) type = record.type;
    if (record.type != type) continue;
    set.push_back(record);
    ttl = std::min(ttl, record.ttl);
  }
  for (Record& record : set) record.ttl = ttl;
  return set;
}

/// Appends what the answer section says of `name`. Returns the next name, if that was an alias.
std::optional<dns::Name> follow_link(const dns::Records& records, const dns::Name& name, Type type,
                                     Answer& answer) {
  const auto is_above = [&](const dns::Name& owner) { return name.is_within(owner) && name != owner; };
  std::optional<Record> alias;
  if (const Record* dname = find_record(records, Type::dname, is_above)) {
    answer.records.push_back(*dname);
    alias = dns::synthesise_alias(*dname, name);
    if (!alias) answer.rcode = Rcode::name_too_long;
  } else if (const dns::Records data = data_for(records, name, type); !data.empty()) {
    answer.records.insert(answer.records.end(), data.begin(), data.end());
  } else if (const Record* cname =
                 find_record(records, Type::cname, [&](const dns::Name& owner) { return owner == name; })) {
    alias = *cname;
  }
  if (!alias) return std::nullopt;
  answer.records.push_back(*alias);
  return answer.has(type) ? std::nullopt : alias->target();
}

PartialAnswer follow_chain(const dns::Message& reply, const dns::Question& question,
                           const Settings& settings) {
  PartialAnswer partial;
  const Delegation* route = settings.route_for(question.name);
  auto next = follow_link(reply.answers, question.name, question.type, partial.answer);
  while (next) {
    partial.continues_at = next;
    // A name under a stub or forward zone is for the configured servers to answer.
    if (partial.answer.alias_count() > limits::aliases || settings.route_for(*next) != route) break;
    const size_t known = partial.answer.records.size();
    next = follow_link(reply.answers, *partial.continues_at, question.type, partial.answer);
    if (!next && partial.answer.records.size() > known) partial.continues_at.reset();
  }
  return partial;
}

ReplyKind negative(Rcode rcode, const Record* soa) {
  PartialAnswer partial{.answer = {.rcode = rcode}};
  if (soa != nullptr) {
    partial.answer.authority.push_back(*soa);
    partial.answer.authority.back().ttl =
        std::min({soa->ttl, soa->soa().value().minimum, limits::negative_ttl});
  }
  return partial;
}

/// A reply with no data, no SOA and no closer cut: NODATA, unless it shows a lame server.
Result<ReplyKind> classify_empty(const dns::Message& reply, const Delegation& zone) {
  const dns::Header& header = reply.header;
  const auto any_owner = [](const dns::Name&) { return true; };
  // A load balancer often takes itself for the parent zone, and denies with that zone's SOA.
  if (header.authoritative && find_record(reply.authorities, Type::soa, any_owner) != nullptr) {
    return negative(Rcode::no_error, nullptr);
  }
  const Record* servers = find_record(reply.authorities, Type::ns, any_owner);
  if (servers != nullptr && !(header.authoritative && servers->name == zone.zone)) {
    return Error{fmt::format("is lame: it referred to {}", servers->name.to_string())};
  }
  const bool is_forwarder = zone.source == Delegation::Source::forwarder;
  if (header.recursion_available && !header.authoritative && !is_forwarder) {
    return Error{"is lame: it only has a cache"};
  }
  return negative(Rcode::no_error, nullptr);
}

std::optional<Error> objection_to_header(const dns::Message& reply) {
  const Rcode rcode = reply.header.rcode;
  const auto edns = dns::Edns::of(reply);
  if (edns && edns->upper_rcode != 0) return Error{"answered with an extended error code"};
  if (reply.header.truncated) return Error{"sent a truncated reply"};
  const bool is_final =
      rcode == Rcode::no_error || rcode == Rcode::name_error || rcode == Rcode::name_too_long;
  if (!is_final || reply.questions.empty()) return Error{"answered " + dns::to_string(rcode)};
  return std::nullopt;
}

}  // namespace

Result<ReplyKind> classify(const dns::Message& reply, const dns::Question& question, const Delegation& zone,
                           const Settings& settings) {
  if (auto objection = objection_to_header(reply)) return std::move(*objection);
  const dns::Message clean = scrub(reply, zone.zone);

  if (PartialAnswer partial = follow_chain(clean, question, settings); !partial.answer.records.empty()) {
    const bool asked_for_them = question.type == Type::ns && question.name == zone.zone;
    const dns::Records& listed = asked_for_them ? clean.answers : clean.authorities;
    partial.own_servers =
        Delegation::from_records(zone.zone, listed, clean.additionals, settings.upstream_port).servers;
    return ReplyKind(std::move(partial));
  }
  if (reply.header.rcode == Rcode::name_too_long) return Error{"answered YXDOMAIN without a DNAME"};

  const auto is_above = [&](const dns::Name& owner) { return question.name.is_within(owner); };
  const Record* soa = find_record(clean.authorities, Type::soa, is_above);
  if (soa != nullptr || reply.header.rcode == Rcode::name_error) return negative(reply.header.rcode, soa);

  const auto is_closer = [&](const dns::Name& owner) { return is_above(owner) && owner != zone.zone; };
  const Record* cut = find_record(clean.authorities, Type::ns, is_closer);
  if (cut == nullptr || zone.source == Delegation::Source::forwarder) return classify_empty(reply, zone);
  // A parent that knows nothing of DS refers to the child, which must not be asked.
  if (question.type == Type::ds && cut->name == question.name) return negative(Rcode::no_error, nullptr);
  return ReplyKind(
      Delegation::from_records(cut->name, clean.authorities, clean.additionals, settings.upstream_port));
}

}  // namespace rootwalk::upstream
