#pragma once

// libssl behind owning pointers. Only this folder's .cpp files include it.

#include <openssl/err.h>
#include <openssl/ssl.h>

#include "base/runtime.h"

namespace rootwalk::tls {

using Context = std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)>;
using Session = std::unique_ptr<SSL, decltype(&SSL_free)>;

/// Runs the handshake of a session whose role is set. `unread` has come over `carrier` already.
Task<Result<std::unique_ptr<Stream>, NetError>> shake_hands(Runtime& runtime, Session session,
                                                            std::unique_ptr<Stream> carrier, Bytes unread,
                                                            Instant deadline);

}  // namespace rootwalk::tls
