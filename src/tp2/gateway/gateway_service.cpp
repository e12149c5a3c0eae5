#include "tp2/gateway/gateway_service.h"

#include <fmt/format.h>

#include "tp2/gateway/gateway.h"

namespace rootwalk::tp2 {

std::optional<Message> GatewayService::respond_at_once(const Message& /*query*/, const Endpoint& client) {
  return offers_recursion_to(client.address) ? std::nullopt : std::optional(failure_response());
}

Task<Result<Message>> GatewayService::respond(const Message& query, Endpoint client) {
  const Instant start = runtime_.now();
  const Question& question = query.question.value();
  trace::Walk walk;
  Result<Message> response = co_await look_up_through_gateway(runtime_, shared_.settings, question, walk);
  if (shared_.traces != nullptr) co_await shared_.traces->write(runtime_, query.id, walk);

  observe::RequestSummary summary{
      client,
      query.id,
      fmt::format("{} type={}", question.name.to_string(), to_string(question.type)),
      "tp2-failed",
      walk.hops.size(),
      runtime_.now() - start};
  if (response) summary.result = fmt::format("tp2-code-{}", static_cast<int>(response->code));
  if (!response) summary.reason = response.error().message;
  shared_.log.write(observe::LogLevel::info, summary.to_string());
  co_return response;
}

}  // namespace rootwalk::tp2
