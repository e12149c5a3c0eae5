#include "listen/tcp_session.h"

#include "base/first_of.h"
#include "listen/proxy_header.h"

namespace rootwalk::listen {

/// A client that sends faster than it reads is held back by TCP, not by our memory.
bool TcpSession::has_room() const {
  constexpr size_t max_unanswered = 100;
  constexpr size_t max_outbox = 64 << 10;
  return unanswered_ < max_unanswered && outbox_.size() < max_outbox;
}

Task<bool> TcpSession::await_room() {
  while (!is_broken_ && !has_room()) {
    const bool has_moved = co_await progress_.wait();
    if (!has_moved) co_return false;
  }
  co_return true;
}

Task<Result<Done>> TcpSession::read_proxy_header(StreamReader& reader) {
  // If these reads fall short, the header says what is missing.
  const Instant deadline = idle_deadline();
  static_cast<void>(co_await reader.fill(ProxyHeader::fixed_size, deadline));
  if (const auto size = ProxyHeader::size_of(reader.buffered())) {
    static_cast<void>(co_await reader.fill(*size, deadline));
  }
  const auto header = ProxyHeader::read(reader.buffered());
  if (!header) co_return header.error();
  reader.take(header->size);
  client_ = header->client.value_or(client_);
  co_return Done{};
}

/// The deadline is for the whole message, so that trickling bytes does not hold a place. It starts again
/// at each late reply, since a client that waits for one is not idle (RFC 7766 section 6.2.3).
Task<Result<Bytes, NetError>> TcpSession::read_request(StreamReader& reader) {
  idle_until_ = idle_deadline();
  while (true) {
    auto wire = co_await reader.read_frame(idle_until_);
    if (wire || wire.error() != NetError::timed_out) co_return wire;
    if (unanswered_ > 0) idle_until_ = idle_deadline();
    if (runtime_.now() >= idle_until_) co_return wire;
  }
}

Task<> TcpSession::run(std::shared_ptr<TcpSession> session) {
  StreamReader reader(*session->stream_);
  if (session->dispatcher_.limits().proxies.contains(session->client_.address)) {
    const Result<Done> proxied = co_await session->read_proxy_header(reader);
    if (!proxied) {
      co_return session->dispatcher_.events().on_dropped(session->client_, proxied.error().message);
    }
    session->place_.reset();  // It is the real client's share that this connection takes.
    session->place_ = session->dispatcher_.admit_connection(session->client_);
    if (!session->place_) co_return;
  }
  constexpr Duration longest_request = 1min;
  while (true) {
    if (!session->has_room()) {
      const Instant deadline = session->idle_deadline() + longest_request;
      co_await first_of(session->await_room(), session->runtime_.wait_until(deadline));
    }
    if (session->is_broken_ || !session->has_room()) co_return;
    const auto wire = co_await session->read_request(reader);
    if (!wire) co_return;
    session->handle(*wire);
  }
}

void TcpSession::handle(BytesView wire) {
  const Request request{wire, client_, Transport::tcp};
  Bytes reply;
  auto admitted = dispatcher_.admit(request, reply);
  if (!admitted) return send(reply);
  ++unanswered_;
  dispatcher_.answer_later(request, std::move(*admitted), [self = shared_from_this()](BytesView late_reply) {
    --self->unanswered_;
    self->idle_until_ = self->idle_deadline();
    self->send(late_reply);
    self->progress_.signal();
  });
}

void TcpSession::send(BytesView reply) {
  if (reply.empty() || is_broken_) return;
  outbox_ += framed(reply);
  if (!std::exchange(is_flushing_, true)) runtime_.spawn(flush(shared_from_this()));
}

Task<> TcpSession::flush(std::shared_ptr<TcpSession> session) {
  while (!session->outbox_.empty() && !session->is_broken_) {
    const Bytes sending = std::exchange(session->outbox_, {});
    const NetStatus sent = co_await session->stream_->write(sending, session->idle_deadline());
    session->is_broken_ = !sent;
  }
  if (session->is_broken_) session->stream_->shut_down();
  session->is_flushing_ = false;
  session->progress_.signal();
}

}  // namespace rootwalk::listen
