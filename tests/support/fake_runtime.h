#pragma once

#include <map>
#include <random>

#include "base/runtime.h"
#include "base/wakeup.h"

namespace rootwalk::test {

/// A scripted network and a clock that jumps to the next event, so that a day takes microseconds.
class FakeRuntime final : public Runtime {
 public:
  struct Packet {
    Bytes bytes;
    Duration delay = 1ms;
  };

  using UdpServer = std::function<std::vector<Packet>(BytesView query)>;
  using TcpServer = std::function<Task<>(Stream& stream)>;

  /// An address with no server is silent on UDP and unreachable on TCP.
  std::map<IpAddress, UdpServer> udp;
  std::map<IpAddress, TcpServer> tcp;
  /// Sending to these fails at once.
  std::map<IpAddress, NetError> faults;
  /// The most UDP exchanges that have waited for an address at once.
  std::map<IpAddress, size_t> most_open_exchanges;
  size_t most_open_exchanges_in_all = 0;
  /// How often work was meant for another thread.
  size_t offloads = 0;
  /// How far the wall clock is ahead.
  Duration clock_error{};

  /// Ends all waits, so that the tasks that are left unwind.
  void stop();
  ~FakeRuntime() override { stop(); }

  /// Runs events until the task ends.
  template <class T>
  T run(Task<T> task) {
    std::optional<T> result;
    spawn(store(std::move(task), result));
    while (!result) {
      if (!step(Instant::max())) throw std::logic_error("the task waits for nothing");
    }
    return std::move(*result);
  }

  void advance(Duration duration);
  /// The machine sleeps: time passes, and no event runs.
  void suspend(Duration duration) {
    now_ += duration;
    time_asleep_ += duration;
  }
  void after(Duration delay, std::function<void()> action) {
    events_.emplace(now_ + delay, std::move(action));
  }
  /// Waits for `wakeup`, or until the deadline. The error says what else ended the wait.
  Task<NetStatus> wait(std::shared_ptr<Wakeup> wakeup, Instant deadline);
  /// The two ends of a new connection.
  std::pair<std::unique_ptr<Stream>, std::unique_ptr<Stream>> make_pipe(size_t capacity = SIZE_MAX);

  Instant now() const override { return now_; }
  Duration time_asleep() const override { return time_asleep_; }
  WallTime wall_clock() const override { return WallTime(now_.time_since_epoch() + clock_error); }
  uint32_t random(uint32_t bound) override {
    return static_cast<uint32_t>(generator_() % std::max(bound, 1U));
  }
  Task<bool> sleep(Duration duration) override;
  Task<bool> wait_until(Instant deadline) override;
  Task<NetStatus> exchange(const UdpExchange& exchange) override;
  Task<Result<std::unique_ptr<Stream>, NetError>> connect(Endpoint server, Instant deadline) override;
  /// An exception in the task ends the test program, so that none goes unseen.
  void spawn(Task<> task) override;
  Task<> offload(std::function<void()> work) override;
  void post(std::function<void()> action) override { after({}, std::move(action)); }

 private:
  template <class T>
  static Task<> store(Task<T> task, std::optional<T>& result) {
    result.emplace(co_await task);
  }

  bool step(Instant limit);
  Task<NetStatus> pause_until(Instant time) { return wait(std::make_shared<Wakeup>(), time); }

  Instant now_ = Instant(1h);
  Duration time_asleep_{};
  std::multimap<Instant, std::function<void()>> events_;
  std::map<IpAddress, size_t> open_exchanges_;
  size_t open_exchanges_in_all_ = 0;
  std::mt19937 generator_{1};
  bool is_stopping_ = false;
};

}  // namespace rootwalk::test
