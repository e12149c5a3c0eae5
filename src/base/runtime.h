#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "base/address.h"
#include "base/bytes.h"
#include "base/pinned.h"
#include "base/result.h"
#include "base/task.h"

namespace rootwalk {

using namespace std::chrono_literals;
using Instant = std::chrono::steady_clock::time_point;
using Duration = std::chrono::steady_clock::duration;

inline double in_milliseconds(Duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}

enum class Transport : uint8_t { udp, tcp };

enum class NetError : uint8_t { timed_out, unreachable, no_route, forbidden, closed, exhausted, stopping };

/// What happened, worded to follow a server's address.
std::string_view describe(NetError error);

using NetStatus = Result<Done, NetError>;

/// A connected byte stream.
class Stream : Pinned {
 public:
  virtual ~Stream() = default;
  /// Appends at least one byte to `buffer`.
  virtual Task<NetStatus> read(Bytes& buffer, Instant deadline) = 0;
  virtual Task<NetStatus> write(BytesView bytes, Instant deadline) = 0;
};

/// Something to do if a wait is still going on at a certain time.
struct Reminder {
  Instant at = Instant::max();
  std::function<void()> action;
};

/// One datagram out, from a fresh random port, and the wait for the one that answers it.
struct UdpExchange {
  Endpoint server;
  BytesView query;
  Instant deadline;
  /// Sees each datagram from the server, and says whether it is the reply.
  std::function<bool(BytesView)> accept;
  bool reply_from_any_port = false;
  Reminder reminder;
};

/// All that protocol logic knows of the world. libuv implements it; tests script it.
class Runtime : Pinned {
 public:
  virtual ~Runtime() = default;

  virtual Instant now() const = 0;
  /// A uniform, unpredictable number below `bound`.
  virtual uint32_t random(uint32_t bound) = 0;
  /// False if the runtime is stopping.
  virtual Task<bool> sleep(Duration duration) = 0;
  virtual Task<NetStatus> exchange(const UdpExchange& exchange) = 0;
  virtual Task<Result<std::unique_ptr<Stream>, NetError>> connect(Endpoint server, Instant deadline) = 0;

  /// Starts a task that nobody awaits. The runtime outlives it.
  virtual void spawn(Task<> task) = 0;
  /// Runs long work, on another thread if there is one.
  virtual Task<> offload(std::function<void()> work) = 0;
  /// Runs `action` on the runtime's thread. The one method that other threads may call.
  virtual void post(std::function<void()> action) = 0;
};

}  // namespace rootwalk
