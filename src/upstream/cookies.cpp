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
  const Server* known = known_.find(server, now);
  if (known == nullptr) return Support::unknown;
  if (!known->cookie.empty()) return Support::proven;
  return known->misses >= misses_before_refusal ? Support::refused : Support::unknown;
}

Bytes Cookies::cookie_for(const UpstreamQuery& query, Instant now) {
  if (!query.edns || !query.offers_cookie) return {};
  Bytes ours = client_cookie(query.server, now);
  const std::lock_guard lock(mutex_);
  const Server* known = known_.find(query.server, now);
  const bool is_proven = known != nullptr && !known->cookie.empty();
  if (is_proven && known->cookie.starts_with(ours)) return known->cookie;
  // TCP needs none, but it shows whether a server still has them.
  return query.transport == Transport::udp || is_proven ? ours : Bytes();
}

void Cookies::note_result(const UpstreamQuery& query, const Reply& reply, Instant now) {
  if (!query.edns || is_encrypted(query.transport)) return;
  if (reply) return note_reply(query, *reply, now);
  if (query.transport == Transport::udp || query.cookie.empty()) return;
  // Without TCP to fall back on, a cookie cannot be insisted on. Silence may be an outage, and is not held
  // against it.
  const std::lock_guard lock(mutex_);
  const NetError error = reply.error().error;
  if (error == NetError::unreachable || error == NetError::closed) {
    known_.write(query.server, now) = {.misses = misses_before_refusal};
  }
  if (error == NetError::timed_out) known_.erase(query.server);
}

void Cookies::note_reply(const UpstreamQuery& query, const dns::Message& reply, Instant now) {
  const BytesView got = dns::find_option(reply, dns::EdnsOption::cookie).value_or("");
  const bool is_usable =
      reply.header.rcode == dns::Rcode::no_error || reply.header.rcode == dns::Rcode::name_error;
  const std::lock_guard lock(mutex_);
  Server* known = known_.find(query.server, now);
  if (query.cookie.empty()) {
    const bool is_open = known == nullptr || (known->cookie.empty() && known->misses < misses_before_refusal);
    if (is_open && is_usable && !query.offers_cookie) ++known_.write(query.server, now).misses;
  } else if (has_server_part(got) && echoes(got, query.cookie)) {
    known_.write(query.server, now) = {Bytes(got)};
  } else if (query.transport == Transport::tcp) {
    known_.write(query.server, now) = {.misses = misses_before_refusal};
  } else if (known != nullptr && is_usable) {
    known->misses = 0;
  }
}

}  // namespace rootwalk::upstream
