#include "upstream/cookies.h"

#include "dns/edns.h"

namespace rootwalk::upstream {
namespace {

constexpr size_t client_cookie_size = 8;

bool has_server_part(BytesView cookie) { return cookie.size() >= 16 && cookie.size() <= 40; }

bool echoes(BytesView got, BytesView sent) {
  // A server that knows nothing of cookies may still copy the option.
  return got.starts_with(sent.substr(0, client_cookie_size)) &&
         (got.size() == client_cookie_size || has_server_part(got));
}

}  // namespace

CookieEcho check_echo(BytesView sent, const dns::Message& reply) {
  if (sent.empty()) return CookieEcho::in_order;
  const std::optional<BytesView> got = dns::find_option(reply, dns::EdnsOption::cookie);
  if (got) return echoes(*got, sent) ? CookieEcho::in_order : CookieEcho::wrong;
  return has_server_part(sent) ? CookieEcho::missing : CookieEcho::in_order;
}

/// It changes every hour, so that no server can follow this host from one network to the next.
Bytes Cookies::client_cookie(const Endpoint& server, Instant now) const {
  Bytes input(server.address.bytes());
  put_u32(input, static_cast<uint32_t>(now.time_since_epoch() / 1h));
  const uint64_t hash = hash_(input);
  Bytes cookie;
  put_u32(cookie, static_cast<uint32_t>(hash >> 32));
  put_u32(cookie, static_cast<uint32_t>(hash));
  return cookie;
}

Cookies::Support Cookies::support(const Endpoint& server, Instant now) {
  const std::lock_guard lock(mutex_);
  const Bytes* last = known_.find(server, now);
  if (last == nullptr) return Support::unknown;
  return last->empty() ? Support::refused : Support::proven;
}

Bytes Cookies::cookie_for(const UpstreamQuery& query, Instant now) {
  if (!query.edns || !query.offers_cookie) return {};
  Bytes ours = client_cookie(query.server, now);
  const std::lock_guard lock(mutex_);
  const Bytes* last = known_.find(query.server, now);
  if (last != nullptr && last->starts_with(ours)) return *last;
  // TCP needs none, but it shows whether a server still has them.
  const bool is_proven = last != nullptr && !last->empty();
  return query.transport == Transport::udp || is_proven ? ours : Bytes();
}

void Cookies::note_reply(const UpstreamQuery& query, const dns::Message& reply, Instant now) {
  if (!query.edns || query.transport == Transport::tls) return;
  const BytesView got = dns::find_option(reply, dns::EdnsOption::cookie).value_or("");
  const bool has_given_one = !query.cookie.empty() && has_server_part(got) && echoes(got, query.cookie);
  if (query.offers_cookie && !has_given_one && query.transport == Transport::udp) return;
  const std::lock_guard lock(mutex_);
  if (has_given_one) {
    known_.write(query.server, now) = got;
  } else if (!query.cookie.empty()) {
    known_.erase(query.server);
  } else if (!query.offers_cookie && known_.find(query.server, now) == nullptr) {
    known_.write(query.server, now);
  }
}

}  // namespace rootwalk::upstream
