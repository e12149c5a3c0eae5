#pragma once

#include "base/address.h"
#include "base/result.h"

namespace rootwalk::cache {

struct RedisAddress {
  Endpoint server;
  std::string user;
  std::string password;
  uint16_t database = 0;

  /// Reads `redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]`. A host name is looked up here, once.
  /// The error never repeats the password.
  static Result<RedisAddress> parse(std::string_view url);
};

}  // namespace rootwalk::cache
