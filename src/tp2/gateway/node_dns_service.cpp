#include "tp2/gateway/node_dns_service.h"

#include <fmt/format.h>

#include "dns/presentation.h"
#include "tp2/gateway/translation.h"

namespace rootwalk::tp2 {
namespace {

dns::Records soa_of(const ZoneData& zone) {
  Entries fields;
  for (const Type field : soa_types) fields.push_back(zone.soa(field));
  return to_records(fields);
}

}  // namespace

/// `dig -x` asks under in-addr.arpa, where TP2 has in-addr.reverse.
dns::Name NodeDnsService::tp2_name(const dns::Name& name) const {
  const ZonePtr own = node_.zones().closest(name);
  return own && !own->origin().is_root() ? name : to_reverse(name);
}

PendingReply NodeDnsService::handle(const Request& request, Bytes& reply) {
  auto query = dns::Query::read(request.wire, request.transport);
  if (query && !query->rejection) return answer(std::move(*query), request.client);
  if (query) reply = query->finish({.header = {.rcode = *query->rejection}});
  return std::nullopt;
}

Bytes NodeDnsService::refuse(const Request& request, std::string_view reason) {
  return refusal(request, reason);
}

Task<Bytes> NodeDnsService::answer(dns::Query query, Endpoint client) {
  const dns::Name name = tp2_name(query.question->name);
  log_.about_self(Event::internal, &name,
                  fmt::format("rfc1035-query {} {}", client.to_string(), dns::to_string(*query.question)));
  if (node_.is_silent_about(Question::of(name, Type::ptr))) {
    co_return query.refuse({dns::ExtendedError::Code::other, "this server does not answer for that name"});
  }

  const Result<Message> response = co_await gather(name, query, client.address);
  const bool offers_recursion = node_.offers_recursion_to(client.address);
  if (response && response->is_failure() && !offers_recursion) {
    co_return query.refuse({dns::ExtendedError::Code::other, "recursion is not offered to this client"});
  }
  const bool is_delegated = node_.zones().closest(name) && !node_.zones().is_authoritative_for(name);
  const bool is_referral = is_delegated && !(offers_recursion && query.header.recursion_desired);
  dns::Message reply = response ? translate(*response, name, query, is_referral)
                                : dns::Message{.header = {.rcode = dns::Rcode::server_failure}};
  reply.header.recursion_available = offers_recursion;
  std::optional<dns::ExtendedError> error;
  if (!response) {
    error = {dns::ExtendedError::Code::no_reachable_authority, printable(response.error().message)};
  }
  co_return query.finish(std::move(reply), error);
}

/// The responses for every TP2 type that the question stands for, as one.
Task<Result<Message>> NodeDnsService::gather(dns::Name name, const dns::Query& query, IpAddress client) {
  std::vector<Type> types = entry_types(query.question->type);
  if (types.empty()) types = {Type::a};  // It tells whether the name exists, or is an alias.
  std::optional<Message> whole;
  for (const Type type : types) {
    const auto question = Question::of(name, type);
    std::optional<Message> part = node_.answer_at_once(question, query.header.recursion_desired, client);
    if (!part) {
      Result<Message> resolved = co_await node_.resolve(question, query.header.recursion_desired);
      if (!resolved) co_return resolved;
      part = std::move(*resolved);
    }
    if (!whole || whole->values.empty()) {
      whole = std::move(part);
    } else {
      whole->values.insert(whole->values.end(), part->values.begin(), part->values.end());
    }
    if (whole->code == Code::no_name || (is_soa(type) && whole->values.empty())) break;
  }
  co_return std::move(*whole);
}

dns::Message NodeDnsService::translate(const Message& response, const dns::Name& name,
                                       const dns::Query& query, bool is_referral) const {
  const dns::Question& asked = query.question.value();
  dns::Message reply{
      .header = {.rcode = response.code == Code::no_name ? dns::Rcode::name_error : dns::Rcode::no_error}};
  reply.header.authoritative = response.flags.authoritative;
  reply.answers = to_records(response.values);
  std::erase_if(reply.answers, [&](const dns::Record& record) {
    return asked.type != dns::Type::any && record.type != asked.type && record.type != dns::Type::cname;
  });
  if (!reply.answers.empty() && reply.answers.front().name != name) {
    // The server left its CNAME out, and an RFC 1035 client would not take the answer without one.
    const dns::Name target = reply.answers.front().name;
    reply.answers.insert(reply.answers.begin(), dns::Record::of_target(name, dns::Type::cname, 0, target));
  }
  if (!reply.answers.empty() || is_referral) {
    if (reply.answers.empty()) reply.authorities = to_records(response.authorities);
    reply.additionals = to_records(response.extras);
  } else if (const ZonePtr zone = node_.zones().closest(name); zone && response.flags.authoritative) {
    reply.authorities = soa_of(*zone);
  }
  for (dns::Records* section : reply.sections()) {
    for (dns::Record& record : *section) {
      if (name != asked.name) record.name = to_arpa(record.name);
      if (name != asked.name && record.type == dns::Type::cname) {
        record.rdata = to_arpa(record.target().value()).wire();
      }
    }
  }
  return reply;
}

}  // namespace rootwalk::tp2
