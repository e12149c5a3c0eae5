#include "lab/lab.h"

#include <future>

namespace rootwalk::lab {

Lab::Lab(std::filesystem::path folder, uint16_t port)
    : folder_(std::move(folder)),
      plan_(LabPlan::load(folder_, diagnostics_)),
      port_(port),
      worker_({}, admission_, {log_}) {
  if (diagnostics_.error_count() > 0) throw std::runtime_error(diagnostics_.summary());
  for (net::Port& bound : bind_all()) {
    const IpAddress& address = bound.endpoint().address;
    port_ = bound.endpoint().port;
    services_[address] = &worker_.make<AuthorityService>(plan_.servers.at(address).zones);
    worker_.serve(bound, *services_[address]);
  }
  worker_.start();
}

std::vector<net::Port> Lab::bind_all() const {
  // A port that is free on the first address may be taken on another; then a new one is drawn.
  for (int draws_left = port_ == 0 ? 10 : 0;; --draws_left) {
    try {
      std::vector<net::Port> ports;
      for (const auto& [address, server] : plan_.servers) {
        ports.emplace_back(Endpoint{address, ports.empty() ? port_ : ports.front().endpoint().port}, 1);
      }
      return ports;
    } catch (const std::system_error&) {
      if (draws_left == 0) throw;
    }
  }
}

Result<Done> Lab::reload() {
  Diagnostics diagnostics;
  LabPlan fresh = LabPlan::load(folder_, diagnostics);
  if (diagnostics.error_count() > 0) return Error{diagnostics.summary()};
  for (const auto& [address, server] : fresh.servers) {
    if (!services_.contains(address)) {
      return Error{"the new address " + address.to_string() + " needs a restart"};
    }
  }
  plan_ = std::move(fresh);
  diagnostics_ = std::move(diagnostics);
  const auto replace = std::make_shared<std::packaged_task<void()>>([this] {
    for (const auto& [address, service] : services_) service->replace_zones(plan_.servers[address].zones);
  });
  std::future<void> replaced = replace->get_future();
  worker_.runtime().post([replace] { (*replace)(); });
  replaced.get();
  return Done{};
}

}  // namespace rootwalk::lab
