#include "model/service.h"

#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/query.h"

namespace rootwalk {

std::optional<Bytes> Service::truncated(BytesView reply) const {
  const auto message = dns::decode(reply);
  return message ? std::optional(dns::encode(*message, 0)) : std::nullopt;
}

std::optional<dns::Rcode> Service::code_of(BytesView reply) const {
  if (reply.size() < dns::header_size) return std::nullopt;
  return static_cast<dns::Rcode>(get_u8(reply, 3) & 0xf);
}

Bytes refusal(const Request& request, std::string_view reason) {
  return dns::Query::refuse_unread(request.wire, request.transport,
                                   {dns::ExtendedError::Code::other, std::string(reason)});
}

}  // namespace rootwalk
