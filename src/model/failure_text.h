#pragma once

#include "dns/edns.h"
#include "model/failure.h"

/// Failures in words, for the client, the log and the trace.
namespace rootwalk {

/// Worded to follow the server: "timed out".
std::string describe(const Cause& cause);
std::string describe(const NetworkFault& fault);

/// "zone z: ns.z at 192.0.2.1 timed out"
std::string describe_cause_of(const Failure& failure);

constexpr std::string_view remark_on_cached_failure = "; this failure is held";

/// Its cause, and the remark if it is cached.
std::string describe(const Failure& failure);

dns::ExtendedError::Code extended_code_of(const Failure& failure);

}  // namespace rootwalk
