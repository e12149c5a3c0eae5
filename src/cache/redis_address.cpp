#include "cache/redis_address.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::cache {
namespace {

constexpr uint16_t redis_port = 6379;

Result<Done> read_host(std::string_view text, RedisAddress& address) {
  if (const auto endpoint = Endpoint::parse_with_localhost(text, redis_port)) {
    address.server = *endpoint;
    return Done{};
  }
  const size_t colon = text.find(':');
  const auto port =
      colon == std::string_view::npos ? redis_port : parse_number<uint16_t>(text.substr(colon + 1));
  address.host = text.substr(0, colon);
  address.server.port = port.value_or(0);
  const auto is_in_names = [](char c) {
    return is_letter(c) || is_digit(c) || c == '.' || c == '-' || c == '_';
  };
  if (address.server.port == 0 || std::ranges::none_of(address.host, is_letter) ||
      !std::ranges::all_of(address.host, is_in_names)) {
    return Error{quote(text) + " is not HOST or HOST:PORT"};
  }
  return Done{};
}

}  // namespace

std::string RedisAddress::to_string() const {
  return host.empty() ? server.to_string() : host + ":" + std::to_string(server.port);
}

Result<RedisAddress> RedisAddress::parse(std::string_view url) {
  constexpr std::string_view scheme = "redis://";
  if (!url.starts_with(scheme)) return Error{"expected redis://[:PASSWORD@]HOST[:PORT][/DATABASE]"};
  url.remove_prefix(scheme.size());
  RedisAddress address;
  if (const size_t at = url.rfind('@'); at != std::string_view::npos) {
    const std::string_view login = url.substr(0, at);
    const size_t colon = login.find(':');
    address.user = percent_decoded(colon != std::string_view::npos ? login.substr(0, colon) : "");
    address.password = percent_decoded(login.substr(colon + 1));
    address.is_login_one_word = colon == std::string_view::npos;
    url.remove_prefix(at + 1);
  }
  const size_t slash = std::min(url.find('/'), url.size());
  const auto database = slash + 1 < url.size() ? parse_number<uint16_t>(url.substr(slash + 1)) : uint16_t{0};
  if (!database) return Error{quote(url.substr(slash + 1)) + " is not a database number"};
  if (const auto read = read_host(url.substr(0, slash), address); !read) return read.error();
  address.database = *database;
  return address;
}

}  // namespace rootwalk::cache
