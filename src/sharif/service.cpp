#include "sharif/service.h"

#include "dns/decoder.h"
#include "dns/encoder.h"
#include "sharif/recording.h"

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

/// Refused if there is no answer.
Bytes sharif_reply(uint16_t id, const dns::Record* answer) {
  dns::Message reply{.header = {.id = id, .is_response = true, .rcode = dns::Rcode::refused}};
  if (answer != nullptr) {
    reply.header.rcode = dns::Rcode::no_error;
    reply.answers.push_back(dns::Record::of(answer->name, answer->type, sharif_answer_ttl, answer->rdata));
  }
  return dns::encode(reply);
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
  Bytes reply = sharif_reply(get_u16(request.wire, 0), nullptr);
  context_.events.complete_unread(request, Protocol::sharif, reply, Completed::Refusal{reason});
  return reply;
}

Task<Bytes> SharifService::answer(Endpoint client, Transport transport, uint16_t id,
                                  std::optional<dns::Question> question) {
  const std::optional<Goal> goal = question ? std::optional(Goal::of_request(question->name)) : std::nullopt;
  const auto hops = std::make_shared<trace::Walk>(
      trace::Walk::begin(context_.runtime, {goal ? goal->name : dns::Name(), dns::Type::any}));
  Result<dns::Record, Refusal> result = Refusal{"no readable question"};
  if (goal) result = co_await walk_and_record(*goal, *hops);

  Bytes reply = sharif_reply(id, result ? &*result : nullptr);
  Resolved resolved{Answer(), AnswerSource::walk, {hops}};
  Completed ending{client, transport, Protocol::sharif,
                   id,     {},        {},
                   reply,  &resolved, context_.runtime.now() - hops->began_at};
  if (question) {
    // A reverse look-up is known by its name under arpa, however the client spelt it.
    ending.name = (goal->is_reverse ? goal->name : question->name).wire();
    ending.type = question->type;
  }
  if (result) resolved.outcome->sets = {dns::RRset::of(*result)};
  if (!result) ending.how = Completed::Refusal{result.error().message, hops.get()};
  co_await context_.events.trace_and_complete(ending);
  co_return reply;
}

Task<Result<dns::Record, Refusal>> SharifService::walk_and_record(const Goal& goal, trace::Walk& hops) {
  std::optional<Recording> recording;
  if (context_.events.keeps_history()) recording.emplace(hops);
  Result<dns::Record, Refusal> result = co_await walk(context_.runtime, settings_, goal, hops);
  if (recording) recording->finish(context_, result ? "" : result.error().message);
  if (!result && result.error().is_for_strictness && on_obstacle_) {
    on_obstacle_(goal.name, result.error().message);
  }
  co_return result;
}

}  // namespace rootwalk::sharif
