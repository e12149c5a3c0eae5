#pragma once

#include "lab/authority_service.h"
#include "lab/plan.h"
#include "listen/worker.h"

namespace rootwalk::lab {

/// A running offline hierarchy: authoritative servers on loopback addresses, all on one port.
class Lab : Pinned {
 public:
  /// What its folder held at one time.
  struct Files {
    Diagnostics warnings;
    LabPlan plan;
  };

  /// Port 0 picks a free one. Throws on a bad file or a busy port.
  Lab(std::filesystem::path folder, uint16_t port);

  const Files& files() const { return files_; }
  Endpoint root() const { return {files_.plan.root.value(), port_}; }

  /// Reads the files again, and changes nothing.
  Result<Files> reread() const;
  /// Returns once the servers have them.
  void serve(Files files);

 private:
  std::vector<net::Port> bind_all() const;

  std::filesystem::path folder_;
  Files files_;
  uint16_t port_;
  listen::Admission admission_;
  observe::ServiceLog log_;
  std::map<IpAddress, AuthorityService*> services_;
  listen::Worker worker_;
};

}  // namespace rootwalk::lab
