#pragma once

#include "dns/query.h"
#include "model/resolved.h"
#include "model/service.h"
#include "standard/rules.h"

/// The bytes of the standard profile's replies.
namespace rootwalk::standard {

/// Fills in what the reply's OPT record is to have.
ClientCookie answer_options(const Request& request, const Rules& rules, const Runtime& runtime,
                            dns::OwnEdns& own);
/// Whether it has no question, and so asks only for a cookie (RFC 7873 section 5.4).
bool asks_only_for_cookie(const dns::Query& query, ClientCookie cookie);
Bytes reply_with_cookie(dns::Query query, ClientCookie cookie);

/// Empty if a rule drops the request. `first_traced_in` is as for `Resolved::extended_error`.
Bytes reply_to(const dns::Query& query, const Resolved& resolved, std::optional<uint16_t> first_traced_in);

Bytes empty_reply(const dns::Query& query, dns::Rcode rcode,
                  const std::optional<dns::ExtendedError>& error = std::nullopt);

/// Why a request has this `rejection`.
std::string_view reason_for(dns::Rcode rejection);

/// Makes a ready reply this client's.
void personalise(Bytes& reply, const dns::PlainQuery& query, const Request& request, const dns::OwnEdns& own);

}  // namespace rootwalk::standard
