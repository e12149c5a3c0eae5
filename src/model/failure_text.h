#pragma once

#include "dns/edns.h"
#include "model/failure.h"

/// Failures in words, for the client, the log and the trace.
namespace rootwalk {

/// Worded to follow the server: "timed out".
std::string describe(const Cause& cause);
/// "zone z: ns.z at 192.0.2.1 timed out"
std::string describe(const Failure& failure);
dns::ExtendedError to_extended_error(const Failure& failure);

}  // namespace rootwalk
