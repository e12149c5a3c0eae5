#pragma once

#include "listen/dispatcher.h"
#include "support/fake_runtime.h"
#include "support/observed.h"
#include "support/testing.h"

namespace rootwalk::test {

/// Echoes a request: after a second if it starts with "slow". It throws at one that ends with "throw", and
/// has no reply to one that ends with "mute".
class EchoService final : public Service {
 public:
  explicit EchoService(Runtime& runtime) : runtime_(runtime) {}

  PendingReply handle(const Request& request, Bytes& reply) override {
    ++handled;
    if (request.wire.starts_with("slow")) return echo_later(Bytes(request.wire));
    reply = echo(request.wire);
    return std::nullopt;
  }
  Bytes refuse(const Request& request, std::string_view reason) override {
    return Bytes(request.wire).append(" refused: ").append(reason);
  }

  std::optional<Bytes> truncated(BytesView /*reply*/) const override { return "truncated"; }

  size_t handled = 0;
  size_t started = 0;

 private:
  static Bytes echo(BytesView wire) {
    if (wire.ends_with("throw")) throw std::runtime_error("broken");
    return wire.ends_with("mute") ? Bytes() : Bytes(wire);
  }

  Task<Bytes> echo_later(Bytes wire) {
    ++started;
    co_await runtime_.sleep(1s);
    co_return echo(wire);
  }

  Runtime& runtime_;
};

class Dispatching : public testing::Test {
 protected:
  ~Dispatching() override { runtime.stop(); }

  /// Made at first use, so that a test can change the limits before.
  listen::Dispatcher& dispatcher() {
    if (!dispatcher_) {
      dispatcher_.emplace(runtime, service, admission.emplace(limits), limits, activity, observed.events);
    }
    return *dispatcher_;
  }

  FakeRuntime runtime;
  EchoService service{runtime};
  listen::Limits limits;
  std::optional<listen::Admission> admission;
  listen::Activity activity;
  Observed observed{runtime};
  Texts replies;

 private:
  std::optional<listen::Dispatcher> dispatcher_;
};

}  // namespace rootwalk::test
