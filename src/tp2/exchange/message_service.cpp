#include "tp2/exchange/message_service.h"

#include <fmt/format.h>

#include "tp2/wire/text_codec.h"

namespace rootwalk::tp2 {

PendingReply MessageService::handle(const Request& request, Bytes& reply) {
  Received received = decode(request.wire);
  if (!received.message) {
    log_.about_peer(Event::unreadable, nullptr, request.client, received.message.error().cause);
    if (!received.message.error().is_response) {
      reply = finish({.code = Code::unreadable}, received, request.client);
    }
    return std::nullopt;
  }
  const Message& message = *received.message;
  log_.about_message(message.flags.query ? Event::query_received : Event::response_received, request.client,
                     message, to_text(message));
  if (!message.flags.query || is_silent_about(message.question.value())) return std::nullopt;
  auto response = respond_at_once(message, request.client);
  if (!response) return answer(std::move(received), request.client);
  reply = finish(std::move(*response), received, request.client);
  return std::nullopt;
}

Task<Bytes> MessageService::answer(Received received, Endpoint client) {
  Result<Message> response = co_await respond(*received.message, client);
  co_return finish(response ? std::move(*response) : failure_response(), received, client);
}

Bytes MessageService::refuse(const Request& request, std::string_view reason) {
  const Received received = decode(request.wire);
  if (!received.message || !received.message->flags.query) return {};
  log_.about_self(Event::failure, nullptr, fmt::format("refused {}: {}", request.client.to_string(), reason));
  on_refused(*received.message, request.client, reason);
  return finish(failure_response(), received, request.client);
}

Bytes MessageService::finish(Message response, const Received& received, const Endpoint& client) {
  const Decoded& query = received.message;
  response.id = query ? query->id : query.error().id;
  response.question = query ? query->question : query.error().question;
  response.flags.recursive = offers_recursion_to(client.address);
  cut_to_fit(response, received.encoding, sections_);
  std::string text = to_text(response, sections_);
  log_.about_message(Event::response_sent, client, response, text);
  if (received.encoding == Encoding::text) return text;
  return encode(response, received.encoding);
}

}  // namespace rootwalk::tp2
