#pragma once

#include "dns/query.h"
#include "model/resolved.h"

/// The bytes of the standard profile's replies.
namespace rootwalk::standard {

/// Empty if a rule drops the request. `first_traced_in` is as for `Resolved::extended_error`.
Bytes reply_to(const dns::Query& query, const Resolved& resolved, std::optional<uint16_t> first_traced_in);

Bytes empty_reply(const dns::Query& query, dns::Rcode rcode,
                  const std::optional<dns::ExtendedError>& error = std::nullopt);

/// Why a request has this `rejection`.
std::string_view reason_for(dns::Rcode rejection);

/// Makes a ready reply this client's.
void personalise(Bytes& reply, const dns::PlainQuery& query, BytesView request, Transport transport);

}  // namespace rootwalk::standard
