#pragma once

#include "base/stream_reader.h"
#include "base/wakeup.h"
#include "listen/dispatcher.h"

namespace rootwalk::listen {

/// One client's connection (RFC 7766): requests are pipelined, and replies leave as they are ready.
/// It closes when the client has no more to say and the last reply is out.
class TcpSession : public std::enable_shared_from_this<TcpSession> {
 public:
  TcpSession(Runtime& runtime, Dispatcher& dispatcher, std::unique_ptr<Stream> stream, const Endpoint& client,
             Quota::Ticket place)
      : runtime_(runtime),
        dispatcher_(dispatcher),
        stream_(std::move(stream)),
        client_(client),
        place_(std::move(place)) {}

  static Task<> run(std::shared_ptr<TcpSession> session);

 private:
  static Task<> flush(std::shared_ptr<TcpSession> session);
  Task<Result<Done>> read_proxy_header(StreamReader& reader);
  Task<Result<Bytes, NetError>> read_request(StreamReader& reader);
  bool has_room() const;
  Task<bool> await_room();
  Instant idle_deadline() const { return runtime_.now() + dispatcher_.limits().tcp_idle; }
  void handle(BytesView wire);
  void send(BytesView reply);

  Runtime& runtime_;
  Dispatcher& dispatcher_;
  std::unique_ptr<Stream> stream_;
  Endpoint client_;
  Quota::Ticket place_;
  Wakeup progress_;
  Bytes outbox_;
  Instant idle_until_;
  size_t unanswered_ = 0;
  bool is_flushing_ = false;
  bool is_broken_ = false;
};

}  // namespace rootwalk::listen
