#include "support/fake_runtime.h"

namespace rootwalk::test {
namespace {

/// One direction of a connection.
struct Channel {
  Bytes bytes;
  bool is_closed = false;
  std::shared_ptr<Promise<Done>> reader;
};

class PipeEnd final : public Stream {
 public:
  PipeEnd(FakeRuntime& runtime, std::shared_ptr<Channel> in, std::shared_ptr<Channel> out)
      : runtime_(runtime), in_(std::move(in)), out_(std::move(out)) {}

  ~PipeEnd() override {
    out_->is_closed = true;
    wake_peer();
  }

  Task<NetStatus> read(Bytes& buffer, Instant deadline) override {
    while (in_->bytes.empty()) {
      if (in_->is_closed) co_return NetError::closed;
      if (runtime_.is_stopping()) co_return NetError::stopping;
      if (runtime_.now() >= deadline) co_return NetError::timed_out;
      const auto woken = in_->reader = std::make_shared<Promise<Done>>();
      runtime_.after(deadline - runtime_.now(), [woken] { woken->set({}); });
      co_await woken->wait();
    }
    buffer += std::exchange(in_->bytes, {});
    co_return Done{};
  }

  Task<NetStatus> write(BytesView bytes, Instant /*deadline*/) override {
    out_->bytes += bytes;
    wake_peer();
    co_return Done{};
  }

 private:
  void wake_peer() {
    if (out_->reader) runtime_.after(1ms, [woken = out_->reader] { woken->set({}); });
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

Task<bool> FakeRuntime::sleep(Duration duration) {
  if (is_stopping_) co_return false;
  Promise<Done> woken;
  after(duration, [&woken] { woken.set({}); });
  co_await woken.wait();
  co_return !is_stopping_;
}

Task<NetStatus> FakeRuntime::exchange(const UdpExchange& exchange) {
  const IpAddress& address = exchange.server.address;
  if (is_stopping_) co_return NetError::stopping;
  if (faults.contains(address)) co_return faults.at(address);
  const Instant start = now_;
  const auto is_waiting = std::make_shared<bool>();
  if (exchange.reminder.at < exchange.deadline) {
    after(exchange.reminder.at - now_, [&exchange, waiting = std::weak_ptr(is_waiting)] {
      if (!waiting.expired()) exchange.reminder.action();
    });
  }
  std::vector<Packet> packets;
  if (udp.contains(address)) packets = udp.at(address)(exchange.query);
  for (const Packet& packet : packets) {
    if (start + packet.delay > exchange.deadline) break;
    co_await sleep(start + packet.delay - now_);
    if (exchange.accept(packet.bytes)) co_return Done{};
  }
  co_await sleep(exchange.deadline - now_);
  co_return is_stopping_ ? NetError::stopping : NetError::timed_out;
}

Task<Result<std::unique_ptr<Stream>, NetError>> FakeRuntime::connect(Endpoint server, Instant /*deadline*/) {
  if (is_stopping_) co_return NetError::stopping;
  if (!tcp.contains(server.address)) co_return NetError::unreachable;
  const auto up = std::make_shared<Channel>();
  const auto down = std::make_shared<Channel>();
  spawn(serve_connection(tcp.at(server.address), std::make_unique<PipeEnd>(*this, up, down)));
  co_return std::unique_ptr<Stream>(std::make_unique<PipeEnd>(*this, down, up));
}

void FakeRuntime::spawn(Task<> task) { detach(std::move(task)); }

Task<> FakeRuntime::offload(std::function<void()> work) {
  work();
  co_return;
}

}  // namespace rootwalk::test
