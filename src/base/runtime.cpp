#include "base/runtime.h"

namespace rootwalk {

std::string_view to_string(Transport transport) {
  constexpr std::array<std::string_view, 4> names{"UDP", "TCP", "TLS", "HTTPS"};
  return names.at(static_cast<size_t>(transport));
}

std::string_view describe(NetError error) {
  switch (error) {
    case NetError::timed_out: return "timed out";
    case NetError::unreachable: return "is unreachable";
    case NetError::no_route: return "has no route from here";
    case NetError::forbidden: return "is outside --only-upstream";
    case NetError::closed: return "closed the connection";
    case NetError::exhausted: return "was not asked: out of sockets";
    case NetError::cancelled: return "was no longer awaited";
    case NetError::stopping: return "was not awaited: shutting down";
    case NetError::tls_failed: return "did not speak TLS, or refused the handshake";
    case NetError::certificate_untrusted:
      return "has a certificate that no trusted authority signed (see --tls-ca)";
    case NetError::certificate_unfit: return "has a certificate that is too weak, or not meant for a server";
    case NetError::certificate_expired: return "has a certificate that has expired";
    case NetError::certificate_not_yet_valid:
      return "has a certificate that is not yet valid, by this host's clock";
    case NetError::certificate_for_another_name: return "has a certificate for another name";
    case NetError::http2_failed: return "did not speak HTTP/2";
    case NetError::http_reset: return "reset the HTTP/2 stream";
    case NetError::http_redirect: return "sent an HTTP redirect, which is not followed";
    case NetError::http_not_found: return "answered HTTP 404: check the URL's path";
    case NetError::http_refusal: return "refused the request with an HTTP status of 4xx";
    case NetError::http_server_error: return "failed with an HTTP status of 5xx";
    case NetError::http_other_content: return "answered over HTTP with something other than a DNS message";
  }
  return "failed";
}

}  // namespace rootwalk
