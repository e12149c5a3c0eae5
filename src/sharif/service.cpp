#include "sharif/service.h"

#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/presentation.h"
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

}  // namespace

bool SharifService::answer_at_once(const Request& request, Bytes& reply) {
  if (gets_no_reply(request.wire)) return true;
  auto objection = objection_to_form(request.wire);
  if (!shared_.allowed.contains(request.client.address)) objection = "the client is outside --allow";
  if (objection) reply = refuse(request, *objection);
  return objection.has_value();
}

Bytes SharifService::refuse(const Request& request, std::string_view reason) {
  if (gets_no_reply(request.wire)) return {};
  const Result<dns::Record> refusal = Error{std::string(reason)};
  const auto question = dns::decode_question(request.wire);
  log(request, question ? question->name.to_string() : "-", refusal, 0, {});
  return sharif_reply(get_u16(request.wire, 0), refusal);
}

Task<Bytes> SharifService::answer(Request request) {
  const Instant start = runtime_.now();
  const uint16_t id = get_u16(request.wire, 0);
  const auto question = dns::decode_question(request.wire);
  trace::Walk walk;
  Result<dns::Record> result = Error{"no readable question"};
  if (question) {
    const auto goal = Goal::of_request(question->name);
    result = co_await sharif::walk(runtime_, shared_.settings, goal, walk);
  }
  if (!result) shared_.counters.failures.add();
  if (shared_.traces != nullptr) co_await shared_.traces->write(runtime_, id, walk);
  log(request, question ? question->name.to_string() : "-", result, walk.hops.size(), runtime_.now() - start);
  co_return sharif_reply(id, result);
}

void SharifService::log(const Request& request, std::string_view name, const Result<dns::Record>& result,
                        size_t hops, Duration time) {
  if (!shared_.log.wants(observe::LogLevel::info)) return;
  observe::RequestSummary summary{request.client,
                                  get_u16(request.wire, 0),
                                  std::string(name),
                                  result ? dns::rdata_to_string(*result) : "Refused",
                                  hops,
                                  time};
  if (!result) summary.reason = result.error().message;
  shared_.log.write(observe::LogLevel::info, summary.to_string());
}

}  // namespace rootwalk::sharif
