#pragma once

#include "net/socket.h"
#include "net/system_random.h"

namespace rootwalk::net {

struct OutboundRules {
  /// Nothing is ever sent to an address outside this set.
  AddressSet destinations = AddressSet::everything();
  /// Where traffic of each one's family leaves from. For any other, the kernel chooses.
  std::vector<IpAddress> sources;
};

/// The real world, through one libuv loop.
class UvRuntime final : public Runtime {
 public:
  explicit UvRuntime(OutboundRules rules = {}) : rules_(std::move(rules)) {}

  Loop& loop() { return loop_; }

  /// Runs the loop until the task, and any that it spawned, have ended.
  template <class T>
  T run(Task<T> task) {
    std::optional<T> result;
    std::exception_ptr exception;
    spawn(keep(std::move(task), result, exception));
    loop_.run();
    if (exception) std::rethrow_exception(exception);
    return std::move(*result);
  }

  Instant now() const override { return net::now(); }
  Duration time_asleep() const override;
  WallTime wall_clock() const override { return std::chrono::system_clock::now(); }
  uint32_t random(uint32_t bound) override;
  Task<bool> sleep(Duration duration) override;
  Task<bool> wait_until(Instant deadline) override;
  Task<NetStatus> exchange(const UdpExchange& exchange) override;
  Task<Result<std::unique_ptr<Stream>, NetError>> connect(Endpoint server, Instant deadline) override;
  void spawn(Task<> task) override { loop_.spawn(std::move(task)); }
  Task<> offload(std::function<void()> work) override { return loop_.offload(std::move(work)); }
  void post(std::function<void()> action) override { loop_.post(std::move(action)); }

 private:
  using SocketPool = std::vector<std::unique_ptr<Socket>>;

  template <class T>
  static Task<> keep(Task<T> task, std::optional<T>& result, std::exception_ptr& exception) {
    try {
      result.emplace(co_await task);
    } catch (...) {
      exception = std::current_exception();
    }
  }

  std::optional<NetError> objection_to(const IpAddress& destination, const Cancellation& cancellation) const;
  Result<Descriptor, NetError> open_towards(const IpAddress& destination, Transport transport);
  Result<std::unique_ptr<Socket>, NetError> send_query(const UdpExchange& exchange);
  std::optional<NetStatus> receive_reply(const Socket& socket, const UdpExchange& exchange);
  SocketPool* pool_for(const UdpExchange& exchange);

  OutboundRules rules_;
  Loop loop_;
  SystemRandom random_;
  SocketPool idle_v4_;
  SocketPool idle_v6_;
  Bytes datagram_ = Bytes(65535, '\0');
};

}  // namespace rootwalk::net
