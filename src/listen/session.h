#pragma once

#include "base/stream_reader.h"
#include "base/stream_writer.h"
#include "listen/connection.h"

namespace rootwalk::listen {

/// One client's connection, however its requests are framed. They are pipelined, and replies leave as they
/// are ready. It closes when the client has no more to say and the last reply is out.
class Session : public std::enable_shared_from_this<Session>, Pinned {
 public:
  Session(Runtime& runtime, Dispatcher& dispatcher, Connection connection);
  virtual ~Session() = default;

  static Task<> run(std::shared_ptr<Session> session);

 protected:
  static constexpr size_t max_unanswered = 100;

  /// Takes what it can use of what has arrived. False if the connection is to end.
  virtual bool consume(StreamReader& reader) = 0;
  /// Whether `consume` would take more.
  virtual bool takes_requests() const = 0;
  /// Called before the connection ends by our choice.
  virtual void say_goodbye() {}

  /// Calls `deliver` once, now or later, perhaps with an empty reply.
  void dispatch(BytesView wire, Dispatcher::Delivery deliver);
  void send(BytesView bytes) { writer_.send(bytes, shared_from_this()); }
  size_t unanswered() const { return unanswered_; }
  bool has_room() const { return takes_requests() && writer_.has_room(); }
  void drop(std::string_view cause) const;

 private:
  Task<> serve();
  Task<bool> await_room();
  Task<bool> read_more(StreamReader& reader);
  void restart_idle_time() { idle_until_ = runtime_.now() + dispatcher_.limits().tcp_idle; }

  Runtime& runtime_;
  Dispatcher& dispatcher_;
  Connection connection_;
  StreamWriter writer_;
  Instant idle_until_;
  size_t unanswered_ = 0;
};

}  // namespace rootwalk::listen
