#pragma once

#include <atomic>

#include "base/runtime.h"
#include "dnssec/crypto.h"

namespace rootwalk::dnssec {

/// The bounds on validation, so that no zone can make it slow (RFC 9276; CVE-2023-50387 and 50868).
namespace bounds {

// For one request. A cold cache and a dozen aliases, each into another signed zone, take about 50 checks.
constexpr size_t signature_checks = 64;
constexpr size_t failed_checks = 16;
constexpr size_t hashes = 600;
// For one record set or reply.
constexpr size_t checks_of_a_set = 8;
constexpr size_t keys_with_one_tag = 4;
constexpr size_t ds_records = 8;
constexpr size_t proofs = 8;
constexpr size_t iterations = 100;

}  // namespace bounds

/// The work that one request has caused. Its checks may run on several threads at once.
struct Effort {
  std::atomic<size_t> signature_checks = 0;
  std::atomic<size_t> failed_checks = 0;
  std::atomic<size_t> hashes = 0;

  bool is_spent() const {
    return signature_checks > bounds::signature_checks || failed_checks >= bounds::failed_checks ||
           hashes > bounds::hashes;
  }
};

/// When a signature counts.
struct Validity {
  WallTime from;
  WallTime until;
};

/// All that the checks in this folder depend on, besides the records.
struct Checker {
  Crypto& crypto;
  Effort& effort;
  WallTime now;
  Support support{};
  /// How much later than `now` it may really be.
  Duration uncertainty{};
};

}  // namespace rootwalk::dnssec
