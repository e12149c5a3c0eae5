#include "tp2/gateway/gateway_service.h"

#include <fmt/format.h>

#include "dns/encoder.h"
#include "tp2/gateway/response.h"
#include "tp2/gateway/translation.h"

namespace rootwalk::tp2 {
namespace {

std::string logged_name(const Question& question) {
  return fmt::format("{} type={}", question.name.to_string(), to_string(question.type));
}

dns::Question translated(const Question& question) {
  return {to_arpa(question.name), record_type(question.type)};
}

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
  constexpr const char* reason = "the gateway transfers no zones";
  on_refused(query, client, reason);
  observe::ReplyEvent event{client, query.id, context_.runtime.now()};
  event.describe = [&]() -> observe::ReplyEvent::Words {
    return {logged_name(question), "tp2-failed", reason};
  };
  context_.events.on_untraced_reply(event);
  return failure_response();
}

Task<Result<Message>> GatewayService::respond(const Message& query, Endpoint client) {
  const Instant start = context_.runtime.now();
  const Question& question = query.question.value();
  const dns::Question asked = translated(question);
  dns::RecordSets related;
  const resolve::Resolved resolved =
      co_await resolver_.resolve_with_related(asked, related, context_.events.trace_id(query.id));
  Message response =
      resolved.outcome ? response_from(*resolved.outcome, related, question) : failure_response();
  order_sets(response.values,
             context_.runtime.random(UINT16_MAX));  // Nothing counts turns, so chance rotates.

  observe::ReplyEvent event = resolved.to_event(client, query.id, start);
  event.describe = [&]() -> observe::ReplyEvent::Words {
    return {logged_name(question),
            resolved.outcome ? fmt::format("tp2-code-{}", static_cast<int>(response.code)) : "tp2-failed",
            resolved.reason()};
  };
  co_await context_.events.on_reply(event);
  if (context_.events.recorder() != nullptr) record(event, asked, resolved);
  co_return response;
}

void GatewayService::on_refused(const Message& query, const Endpoint& client, std::string_view reason) {
  if (context_.events.recorder() == nullptr) return;
  const dns::Question asked = translated(query.question.value());
  const Bytes reply = translated_reply(asked, {.rcode = dns::Rcode::refused});
  auto request = history::RequestRecord::of(client, Transport::udp, query.id, &asked, reply);
  request.head.result = history::ResultKind::refused;
  request.head.is_tp2 = true;
  request.reason = reason;
  context_.events.record(request);
}

/// As the RFC 1035 request and reply that it stands for.
void GatewayService::record(const observe::ReplyEvent& event, const dns::Question& asked,
                            const resolve::Resolved& resolved) const {
  const Answer failure{.rcode = dns::Rcode::server_failure};
  const Bytes reply = translated_reply(asked, resolved.outcome ? *resolved.outcome : failure);
  auto request = history::RequestRecord::of(event.client, Transport::udp, event.id, &asked, reply);
  request.head.took = context_.runtime.now() - event.asked_at;
  request.head.is_tp2 = true;
  resolved.record(request, context_.events);
}

}  // namespace rootwalk::tp2
