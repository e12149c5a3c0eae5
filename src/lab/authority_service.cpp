#include "lab/authority_service.h"

#include "dns/query.h"

namespace rootwalk::lab {

PendingReply AuthorityService::handle(const Request& request, Bytes& reply) {
  const auto query = dns::Query::read(request.wire, request.transport);
  if (!query) return std::nullopt;
  dns::Message message{.header = {.rcode = query->rejection.value_or(dns::Rcode::no_error)}};
  if (!query->rejection) zones_.fill_reply(query->question.value(), query->dnssec(), message);
  reply = query->finish(std::move(message));
  return std::nullopt;
}

Bytes AuthorityService::refuse(const Request& request, std::string_view reason) {
  return refusal(request, reason);
}

}  // namespace rootwalk::lab
