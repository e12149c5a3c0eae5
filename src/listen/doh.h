#pragma once

#include "base/result.h"
#include "listen/http2.h"

/// How DNS messages travel in HTTP (RFC 8484).
namespace rootwalk::listen {

/// The DNS request, or else the response that says what is wrong.
Result<Bytes, Http2Response> read_doh_request(const Http2Request& request);

Http2Response doh_response(BytesView reply);

}  // namespace rootwalk::listen
