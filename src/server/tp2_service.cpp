#include "server/tp2_service.h"

#include <fmt/format.h>

#include "tp2/node.h"
#include "tp2/text_codec.h"

namespace rootwalk::server {

using tp2::Event;

bool Tp2Service::answer_at_once(const Request& request, Bytes& reply) {
  const tp2::Received received = tp2::decode(request.wire);
  if (!received.message) {
    log_.about_peer(Event::unreadable, nullptr, request.client, received.message.error().cause);
    if (!received.message.error().is_response) {
      reply = finish({.code = tp2::Code::unreadable}, received, request.client);
    }
    return true;
  }
  const tp2::Message& message = *received.message;
  log_.about_message(message.flags.query ? Event::query_received : Event::response_received, request.client,
                     message, tp2::to_text(message));
  if (!message.flags.query || is_silent_about(message.question.value())) return true;
  auto response = respond_at_once(message, request.client);
  if (response) reply = finish(std::move(*response), received, request.client);
  return response.has_value();
}

Task<Bytes> Tp2Service::answer(Request request) {
  const tp2::Received received = tp2::decode(request.wire);
  Result<tp2::Message> response = co_await respond(*received.message, request.client);
  co_return finish(response ? std::move(*response) : tp2::failure_response(), received, request.client);
}

Bytes Tp2Service::refuse(const Request& request, std::string_view reason) {
  const tp2::Received received = tp2::decode(request.wire);
  if (!received.message || !received.message->flags.query) return {};
  log_.about_self(Event::failure, nullptr, fmt::format("refused {}: {}", request.client.to_string(), reason));
  return finish(tp2::failure_response(), received, request.client);
}

Bytes Tp2Service::finish(tp2::Message response, const tp2::Received& received, const Endpoint& client) {
  const tp2::Decoded& query = received.message;
  response.id = query ? query->id : query.error().id;
  response.question = query ? query->question : query.error().question;
  response.flags.recursive = offers_recursion_to(client.address);
  tp2::cut_to_fit(response, received.encoding);
  std::string text = tp2::to_text(response);
  log_.about_message(Event::response_sent, client, response, text);
  if (received.encoding == tp2::Encoding::text) return text;
  return tp2::encode(response, received.encoding);
}

}  // namespace rootwalk::server
