#include "model/service.h"

#include "dns/query.h"

namespace rootwalk {

Bytes refusal(const Request& request, std::string_view reason) {
  const auto query = dns::Query::read(request.wire, request.transport);
  if (!query) return {};
  return query->refuse({dns::ExtendedError::Code::other, std::string(reason)});
}

}  // namespace rootwalk
