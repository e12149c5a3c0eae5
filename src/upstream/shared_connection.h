#pragma once

#include <map>

#include "base/promise.h"
#include "base/stream_writer.h"
#include "tls/contexts.h"
#include "upstream/doh_client.h"
#include "upstream/timers.h"

namespace rootwalk::upstream {

/// A connection on which queries are pipelined (RFC 7766), from its first packet until it fails, lies idle,
/// or is retired and nobody waits on it.
class SharedConnection : public std::enable_shared_from_this<SharedConnection>, Pinned {
 public:
  using Outcome = Result<Bytes, NetError>;

  struct Tls {
    std::shared_ptr<const tls::Client> client;
    /// What the certificate must be valid for.
    std::string name;
    /// To resume the last session with.
    std::shared_ptr<Bytes> ticket;
    /// Empty unless the queries go over HTTP/2.
    std::string path;
  };

  SharedConnection(Runtime& runtime, const Endpoint& server, Duration timeout, std::optional<Tls> tls = {});

  /// Connects. From then on it keeps itself alive.
  void start() { runtime_.spawn(run(shared_from_this())); }
  /// The reply with the query's id.
  Task<Outcome> exchange(Bytes query, Instant deadline);
  /// It closes once nobody waits on it.
  void retire();

  bool takes_queries() const;
  bool is_stalled() const;
  /// Another query would have to wait for an HTTP/2 stream.
  bool is_full() const {
    return http_ && !error_ && (stream_ ? http_->is_full() : unsent_.size() >= usual_streams);
  }
  bool uses(const std::shared_ptr<const tls::Client>& client) const { return tls_ && tls_->client == client; }
  size_t waiting() const { return waiting_.size(); }
  /// Those that somebody waited for.
  size_t replies() const { return replies_; }
  /// Whether anything has passed but a single query.
  bool has_had_other_traffic() const { return sent_ + received_ > 1; }

 private:
  /// What servers should allow at least (RFC 9113 section 6.5.2).
  static constexpr size_t usual_streams = 100;

  static Task<> run(std::shared_ptr<SharedConnection> self);
  Task<Result<std::unique_ptr<Stream>, NetError>> connect();
  Task<NetError> serve();
  Task<NetError> read_responses(Duration idle_time);
  void send(BytesView query);
  void flush_http();
  void deliver(uint16_t id, Outcome outcome);
  void fail(NetError error);

  Runtime& runtime_;
  Endpoint server_;
  std::optional<Tls> tls_;
  /// Null unless the queries go over HTTP/2.
  std::unique_ptr<DohClient> http_;
  Timers timers_;
  Cancellation cancellation_;
  /// Both are set once the handshake is over.
  std::unique_ptr<Stream> stream_;
  std::optional<StreamWriter> writer_;
  std::vector<Bytes> unsent_;
  std::map<uint16_t, Promise<Outcome>> waiting_;
  /// When the handshake began, or else when the first query left that no reply has followed.
  std::optional<Instant> silent_since_;
  size_t sent_ = 0;
  size_t received_ = 0;
  size_t replies_ = 0;
  std::optional<NetError> error_;
  bool is_retired_ = false;
};

}  // namespace rootwalk::upstream
