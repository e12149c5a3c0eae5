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
  /// The login was one word, which is taken for the password.
  bool is_login_one_word = false;

  /// Reads `redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]`. The error never repeats the password.
  static Result<RedisAddress> parse(std::string_view url);
  /// A login of one word then stands for the user.
  void use_password(std::string given) {
    if (std::exchange(is_login_one_word, false)) user = password;
    password = std::move(given);
  }
  /// The host and port.
  std::string to_string() const;

  bool operator==(const RedisAddress&) const = default;
};

}  // namespace rootwalk::cache
