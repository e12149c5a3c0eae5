#include "standard/server_cookies.h"

#include <algorithm>
#include <bit>

#include "dns/edns.h"

namespace rootwalk::standard {
namespace {

// Our cookies: the client's part, a version with three reserved bytes, a time, and the hash of all those.
constexpr size_t client_part_size = 8;
constexpr size_t cookie_time_at = 12;
constexpr size_t cookie_hash_at = 16;
constexpr size_t own_cookie_size = 24;

std::array<char, 8> hash_for(BytesView cookie, const IpAddress& client, const KeyedHash& secret) {
  std::array<char, cookie_hash_at + 16> input{};
  cookie.copy(input.data(), cookie_hash_at);
  const size_t size = cookie_hash_at + client.bytes().copy(&input[cookie_hash_at], 16);
  return std::bit_cast<std::array<char, 8>>(secret({input.data(), size}));
}

}  // namespace

ClientCookie ServerCookies::answer(BytesView cookie, const IpAddress& client, WallTime now,
                                   Bytes& options) const {
  if (secrets_.empty()) return ClientCookie::absent;
  const bool is_first = cookie.size() == client_part_size;
  if (!is_first && (cookie.size() < 16 || cookie.size() > 40)) return ClientCookie::malformed;

  const auto time = static_cast<uint32_t>(now.time_since_epoch() / 1s);
  const bool has_our_form = cookie.size() == own_cookie_size && get_u8(cookie, client_part_size) == 1;
  const std::chrono::seconds age(has_our_form ? static_cast<int32_t>(time - get_u32(cookie, cookie_time_at))
                                              : INT32_MAX);
  const auto secret = std::ranges::find_if(secrets_, [&](const KeyedHash& each) {
    return age >= -5min && age <= 1h &&
           std::ranges::equal(hash_for(cookie, client, each), cookie.substr(cookie_hash_at));
  });

  if (secret == secrets_.begin() && age <= 30min) {
    dns::append_option(options, dns::EdnsOption::cookie, cookie);
    return ClientCookie::valid;
  }
  put_u16(options, static_cast<uint16_t>(dns::EdnsOption::cookie));
  put_u16(options, own_cookie_size);
  const size_t start = options.size();
  put_u32(options.append(cookie.substr(0, client_part_size)), 1U << 24);
  put_u32(options, time);
  const auto hash = hash_for(BytesView(options).substr(start), client, secrets_.front());
  options.append(hash.data(), hash.size());
  if (is_first) return ClientCookie::first;
  return secret != secrets_.end() ? ClientCookie::valid : ClientCookie::invalid;
}

}  // namespace rootwalk::standard
