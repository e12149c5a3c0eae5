#pragma once

#include "base/address.h"
#include "base/result.h"

namespace rootwalk::cache {

struct RedisAddress {
  Endpoint server;
  std::string user;
  std::string password;
  uint16_t database = 0;
  /// If it is set, it is looked up for each connection, and `server` has only the port.
  std::string host;

  /// Reads `redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]`. The error never repeats the password.
  static Result<RedisAddress> parse(std::string_view url);
  /// The host and port.
  std::string to_string() const;

  bool operator==(const RedisAddress&) const = default;
};

}  // namespace rootwalk::cache
