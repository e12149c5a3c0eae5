#pragma once

#include <vector>

#include "base/address.h"

/// What /proc says of the submission, to the first process of its namespaces.
namespace rootwalk::grade {

struct Usage {
  size_t threads = 0;
  /// Resident, in bytes.
  size_t memory = 0;
  /// Processor time. Only a change means anything, since processes come and go.
  size_t ticks = 0;
  /// Some process has, or waits for, a processor or a disk.
  bool is_running = false;

  static Usage now();
};

std::vector<Endpoint> bound_udp_sockets();

}  // namespace rootwalk::grade
