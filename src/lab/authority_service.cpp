#include "lab/authority_service.h"

#include "dns/query.h"

namespace rootwalk::lab {

bool AuthorityService::answer_at_once(const Request& request, Bytes& reply) {
  const auto query = dns::Query::read(request.wire, request.transport);
  if (!query) return true;
  dns::Message message = query->reply(query->rejection.value_or(dns::Rcode::no_error));
  if (!query->rejection) {
    zone::fill_reply(zones_.look_up(query->question->name, query->question->type), message);
  }
  reply = query->finish(std::move(message));
  return true;
}

Task<Bytes> AuthorityService::answer(Request request) {
  Bytes reply;
  answer_at_once(request, reply);
  co_return reply;
}

Bytes AuthorityService::refuse(const Request& request, std::string_view reason) {
  return refusal(request, reason);
}

}  // namespace rootwalk::lab
