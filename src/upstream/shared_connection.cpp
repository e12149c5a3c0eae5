#include "upstream/shared_connection.h"

#include "base/stream_reader.h"
#include "upstream/reply_matcher.h"

namespace rootwalk::upstream {

SharedConnection::SharedConnection(Runtime& runtime, const Endpoint& server, Duration timeout,
                                   std::optional<Tls> tls)
    : runtime_(runtime),
      server_(server),
      tls_(std::move(tls)),
      http_(tls_ && !tls_->path.empty() ? std::make_unique<DohClient>(tls_->name, server.port, tls_->path)
                                        : nullptr),
      timers_(timeout) {}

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
    if (http_) http_->cancel(id);
    if (is_retired_) retire();
  });
  ++sent_;
  if (!silent_since_) silent_since_ = runtime_.now();
  writer_ ? send(query) : unsent_.push_back(query);
  std::optional<Outcome> outcome = co_await promise.wait(runtime_, deadline);
  if (!outcome) co_return runtime_.now() >= deadline ? NetError::timed_out : NetError::cancelled;
  if (*outcome) set_u16(**outcome, 0, own_id);
  co_return std::move(*outcome);
}

void SharedConnection::send(BytesView query) {
  if (!http_) return writer_->send(framed(query), shared_from_this());
  http_->post(query);
  flush_http();
}

void SharedConnection::flush_http() {
  if (const Bytes output = http_->take_output(); !output.empty()) writer_->send(output, shared_from_this());
}

void SharedConnection::retire() {
  is_retired_ = true;
  if (waiting_.empty()) cancellation_.request();
}

bool SharedConnection::takes_queries() const {
  constexpr size_t max_waiting = 4096;
  if (error_) return !stream_;
  return waiting_.size() < max_waiting && !is_stalled() && (!http_ || http_->takes_requests());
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
  tls::Handshake handshake = tls_->client->connect(runtime_, std::move(*carrier), tls_->name, *tls_->ticket,
                                                   http_ ? Transport::https : Transport::tls, deadline);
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
  for (const Bytes& query : std::exchange(unsent_, {})) send(query);
  const Duration idle_time = tls_ ? 30s : 10s;
  if (http_) co_return co_await read_responses(idle_time);
  StreamReader reader(*stream_);
  while (true) {
    Result<Bytes, NetError> reply = co_await reader.read_frame(runtime_.now() + idle_time);
    if (reply && ++received_ > sent_ + ReplyMatcher::max_wrong_packets) co_return NetError::closed;
    if (reply) silent_since_.reset();
    if (reply && reply->size() >= 2) {
      const uint16_t id = get_u16(*reply, 0);
      deliver(id, std::move(*reply));
    }
    if (!reply && (reply.error() != NetError::timed_out || waiting_.empty())) co_return reply.error();
  }
}

Task<NetError> SharedConnection::read_responses(Duration idle_time) {
  while (true) {
    Bytes input;
    const NetStatus status = co_await stream_->read(input, runtime_.now() + idle_time);
    if (!status && (status.error() != NetError::timed_out || waiting_.empty())) co_return status.error();
    const NetStatus fed = http_->feed(input);
    for (DohClient::Ending& each : http_->take_endings()) {
      silent_since_.reset();
      deliver(each.id, std::move(each.outcome));
    }
    if (!fed) co_return fed.error();
    flush_http();
  }
}

void SharedConnection::deliver(uint16_t id, Outcome outcome) {
  const auto waiter = waiting_.find(id);
  if (waiter == waiting_.end()) return;
  if (outcome) ++replies_;
  const Promise<Outcome> promise = waiter->second;
  promise.set(std::move(outcome), &runtime_);
}

void SharedConnection::fail(NetError error) {
  error_ = error;
  for (const auto& [id, promise] : std::exchange(waiting_, {})) promise.set(error, &runtime_);
}

}  // namespace rootwalk::upstream
