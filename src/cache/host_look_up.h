#pragma once

#include "base/promise.h"

namespace rootwalk::cache {

/// Has the system find a host's address, IPv4 if it has one. The system may take long, and may ask this very
/// resolver, so that runs on a thread that nobody waits for.
Promise<Result<IpAddress>> look_up_host(std::string host);

}  // namespace rootwalk::cache
