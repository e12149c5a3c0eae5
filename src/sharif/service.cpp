#include "sharif/service.h"

#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/presentation.h"
#include "sharif/obstacle.h"
#include "sharif/recording.h"
#include "sharif/walk.h"

namespace rootwalk::sharif {
namespace {

constexpr uint32_t sharif_answer_ttl = 3600;

/// Answering a bare Refused would let two servers play ping-pong.
bool gets_no_reply(BytesView wire) {
  if (wire.size() != dns::header_size) return wire.size() < 2;
  const dns::Header header = dns::Header::read(wire);
  return header.is_response && header.rcode == dns::Rcode::refused;
}

std::optional<std::string_view> objection_to_form(BytesView wire) {
  if (wire.size() < dns::header_size) return "shorter than a header";
  const dns::Header header = dns::Header::read(wire);
  if (header.is_response) return "QR is 1";
  if (header.opcode != 0) return "OPCODE is not 0";
  return std::nullopt;
}

Bytes sharif_reply(uint16_t id, const Result<dns::Record>& result) {
  dns::Message reply{.header = {.id = id,
                                .is_response = true,
                                .rcode = result ? dns::Rcode::no_error : dns::Rcode::refused}};
  if (result) {
    reply.answers.push_back(dns::Record::of(result->name, result->type, sharif_answer_ttl, result->rdata));
  }
  return dns::encode(reply);
}

observe::ReplyEvent::Words words_for(const std::optional<dns::Question>& question,
                                     const Result<dns::Record>& result) {
  return {question ? question->name.to_string() : "-", result ? dns::rdata_to_string(*result) : "Refused",
          result ? "" : result.error().message};
}

}  // namespace

PendingReply SharifService::handle(const Request& request, Bytes& reply) {
  auto objection = objection_to_form(request.wire);
  if (!context_.allowed_clients.contains(request.client.address)) {
    objection = observe::outside_allowed_clients;
  }
  if (!objection) {
    return answer(request.client, request.transport, get_u16(request.wire, 0),
                  dns::decode_question(request.wire));
  }
  reply = refuse(request, *objection);
  return std::nullopt;
}

Bytes SharifService::refuse(const Request& request, std::string_view reason) {
  if (gets_no_reply(request.wire)) return {};
  const Result<dns::Record> refusal = Error{std::string(reason)};
  observe::ReplyEvent event{request.client, get_u16(request.wire, 0), context_.runtime.now()};
  event.describe = [&] { return words_for(dns::decode_question(request.wire), refusal); };
  context_.events.on_untraced_reply(event);
  Bytes reply = sharif_reply(event.id, refusal);
  context_.events.record_direct_reply(request, reply, reason);
  return reply;
}

Task<Bytes> SharifService::answer(Endpoint client, Transport transport, uint16_t id,
                                  std::optional<dns::Question> question) {
  const Instant start = context_.runtime.now();
  trace::Walk hops;
  std::optional<Recording> recording;
  if (context_.events.recorder() != nullptr) recording.emplace(context_, start, hops);
  Result<dns::Record> result = Error{"no readable question"};
  if (question) {
    const auto goal = Goal::of_request(question->name);
    result = co_await walk(context_.runtime, settings_, goal, hops);
    if (recording) recording->add_walk(goal, result);
    if (!result && on_obstacle_ && !settings_.is_lenient && explain_obstacle(goal, hops.hops, "")) {
      on_obstacle_(goal.name, result.error().message);
    }
  }
  observe::ReplyEvent event{client, id, start, AnswerSource::walk, !result, &hops};
  event.describe = [&] { return words_for(question, result); };
  co_await context_.events.on_reply(event);
  Bytes reply = sharif_reply(id, result);
  if (recording) {
    recording->add_request(
        history::RequestRecord::of(client, transport, id, question ? &*question : nullptr, reply), result);
  }
  co_return reply;
}

}  // namespace rootwalk::sharif
