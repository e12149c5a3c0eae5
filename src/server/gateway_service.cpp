#include "server/gateway_service.h"

#include <fmt/format.h>

#include "tp2/gateway.h"
#include "tp2/node.h"

namespace rootwalk::server {

std::optional<tp2::Message> GatewayService::respond_at_once(const tp2::Message& /*query*/,
                                                            const Endpoint& client) {
  return offers_recursion_to(client.address) ? std::nullopt : std::optional(tp2::failure_response());
}

Task<Result<tp2::Message>> GatewayService::respond(const tp2::Message& query, Endpoint client) {
  const Instant start = runtime_.now();
  const tp2::Question& question = query.question.value();
  trace::Walk walk;
  Result<tp2::Message> response =
      co_await tp2::look_up_through_gateway(runtime_, shared_.settings, question, walk);
  if (shared_.traces != nullptr) co_await shared_.traces->write(runtime_, query.id, walk);

  RequestSummary summary{client,
                         query.id,
                         fmt::format("{} type={}", question.name.to_string(), to_string(question.type)),
                         "tp2-failed",
                         walk.hops.size(),
                         runtime_.now() - start};
  if (response) summary.result = fmt::format("tp2-code-{}", static_cast<int>(response->code));
  if (!response) summary.reason = response.error().message;
  shared_.log.write(LogLevel::info, summary.to_string());
  co_return response;
}

}  // namespace rootwalk::server
