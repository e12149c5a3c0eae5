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
using WallTime = std::chrono::system_clock::time_point;
using Duration = std::chrono::steady_clock::duration;

/// A smaller change in `Runtime::time_asleep` may be an error of measurement.
constexpr Duration shortest_sleep = 1s;

inline double in_milliseconds(Duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}

enum class Transport : uint8_t { udp, tcp, tls, https };

constexpr bool is_encrypted(Transport transport) { return transport >= Transport::tls; }

/// In capitals.
std::string_view to_string(Transport transport);

enum class NetError : uint8_t {
  timed_out,
  unreachable,
  no_route,
  forbidden,
  closed,
  exhausted,
  cancelled,
  stopping,
  // Only over TLS.
  tls_failed,
  certificate_untrusted,
  certificate_unfit,
  certificate_expired,
  certificate_not_yet_valid,
  certificate_for_another_name,
  // Only over HTTPS.
  http2_failed,
  http_reset,
  http_redirect,
  http_not_found,
  http_refusal,
  http_server_error,
  http_other_content,
};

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
  /// Makes the waits in progress, and all later I/O, fail.
  virtual void shut_down() = 0;
  /// Tells the peer that nothing more will be written. Reading goes on.
  virtual void end_writing() = 0;
  /// How many written bytes the peer's host has yet to acknowledge. Empty once the peer has reset the
  /// connection, which it does by closing with bytes unread.
  virtual std::optional<size_t> unacknowledged() = 0;
};

/// One datagram out, from a fresh random port, and the wait for the one that answers it.
struct UdpExchange {
  Endpoint server;
  BytesView query;
  Instant deadline;
  /// Sees each datagram from the server, and says whether it is the reply. It may bring the deadline forward.
  std::function<bool(BytesView)> accept;
  bool reply_from_any_port = false;
};

/// All that protocol logic knows of the world. libuv implements it; tests script it. A wait fails at
/// once when its task is cancelled or the runtime stops, unless it says otherwise.
class Runtime : Pinned {
 public:
  virtual ~Runtime() = default;

  /// For durations and deadlines. It never goes back, and goes on while the machine sleeps.
  virtual Instant now() const = 0;
  /// How much of that time the machine has slept.
  virtual Duration time_asleep() const = 0;
  /// For dates, such as those of signatures.
  virtual WallTime wall_clock() const = 0;
  /// A uniform, unpredictable number below `bound`.
  virtual uint32_t random(uint32_t bound) = 0;
  /// False if it was cut short.
  virtual Task<bool> sleep(Duration duration) = 0;
  /// The deadline of another wait, so a runtime that stops keeps it. False if it was cancelled.
  virtual Task<bool> wait_until(Instant deadline) = 0;
  virtual Task<NetStatus> exchange(const UdpExchange& exchange) = 0;
  virtual Task<Result<std::unique_ptr<Stream>, NetError>> connect(Endpoint server, Instant deadline) = 0;

  /// Starts a task that nobody awaits. The runtime outlives it, and reports what it throws.
  virtual void spawn(Task<> task) = 0;
  /// Runs long work, on another thread if there is one. It is always awaited to its end.
  virtual Task<> offload(std::function<void()> work) = 0;
  /// Runs `action` on the runtime's thread. The one method that other threads may call.
  virtual void post(std::function<void()> action) = 0;
};

}  // namespace rootwalk
