#pragma once

#include <thread>

#include "net/port.h"
#include "net/tcp_listener.h"
#include "net/uv_runtime.h"

namespace rootwalk::admin {

/// Throws an error that names the option.
inline Descriptor listen_for(std::string_view option, const Endpoint& endpoint) {
  try {
    return net::listen_tcp(endpoint);
  } catch (const std::system_error& error) {
    throw std::runtime_error("cannot serve " + std::string(option) + " on " + endpoint.to_string() + ": " +
                             error.code().message());
  }
}

/// Serves the connections of one socket on a thread of its own, so that no worker waits for them. It starts
/// at once, so it must be the last member of its owner.
class SideLoop : Pinned {
 public:
  using Handler = std::function<Task<>(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint client)>;

  SideLoop(Descriptor listening, net::OutboundRules rules, Handler handler)
      : runtime_(std::move(rules)),
        listener_(runtime_.loop(), std::move(listening),
                  [this, serve = std::move(handler)](std::unique_ptr<Stream> stream, const Endpoint& client) {
                    runtime_.spawn(serve(runtime_, std::move(stream), client));
                  }),
        thread_([this] {
          runtime_.spawn(listener_.run());
          runtime_.loop().run();
        }) {}
  ~SideLoop() {
    runtime_.post([this] { runtime_.loop().interrupt(); });
  }

  /// Runs `action` on the loop. Safe from any thread.
  void post(std::function<void(Runtime&)> action) {
    runtime_.post([this, posted = std::move(action)] { posted(runtime_); });
  }

 private:
  net::UvRuntime runtime_;
  net::TcpListener listener_;
  std::jthread thread_;
};

}  // namespace rootwalk::admin
