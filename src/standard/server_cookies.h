#pragma once

#include <vector>

#include "base/address.h"
#include "base/keyed_hash.h"
#include "base/runtime.h"

namespace rootwalk::standard {

/// What a request's cookie option amounts to (RFC 7873 section 5.2).
enum class ClientCookie : uint8_t {
  absent,
  malformed,
  /// It has only the client's part.
  first,
  /// The server's part is too old, or not one that we gave to this address.
  invalid,
  /// The client has had a reply at its address, so that is not forged.
  valid
};

/// The server's side of DNS cookies, in the form that other servers with the same secret accept (RFC 9018).
class ServerCookies {
 public:
  static constexpr size_t max_secrets = 4;

  ServerCookies() = default;
  /// The first secret makes cookies, and each is accepted. With none, cookies are off.
  explicit ServerCookies(std::vector<KeyedHash> secrets) : secrets_(std::move(secrets)) {}

  /// Appends the option that answers `cookie` to `options`, if one is due.
  ClientCookie answer(BytesView cookie, const IpAddress& client, WallTime now, Bytes& options) const;

 private:
  std::vector<KeyedHash> secrets_;
};

}  // namespace rootwalk::standard
