#include "upstream/tls_connections.h"

#include "base/promise.h"
#include "base/stream_reader.h"
#include "base/stream_writer.h"
#include "upstream/timers.h"

namespace rootwalk::upstream {

/// One connection, from its first packet until it fails, lies idle, or is retired and nobody waits on it.
class TlsConnections::Link : public std::enable_shared_from_this<Link>, Pinned {
 public:
  using Outcome = Result<Bytes, NetError>;

  Link(Runtime& runtime, std::shared_ptr<const tls::Client> client, std::shared_ptr<Bytes> ticket,
       Duration timeout)
      : runtime_(runtime), client_(std::move(client)), ticket_(std::move(ticket)), timers_(timeout) {}

  static Task<> run(std::shared_ptr<Link> link, Endpoint server, std::string name) {
    {
      NetError error = NetError::closed;
      const ScopeExit end([&] { link->fail(error); });
      error = co_await link->serve(server, name).under(link->cancellation_);
    }
    // One that could not be made stands for its failure a moment longer, which spares the server a handshake
    // for each query.
    if (!link->stream_) {
      co_await link->runtime_.sleep(link->timers_.short_pause() / 2).under(link->cancellation_);
    }
  }

  Task<Outcome> exchange(Bytes query, Instant deadline) {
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
    if (!silent_since_) silent_since_ = runtime_.now();
    writer_ ? writer_->send(framed(query), shared_from_this()) : unsent_.push_back(framed(query));
    std::optional<Outcome> outcome = co_await promise.wait(runtime_, deadline);
    if (!outcome) co_return runtime_.now() >= deadline ? NetError::timed_out : NetError::cancelled;
    if (*outcome) set_u16(**outcome, 0, own_id);
    co_return std::move(*outcome);
  }

  bool takes_queries(const std::shared_ptr<const tls::Client>& client) const {
    constexpr size_t max_waiting = 4096;
    if (client != client_) return false;
    if (error_) return !stream_;
    return waiting_.size() < max_waiting && !is_stalled();
  }

  bool has_replied() const { return has_replied_; }

  /// It closes once nobody waits on it.
  void retire() {
    is_retired_ = true;
    if (waiting_.empty()) cancellation_.request();
  }

 private:
  static constexpr Duration idle_time = 30s;

  /// A router may have forgotten the connection. If the server's host has our bytes, it may only be slow.
  bool is_stalled() const {
    const Duration silence = runtime_.now() - silent_since_.value_or(runtime_.now());
    if (silence < timers_.longest_pause()) return false;
    return silence >= timers_.hold_after(false) || (stream_ && stream_->unacknowledged() != 0U);
  }

  Task<NetError> serve(const Endpoint& server, const std::string& name) {
    const Instant deadline = runtime_.now() + timers_.patience();
    auto carrier = co_await runtime_.connect(server, deadline);
    if (!carrier) co_return carrier.error();
    tls::Handshake handshake = client_->connect(runtime_, std::move(*carrier), name, *ticket_, deadline);
    auto secured = co_await handshake;
    if (!secured) {
      ticket_->clear();
      co_return secured.error();
    }
    stream_ = std::move(*secured);
    silent_since_ = runtime_.now();
    writer_.emplace(runtime_, *stream_, timers_.patience());
    // Each in a TLS record of its own: of several in one, dnsdist 1.7 answers only the first.
    for (const Bytes& query : std::exchange(unsent_, {})) writer_->send(query, shared_from_this());
    StreamReader reader(*stream_);
    while (true) {
      Result<Bytes, NetError> reply = co_await reader.read_frame(runtime_.now() + idle_time);
      if (reply) deliver(std::move(*reply));
      if (!reply && (reply.error() != NetError::timed_out || waiting_.empty())) co_return reply.error();
    }
  }

  void deliver(Bytes reply) {
    const auto waiter = reply.size() >= 2 ? waiting_.find(get_u16(reply, 0)) : waiting_.end();
    silent_since_.reset();
    if (waiter == waiting_.end()) return;
    has_replied_ = true;
    const Promise<Outcome> promise = waiter->second;
    promise.set(std::move(reply), &runtime_);
  }

  void fail(NetError error) {
    error_ = error;
    for (const auto& [id, promise] : std::exchange(waiting_, {})) promise.set(error, &runtime_);
  }

  Runtime& runtime_;
  std::shared_ptr<const tls::Client> client_;
  std::shared_ptr<Bytes> ticket_;
  Timers timers_;
  Cancellation cancellation_;
  /// Both are set once the handshake is over.
  std::unique_ptr<Stream> stream_;
  std::optional<StreamWriter> writer_;
  std::vector<Bytes> unsent_;
  std::map<uint16_t, Promise<Outcome>> waiting_;
  /// When the handshake began, or else when the first query left that no reply has followed.
  std::optional<Instant> silent_since_;
  std::optional<NetError> error_;
  bool has_replied_ = false;
  bool is_retired_ = false;
};

TlsConnections::~TlsConnections() {
  for (const auto& [server, forwarder] : forwarders_) {
    if (const std::shared_ptr<Link> alive = forwarder.link.lock()) alive->retire();
  }
}

std::shared_ptr<TlsConnections::Link> TlsConnections::link_to(const Endpoint& server,
                                                              const std::string& name) {
  Forwarder& forwarder = forwarders_[{server, name}];
  std::shared_ptr<Link> old = forwarder.link.lock();
  if (old && old->takes_queries(client_)) return old;
  auto link = std::make_shared<Link>(runtime_, client_, forwarder.ticket, timeout_);
  forwarder.link = link;
  if (old) old->retire();
  runtime_.spawn(Link::run(link, server, name));
  return link;
}

Task<Result<Bytes, NetError>> TlsConnections::exchange(Endpoint server, std::string name, BytesView query,
                                                       Instant deadline) {
  if (latest_client_ && latest_client_ != client_) {
    client_ = latest_client_;
    // Other authorities may be trusted now.
    for (auto& [key, forwarder] : forwarders_) forwarder.ticket = std::make_shared<Bytes>();
  }
  while (true) {
    const std::shared_ptr<Link> link = link_to(server, name);
    Task<Link::Outcome> pending = link->exchange(Bytes(query), deadline);
    Link::Outcome reply = co_await pending;
    // Servers close a connection that is idle, or has had its share of queries, whatever is on its way.
    if (reply || reply.error() != NetError::closed || !link->has_replied()) co_return reply;
  }
}

}  // namespace rootwalk::upstream
