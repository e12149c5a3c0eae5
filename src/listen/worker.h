#pragma once

#include <thread>

#include "listen/frontend.h"
#include "net/uv_runtime.h"

namespace rootwalk::listen {

/// A thread with an event loop. It is set up first and started after, so set-up needs no locks.
class Worker : Pinned {
 public:
  Worker(net::OutboundRules rules, Admission& admission, Limits limits, observe::Outputs outputs)
      : runtime_(std::move(rules)),
        admission_(admission),
        limits_(std::move(limits)),
        events_(runtime_, std::move(outputs)) {
    runtime_.loop().set_observer(events_);
  }
  ~Worker();

  net::UvRuntime& runtime() { return runtime_; }
  observe::EventSink& events() { return events_; }
  /// For its own thread.
  const Limits& limits() const { return limits_; }

  /// Makes an object that lives as long as the worker.
  template <class T, class... Arguments>
  T& make(Arguments&&... arguments) {
    auto made = std::make_shared<T>(std::forward<Arguments>(arguments)...);
    possessions_.push_back(made);
    return *made;
  }

  void serve(net::Port& port, Service& service, RawTcpHandler raw_tcp = {});
  /// Over `tls` or `https`.
  void serve_encrypted(net::Port& port, Service& service, Transport transport);

  void start();
  /// Runs `action` on the worker's thread, between two events, and waits for it. The worker must be running.
  void run(const std::function<void()>& action);
  // For its own thread, or before the start.
  void set_limits(const Limits& limits) { limits_ = limits; }
  void set_certificate(std::shared_ptr<const tls::Server> certificate) {
    certificate_ = std::move(certificate);
  }
  /// Gives the requests in flight a moment to finish, and then fails the rest. Does not wait.
  void stop();
  void join();

 private:
  Task<> drain();

  net::UvRuntime runtime_;
  Admission& admission_;
  Limits limits_;
  std::shared_ptr<const tls::Server> certificate_;
  observe::EventSink events_;
  Activity activity_;
  std::vector<std::shared_ptr<void>> possessions_;
  std::vector<std::unique_ptr<Frontend>> frontends_;
  std::thread thread_;
};

}  // namespace rootwalk::listen
