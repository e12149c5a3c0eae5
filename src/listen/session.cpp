#include "listen/session.h"

#include "base/first_of.h"

namespace rootwalk::listen {

Session::Session(Runtime& runtime, Dispatcher& dispatcher, Connection connection)
    : runtime_(runtime),
      dispatcher_(dispatcher),
      connection_(std::move(connection)),
      writer_(runtime, *connection_.stream, dispatcher.limits().tcp_idle) {}

Task<> Session::run(std::shared_ptr<Session> session) {
  co_await session->serve();
  session->say_goodbye();
}

Task<> Session::serve() {
  constexpr Duration longest_request = 1min;
  StreamReader reader(*connection_.stream, std::move(connection_.unread));
  restart_idle_time();
  while (consume(reader)) {
    bool goes_on = false;
    if (has_room()) {
      goes_on = co_await read_more(reader);
    } else {
      co_await first_of(await_room(), runtime_.wait_until(idle_until_ + longest_request));
      goes_on = has_room();
      restart_idle_time();
    }
    if (!goes_on || writer_.is_broken()) co_return;
  }
}

Task<bool> Session::await_room() {
  while (!writer_.is_broken() && !has_room()) {
    const bool has_moved = co_await writer_.progress().wait();
    if (!has_moved) co_return false;
  }
  co_return true;
}

/// Only a whole request or a late reply starts the idle time again, so that trickling bytes does not hold a
/// place. A client that waits for a reply is not idle (RFC 7766 section 6.2.3).
Task<bool> Session::read_more(StreamReader& reader) {
  while (true) {
    const NetStatus status = co_await reader.fill(reader.buffered().size() + 1, idle_until_);
    if (status || status.error() != NetError::timed_out) co_return static_cast<bool>(status);
    if (unanswered_ > 0) restart_idle_time();
    if (runtime_.now() >= idle_until_) co_return false;
  }
}

void Session::dispatch(BytesView wire, Dispatcher::Delivery deliver) {
  restart_idle_time();
  const Request request{wire, connection_.client, connection_.transport};
  Bytes reply;
  auto admitted = dispatcher_.admit(request, reply);
  if (!admitted) return deliver(reply);
  ++unanswered_;
  dispatcher_.answer_later(request, std::move(*admitted),
                           [self = shared_from_this(), deliver = std::move(deliver)](BytesView late_reply) {
                             --self->unanswered_;
                             self->restart_idle_time();
                             deliver(late_reply);
                             self->writer_.progress().signal();
                           });
}

void Session::drop(std::string_view cause) const {
  dispatcher_.events().on_over_limit();
  dispatcher_.events().on_dropped(connection_.client, cause);
}

}  // namespace rootwalk::listen
