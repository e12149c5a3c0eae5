#include "upstream/shared_connection.h"

#include "base/stream_reader.h"
#include "upstream/reply_matcher.h"

namespace rootwalk::upstream {

Task<> SharedConnection::run(std::shared_ptr<SharedConnection> self) {
  {
    NetError error = NetError::closed;
    const ScopeExit end([&] { self->fail(error); });
    error = co_await self->serve().under(self->cancellation_);
  }
  // One that could not be made stands for its failure a moment longer, which spares the server a handshake
  // for each query.
  if (!self->stream_) {
    co_await self->runtime_.sleep(self->timers_.short_pause() / 2).under(self->cancellation_);
  }
}

Task<SharedConnection::Outcome> SharedConnection::exchange(Bytes query, Instant deadline) {
  if (error_) co_return *error_;
  const uint16_t own_id = get_u16(query, 0);
  uint16_t id = own_id;
  while (waiting_.contains(id)) ++id;
  set_u16(query, 0, id);
  const Promise<Outcome> promise = waiting_[id];
  const ScopeExit leave([&] {
    waiting_.erase(id);
    if (is_retired_) retire();
  });
  ++sent_;
  if (!silent_since_) silent_since_ = runtime_.now();
  writer_ ? writer_->send(framed(query), shared_from_this()) : unsent_.push_back(framed(query));
  std::optional<Outcome> outcome = co_await promise.wait(runtime_, deadline);
  if (!outcome) co_return runtime_.now() >= deadline ? NetError::timed_out : NetError::cancelled;
  if (*outcome) set_u16(**outcome, 0, own_id);
  co_return std::move(*outcome);
}

void SharedConnection::retire() {
  is_retired_ = true;
  if (waiting_.empty()) cancellation_.request();
}

bool SharedConnection::takes_queries() const {
  constexpr size_t max_waiting = 4096;
  if (error_) return !stream_;
  return waiting_.size() < max_waiting && !is_stalled();
}

/// A router may have forgotten the connection. If a forwarder's host has our bytes, it may only be slow.
bool SharedConnection::is_stalled() const {
  const Duration silence = runtime_.now() - silent_since_.value_or(runtime_.now());
  if (silence < timers_.longest_pause()) return false;
  return !tls_ || silence >= timers_.back_off_after(false) || (stream_ && stream_->unacknowledged() != 0U);
}

Task<Result<std::unique_ptr<Stream>, NetError>> SharedConnection::connect() {
  const Instant deadline = runtime_.now() + timers_.patience();
  auto carrier = co_await runtime_.connect(server_, deadline);
  if (!carrier || !tls_) co_return carrier;
  tls::Handshake handshake =
      tls_->client->connect(runtime_, std::move(*carrier), tls_->name, *tls_->ticket, deadline);
  auto secured = co_await handshake;
  if (!secured) tls_->ticket->clear();
  co_return secured;
}

Task<NetError> SharedConnection::serve() {
  auto connected = co_await connect();
  if (!connected) co_return connected.error();
  stream_ = std::move(*connected);
  silent_since_ = runtime_.now();
  writer_.emplace(runtime_, *stream_, timers_.patience());
  // Each in a TLS record of its own: of several in one, dnsdist 1.7 answers only the first.
  for (const Bytes& query : std::exchange(unsent_, {})) writer_->send(query, shared_from_this());
  const Duration idle_time = tls_ ? 30s : 10s;
  StreamReader reader(*stream_);
  while (true) {
    Result<Bytes, NetError> reply = co_await reader.read_frame(runtime_.now() + idle_time);
    if (reply && ++received_ > sent_ + ReplyMatcher::max_wrong_packets) co_return NetError::closed;
    if (reply) deliver(std::move(*reply));
    if (!reply && (reply.error() != NetError::timed_out || waiting_.empty())) co_return reply.error();
  }
}

void SharedConnection::deliver(Bytes reply) {
  const auto waiter = reply.size() >= 2 ? waiting_.find(get_u16(reply, 0)) : waiting_.end();
  silent_since_.reset();
  if (waiter == waiting_.end()) return;
  ++replies_;
  const Promise<Outcome> promise = waiter->second;
  promise.set(std::move(reply), &runtime_);
}

void SharedConnection::fail(NetError error) {
  error_ = error;
  for (const auto& [id, promise] : std::exchange(waiting_, {})) promise.set(error, &runtime_);
}

}  // namespace rootwalk::upstream
