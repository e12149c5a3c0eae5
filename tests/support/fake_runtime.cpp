#include "support/fake_runtime.h"
#include "base/scope_exit.h"

namespace rootwalk::test {
namespace {

/// One direction of a connection.
struct Channel {
  size_t capacity;
  Bytes bytes;
  bool is_closed = false;
  bool has_reader = true;
  std::shared_ptr<Wakeup> reader = std::make_shared<Wakeup>();
  std::shared_ptr<Wakeup> writer = std::make_shared<Wakeup>();
};

class PipeEnd final : public Stream {
 public:
  PipeEnd(FakeRuntime& runtime, std::shared_ptr<Channel> in, std::shared_ptr<Channel> out)
      : runtime_(runtime), in_(std::move(in)), out_(std::move(out)) {}

  ~PipeEnd() override {
    in_->has_reader = false;
    close(*out_);
  }

  Task<NetStatus> read(Bytes& buffer, Instant deadline) override {
    while (in_->bytes.empty()) {
      if (in_->is_closed) co_return NetError::closed;
      if (runtime_.now() >= deadline) co_return NetError::timed_out;
      const NetStatus status = co_await runtime_.wait(in_->reader, deadline);
      if (!status) co_return status;
    }
    buffer += std::exchange(in_->bytes, {});
    wake(in_->writer);
    co_return Done{};
  }

  Task<NetStatus> write(BytesView bytes, Instant deadline) override {
    while (out_->bytes.size() >= out_->capacity && !out_->is_closed) {
      if (runtime_.now() >= deadline) co_return NetError::timed_out;
      const NetStatus status = co_await runtime_.wait(out_->writer, deadline);
      if (!status) co_return status;
    }
    if (out_->is_closed) co_return NetError::closed;
    out_->bytes += bytes;
    wake(out_->reader);
    co_return Done{};
  }

  void shut_down() override {
    in_->bytes.clear();
    close(*in_);
    close(*out_);
  }

  void end_writing() override { close(*out_); }
  std::optional<size_t> unacknowledged() override {
    return out_->has_reader || out_->bytes.empty() ? std::optional<size_t>(0) : std::nullopt;
  }

 private:
  void close(Channel& channel) {
    channel.is_closed = true;
    wake(channel.reader);
    wake(channel.writer);
  }

  void wake(const std::shared_ptr<Wakeup>& wakeup) {
    runtime_.after(1ms, [wakeup] { wakeup->signal(); });
  }

  FakeRuntime& runtime_;
  std::shared_ptr<Channel> in_;
  std::shared_ptr<Channel> out_;
};

Task<> serve_connection(FakeRuntime::TcpServer server, std::unique_ptr<Stream> stream) {
  co_await server(*stream);
}

Detached detach(Task<> task) { co_await task; }

}  // namespace

bool FakeRuntime::step(Instant limit) {
  if (events_.empty() || events_.begin()->first > limit) return false;
  auto event = events_.extract(events_.begin());
  now_ = std::max(now_, event.key());
  event.mapped()();
  return true;
}

void FakeRuntime::advance(Duration duration) {
  const Instant end = now_ + duration;
  while (step(end)) {
  }
  now_ = end;
}

void FakeRuntime::stop() {
  is_stopping_ = true;
  while (step(Instant::max())) {
  }
}

Task<NetStatus> FakeRuntime::wait(std::shared_ptr<Wakeup> wakeup, Instant deadline) {
  if (is_stopping_) co_return NetError::stopping;
  const auto is_waiting = std::make_shared<bool>();
  after(std::min<Duration>(deadline - now_, 10'000h), [wakeup, waiting = std::weak_ptr(is_waiting)] {
    if (!waiting.expired()) wakeup->signal();
  });
  const bool was_signalled = co_await wakeup->wait();
  if (is_stopping_) co_return NetError::stopping;
  co_return was_signalled ? NetStatus(Done{}) : NetStatus(NetError::cancelled);
}

Task<bool> FakeRuntime::sleep(Duration duration) {
  const NetStatus status = co_await pause_until(now_ + duration);
  co_return static_cast<bool>(status);
}

Task<bool> FakeRuntime::wait_until(Instant deadline) {
  const auto wakeup = std::make_shared<Wakeup>();
  after(deadline - now_, [wakeup] { wakeup->signal(); });
  co_return co_await wakeup->wait();
}

Task<NetStatus> FakeRuntime::exchange(const UdpExchange& exchange) {
  const IpAddress& address = exchange.server.address;
  const Cancellation* cancellation = co_await CurrentCancellation();
  if (is_stopping_) co_return NetError::stopping;
  if (cancellation->is_requested()) co_return NetError::cancelled;
  if (faults.contains(address)) co_return faults.at(address);
  most_open_exchanges[address] = std::max(most_open_exchanges[address], ++open_exchanges_[address]);
  most_open_exchanges_in_all = std::max(most_open_exchanges_in_all, ++open_exchanges_in_all_);
  const ScopeExit close([this, server = address] {
    --open_exchanges_[server];
    --open_exchanges_in_all_;
  });
  const Instant start = now_;
  std::vector<Packet> packets;
  if (udp.contains(address)) packets = udp.at(address)(exchange.query);
  for (const Packet& packet : packets) {
    if (start + packet.delay > exchange.deadline) break;
    const NetStatus status = co_await pause_until(start + packet.delay);
    if (!status || exchange.accept(packet.bytes)) co_return status;
  }
  const NetStatus status = co_await pause_until(exchange.deadline);
  co_return status ? NetError::timed_out : status.error();
}

std::pair<std::unique_ptr<Stream>, std::unique_ptr<Stream>> FakeRuntime::make_pipe(size_t capacity) {
  const auto up = std::make_shared<Channel>(Channel{capacity});
  const auto down = std::make_shared<Channel>(Channel{capacity});
  return {std::make_unique<PipeEnd>(*this, up, down), std::make_unique<PipeEnd>(*this, down, up)};
}

Task<Result<std::unique_ptr<Stream>, NetError>> FakeRuntime::connect(Endpoint server, Instant /*deadline*/) {
  if (is_stopping_) co_return NetError::stopping;
  if (faults.contains(server.address)) co_return faults.at(server.address);
  if (!tcp.contains(server.address)) co_return NetError::unreachable;
  auto ends = make_pipe();
  spawn(serve_connection(tcp.at(server.address), std::move(ends.first)));
  co_return std::move(ends.second);
}

void FakeRuntime::spawn(Task<> task) { detach(std::move(task)); }

Task<> FakeRuntime::offload(std::function<void()> work) {
  ++offloads;
  work();
  co_return;
}

}  // namespace rootwalk::test
