#include "tp2/gateway/gateway_service.h"

#include "dns/encoder.h"
#include "tp2/gateway/response.h"
#include "tp2/gateway/translation.h"

namespace rootwalk::tp2 {
namespace {

dns::Question translated(const Question& question) {
  return {to_arpa(question.name), record_type(question.type)};
}

/// A request is accounted for as the RFC 1035 request and reply that it stands for.
Bytes translated_reply(const dns::Question& asked, const Answer& answer) {
  return dns::encode(answer.to_reply(asked, ReplyForm::plain));
}

}  // namespace

std::optional<Message> GatewayService::respond_at_once(const Message& query, const Endpoint& client) {
  if (!offers_recursion_to(client.address)) {
    on_refused(query, client, observe::outside_allowed_clients);
    return failure_response();
  }
  const Question& question = query.question.value();
  if (question.type != Type::axfr) return std::nullopt;
  on_refused(query, client, "the gateway transfers no zones");
  return failure_response();
}

Task<Result<Message>> GatewayService::respond(const Message& query, Endpoint client) {
  const Instant start = context_.runtime.now();
  const Question& question = query.question.value();
  const dns::Question asked = translated(question);
  dns::RRsets related;
  const Resolved resolved = co_await resolver_.resolve_with_related(asked, client.address, related);
  Message response =
      resolved.outcome ? response_from(*resolved.outcome, related, question) : failure_response();
  order_sets(response.values,
             context_.runtime.random(UINT16_MAX));  // Nothing counts turns, so chance rotates.

  const Bytes reply = translated_reply(
      asked, resolved.outcome ? *resolved.outcome : Answer{.rcode = dns::Rcode::server_failure});
  const Completed ending{client,   Transport::udp,    Protocol::tp2,
                         query.id, asked.name.wire(), asked.type,
                         reply,    &resolved,         context_.runtime.now() - start};
  co_await context_.events.trace_and_complete(ending);
  co_return response;
}

void GatewayService::on_refused(const Message& query, const Endpoint& client, std::string_view reason) {
  const dns::Question asked = translated(query.question.value());
  const Bytes reply = translated_reply(asked, {.rcode = dns::Rcode::refused});
  context_.events.complete({client, Transport::udp, Protocol::tp2, query.id, asked.name.wire(), asked.type,
                            reply, Completed::Refusal{reason}});
}

}  // namespace rootwalk::tp2
