#include "lab/lab.h"

namespace rootwalk::lab {

Lab::Lab(std::filesystem::path folder, uint16_t port)
    : folder_(std::move(folder)), port_(port), worker_({}, admission_, {}, {log_}) {
  files_.plan = LabPlan::load(folder_, files_.warnings);
  if (files_.warnings.error_count() > 0) throw std::runtime_error(files_.warnings.summary());
  for (net::Port& bound : bind_all()) {
    const IpAddress& address = bound.endpoint().address;
    port_ = bound.endpoint().port;
    services_[address] = &worker_.make<AuthorityService>(files_.plan.servers.at(address).zones);
    worker_.serve(bound, *services_[address]);
  }
  worker_.start();
}

std::vector<net::Port> Lab::bind_all() const {
  // A port that is free on the first address may be taken on another; then a new one is drawn.
  for (int draws_left = port_ == 0 ? 10 : 0;; --draws_left) {
    try {
      std::vector<net::Port> ports;
      for (const auto& [address, server] : files_.plan.servers) {
        ports.emplace_back(Endpoint{address, ports.empty() ? port_ : ports.front().endpoint().port}, 1);
      }
      return ports;
    } catch (const std::system_error&) {
      if (draws_left == 0) throw;
    }
  }
}

Result<Lab::Files> Lab::reread() const {
  Files fresh;
  fresh.plan = LabPlan::load(folder_, fresh.warnings);
  if (fresh.warnings.error_count() > 0) return Error{fresh.warnings.summary()};
  for (const auto& [address, server] : fresh.plan.servers) {
    if (!services_.contains(address)) {
      return Error{"the new address " + address.to_string() + " needs a restart"};
    }
  }
  return fresh;
}

void Lab::serve(Files files) {
  files_ = std::move(files);
  worker_.run([this] {
    for (const auto& [address, service] : services_) {
      service->replace_zones(files_.plan.servers[address].zones);
    }
  });
}

}  // namespace rootwalk::lab
