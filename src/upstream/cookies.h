#pragma once

#include <mutex>

#include "base/keyed_hash.h"
#include "upstream/exchange.h"
#include "upstream/fading_map.h"

namespace rootwalk::upstream {

enum class CookieEcho : uint8_t {
  in_order,
  /// It is another client's, or malformed.
  wrong,
  /// There is none, although the server has given one before.
  missing
};

/// `sent` is empty if the query had no cookie.
CookieEcho check_echo(BytesView sent, const dns::Message& reply);

/// The client's side of DNS cookies (RFC 7873), for all workers. A forger must guess 64 more bits for a
/// server that has them.
class Cookies : Pinned {
 public:
  enum class Support : uint8_t {
    unknown,
    /// It has given one, so from now on it must.
    proven,
    /// It answers only once the cookie is left out, or gives cookies only at times.
    refused
  };

  Support support(const Endpoint& server, Instant now);
  /// Empty if the query is to have none.
  Bytes cookie_for(const UpstreamQuery& query, Instant now);
  void note_result(const UpstreamQuery& query, const Reply& reply, Instant now);

 private:
  /// One or two may be due to loss.
  static constexpr uint8_t misses_before_refusal = 3;

  struct Server {
    /// The last that it gave, behind ours.
    Bytes cookie;
    /// Replies in a row that came only once the cookie was left out.
    uint8_t misses = 0;
  };

  void note_reply(const UpstreamQuery& query, const dns::Message& reply, Instant now);
  Bytes client_cookie(const Endpoint& server, Instant now) const;

  const KeyedHash hash_;
  std::mutex mutex_;
  FadingMap<Endpoint, Server> known_{20'000, 15min};
};

}  // namespace rootwalk::upstream
