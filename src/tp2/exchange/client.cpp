#include "tp2/exchange/client.h"

#include <fmt/format.h>

#include "tp2/wire/text_codec.h"

namespace rootwalk::tp2 {
namespace {

bool answers(const Message& response, const Message& query) {
  if (response.flags.query) return false;
  if (!response.question) return response.id == query.id || response.id == 0;  // It could not read ours.
  return response.id == query.id && response.question->key() == query.question.value().key();
}

/// Why a packet is not the response, worded to follow the server's address.
std::string objection_to_packet(const Decoded& packet, const Message& query) {
  if (!packet) return "sent an unreadable response: " + packet.error().cause;
  if (packet->flags.query) return "sent a query instead of a response";
  if (packet->id != query.id) return fmt::format("responded with the id {}, not {}", packet->id, query.id);
  const Question& other = packet->question.value();
  return fmt::format("responded about {} {}, which was not the question", other.text, to_string(other.type));
}

}  // namespace

Message Client::make_query(const Question& question, bool recursive) const {
  return {.id = static_cast<uint16_t>(1 + runtime.random(UINT16_MAX)),
          .flags = {.query = true, .recursive = recursive},
          .question = question};
}

Task<Result<Message>> Client::ask(Endpoint server, Question question, bool recursive) const {
  if (!is_field(question.text)) co_return Error{"was not asked: the name is too long to write"};
  const Message query = make_query(question, recursive);
  const Bytes wire = encode(query, encoding, sections);
  std::optional<Message> response;
  std::optional<std::string> objection;
  const auto accept = [&](BytesView packet) {
    if (on_packet) on_packet(packet);
    Decoded received = decode(packet).message;
    if (received && answers(*received, query)) {
      response = std::move(*received);
      return true;
    }
    objection = objection_to_packet(received, query);
    log.about_peer(
        Event::unreadable, &question.name, server,
        received ? fmt::format("{}; ignored: {}", *objection, to_text(*received)) : received.error().cause);
    return false;
  };
  log.about_message(Event::query_sent, server, query, to_text(query, sections));
  const UdpExchange exchange{server, wire, runtime.now() + timeout, accept, true};
  const NetStatus status = co_await runtime.exchange(exchange);

  if (response) {
    log.about_peer(Event::response_received, &question.name, server, to_text(*response));
    co_return std::move(*response);
  }
  const std::string problem = objection.value_or(std::string(describe(status.error())));
  if (status.error() == NetError::timed_out) {
    log.about_peer(Event::timeout, &question.name, server, "response to query " + to_text(query));
  } else if (status.error() != NetError::stopping && status.error() != NetError::cancelled) {
    log.about_self(Event::failure, &question.name, fmt::format("{} {}", server.to_string(), problem));
  }
  co_return Error{problem};
}

}  // namespace rootwalk::tp2
