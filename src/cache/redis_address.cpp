#include "cache/redis_address.h"

#include <netdb.h>

#include <memory>

#include "base/text.h"

namespace rootwalk::cache {
namespace {

constexpr uint16_t redis_port = 6379;

std::string percent_decoded(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    uint8_t byte = 0;
    const bool is_escape = text.front() == '%' && text.size() >= 3 &&
                           std::from_chars(&text[1], &text[1] + 2, byte, 16).ptr == &text[1] + 2;
    plain += is_escape ? static_cast<char>(byte) : text.front();
    text.remove_prefix(is_escape ? 3 : 1);
  }
  return plain;
}

Result<Endpoint> find_host(std::string_view text) {
  if (const auto endpoint = Endpoint::parse(text, redis_port)) return *endpoint;
  const size_t colon = text.find(':');
  const auto port =
      colon == std::string_view::npos ? redis_port : parse_number<uint16_t>(text.substr(colon + 1));
  const addrinfo hints{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (!port || getaddrinfo(std::string(text.substr(0, colon)).c_str(), nullptr, &hints, &found) != 0) {
    return Error{"cannot find the host " + quote(text)};
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  const BytesView address(reinterpret_cast<const char*>(found->ai_addr), found->ai_addrlen);
  return Endpoint{IpAddress::from_bytes(address.substr(offsetof(sockaddr_in, sin_addr), 4)).value(), *port};
}

}  // namespace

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
    url.remove_prefix(at + 1);
  }
  const size_t slash = std::min(url.find('/'), url.size());
  const auto database = slash + 1 < url.size() ? parse_number<uint16_t>(url.substr(slash + 1)) : uint16_t{0};
  if (!database) return Error{quote(url.substr(slash + 1)) + " is not a database number"};
  const auto server = find_host(url.substr(0, slash));
  if (!server) return server.error();
  address.server = *server;
  address.database = *database;
  return address;
}

}  // namespace rootwalk::cache
