#pragma once

#include "lab/authority_service.h"
#include "lab/plan.h"
#include "listen/worker.h"

namespace rootwalk::lab {

/// A running offline hierarchy: authoritative servers on loopback addresses, all on one port.
class Lab : Pinned {
 public:
  /// Port 0 picks a free one. Throws on a bad file or a busy port.
  Lab(std::filesystem::path folder, uint16_t port);

  const LabPlan& plan() const { return plan_; }
  const std::vector<Diagnostic>& warnings() const { return diagnostics_.all(); }
  Endpoint root() const { return {plan_.root.value(), port_}; }

  /// Reads the files again, and returns once the servers have them. After any error the old data stays.
  Result<Done> reload();

 private:
  std::vector<net::Port> bind_all() const;

  std::filesystem::path folder_;
  Diagnostics diagnostics_;
  LabPlan plan_;
  uint16_t port_;
  listen::Admission admission_;
  observe::ServiceLog log_;
  std::map<IpAddress, AuthorityService*> services_;
  listen::Worker worker_;
};

}  // namespace rootwalk::lab
