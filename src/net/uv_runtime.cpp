#include "net/uv_runtime.h"

#include <random>

#include "net/tcp_stream.h"

namespace rootwalk::net {
namespace {

constexpr size_t max_idle_sockets = 128;

/// Gives up the socket's peer and its port. Linux draws a new random port at the next connect, so
/// reuse is as unpredictable as a new socket, at half the system calls.
bool release_port(const Socket& socket) {
  const sockaddr nobody{.sa_family = AF_UNSPEC};
  return ::connect(socket.fd(), &nobody, sizeof nobody) == 0;
}

bool send_datagram(const Socket& socket, const UdpExchange& exchange) {
  const SocketAddress to = SocketAddress::of(exchange.server);
  const BytesView query = exchange.query;
  if (exchange.reply_from_any_port) {
    return ::sendto(socket.fd(), query.data(), query.size(), 0, to.get(), to.size) >= 0;
  }
  // Connected, the kernel drops other sources and reports an unreachable port at once.
  return ::connect(socket.fd(), to.get(), to.size) == 0 &&
         ::send(socket.fd(), query.data(), query.size(), 0) >= 0;
}

}  // namespace

Duration UvRuntime::time_asleep() const {
  const Instant with_sleep = now();  // First, so that a pause between the readings cannot pass for sleep.
  return with_sleep - std::chrono::steady_clock::now();
}

uint32_t UvRuntime::random(uint32_t bound) {
  return bound <= 1 ? 0 : std::uniform_int_distribution<uint32_t>(0, bound - 1)(random_);
}

Task<bool> UvRuntime::sleep(Duration duration) {
  Alarm alarm(loop_);
  const Wake wake = co_await alarm.until(now() + duration);
  co_return wake == Wake::timed_out;
}

Task<bool> UvRuntime::wait_until(Instant deadline) {
  Alarm alarm(loop_, Alarm::OnInterrupt::keep_waiting);
  const Wake wake = co_await alarm.until(deadline);
  co_return wake == Wake::timed_out;
}

std::optional<NetError> UvRuntime::objection_to(const IpAddress& destination,
                                                const Cancellation& cancellation) const {
  if (loop_.is_interrupted()) return NetError::stopping;
  if (cancellation.is_requested()) return NetError::cancelled;
  if (!rules_.destinations.contains(destination)) return NetError::forbidden;
  return std::nullopt;
}

Result<Descriptor, NetError> UvRuntime::open_towards(const IpAddress& destination, Transport transport) {
  Descriptor socket = open_socket(destination, transport);
  if (!socket) {
    const NetError error = error_of(errno);
    if (error != NetError::exhausted || (idle_v4_.empty() && idle_v6_.empty())) return error;
    idle_v4_.clear();
    idle_v6_.clear();
    return open_towards(destination, transport);
  }
  const auto source = std::ranges::find(rules_.sources, destination.is_v4(), &IpAddress::is_v4);
  if (source != rules_.sources.end() && !bind_socket(socket, {*source, 0})) return error_of(errno);
  return socket;
}

UvRuntime::SocketPool* UvRuntime::pool_for(const UdpExchange& exchange) {
  if (!rules_.sources.empty() || exchange.reply_from_any_port) return nullptr;
  return exchange.server.address.is_v4() ? &idle_v4_ : &idle_v6_;
}

Result<std::unique_ptr<Socket>, NetError> UvRuntime::send_query(const UdpExchange& exchange) {
  std::unique_ptr<Socket> socket;
  if (SocketPool* pool = pool_for(exchange); pool != nullptr && !pool->empty()) {
    socket = std::move(pool->back());
    pool->pop_back();
  } else {
    auto opened = open_towards(exchange.server.address, Transport::udp);
    if (!opened) return opened.error();
    socket = std::make_unique<Socket>(loop_, std::move(*opened));
  }
  if (!send_datagram(*socket, exchange)) return error_of(errno);
  if (loop_.observer() != nullptr) loop_.observer()->on_query_sent();
  return socket;
}

/// Empty while the reply is still to come.
std::optional<NetStatus> UvRuntime::receive_reply(const Socket& socket, const UdpExchange& exchange) {
  SocketAddress from;
  const ssize_t size = ::recvfrom(socket.fd(), datagram_.data(), datagram_.size(), 0, from.get(), &from.size);
  if (size < 0) return errno == EAGAIN ? std::nullopt : std::optional<NetStatus>(error_of(errno));
  // Checked on connected sockets too: a reused one may still hold what its last peer sent.
  const Endpoint source = from.endpoint();
  const bool is_from_server = source.address == exchange.server.address &&
                              (exchange.reply_from_any_port || source.port == exchange.server.port);
  if (is_from_server && exchange.accept({datagram_.data(), static_cast<size_t>(size)})) return Done{};
  if (now() > exchange.deadline) return NetError::timed_out;
  return std::nullopt;
}

Task<NetStatus> UvRuntime::exchange(const UdpExchange& exchange) {
  // Sent back to back, the queries of one turn find the kernel's code in the CPU's cache.
  co_await loop_.end_of_turn();
  const Cancellation* cancellation = co_await CurrentCancellation();
  if (const auto objection = objection_to(exchange.server.address, *cancellation)) co_return *objection;
  auto sent = send_query(exchange);
  if (!sent) co_return sent.error();
  std::unique_ptr<Socket>& socket = *sent;
  std::optional<NetStatus> status;
  while (!status) {
    const Wake wake = co_await socket->readable(exchange.deadline);
    const bool is_given_up = wake == Wake::timed_out || wake == Wake::cancelled;
    if (is_given_up && loop_.observer() != nullptr) loop_.observer()->on_query_unanswered();
    if (wake != Wake::ready) co_return error_of(wake);
    status = receive_reply(*socket, exchange);
  }
  SocketPool* pool = pool_for(exchange);
  if (*status && pool != nullptr && pool->size() < max_idle_sockets && release_port(*socket)) {
    pool->push_back(std::move(socket));
  }
  co_return *status;
}

Task<Result<std::unique_ptr<Stream>, NetError>> UvRuntime::connect(Endpoint server, Instant deadline) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  if (const auto objection = objection_to(server.address, *cancellation)) co_return *objection;
  auto opened = open_towards(server.address, Transport::tcp);
  if (!opened) co_return opened.error();
  auto stream = std::make_unique<TcpStream>(loop_, std::move(*opened));
  const NetStatus status = co_await stream->connect(server, deadline);
  if (!status) co_return status.error();
  co_return std::unique_ptr<Stream>(std::move(stream));
}

}  // namespace rootwalk::net
