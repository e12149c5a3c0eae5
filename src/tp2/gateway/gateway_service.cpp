#include "tp2/gateway/gateway_service.h"

#include <fmt/format.h>

#include "model/failure_text.h"
#include "resolve/uncached.h"
#include "tp2/gateway/response.h"
#include "tp2/gateway/translation.h"

namespace rootwalk::tp2 {

std::optional<Message> GatewayService::respond_at_once(const Message& /*query*/, const Endpoint& client) {
  return offers_recursion_to(client.address) ? std::nullopt : std::optional(failure_response());
}

Task<Result<Message>> GatewayService::respond(const Message& query, Endpoint client) {
  const Instant start = runtime_.now();
  const Question& question = query.question.value();
  if (question.type == Type::axfr) co_return Error{"the gateway transfers no zones"};
  const dns::Question asked{to_arpa(question.name), record_type(question.type)};
  resolve::UncachedResolver resolver(runtime_, shared_.settings, 4s);
  dns::RecordSets related;
  const resolve::Resolved resolved = co_await resolver.resolve_with_related(asked, related);
  const trace::Walk& walk = *resolved.walk;
  Result<Message> response = Error{resolved.outcome ? "" : describe(resolved.outcome.error())};
  if (resolved.outcome) response = response_from(*resolved.outcome, related, question);
  if (response) order_sets(response->values, runtime_.random(UINT16_MAX));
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
