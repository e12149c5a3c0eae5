#pragma once

#include "audit/server.h"
#include "dnssec/denial.h"
#include "dnssec/signatures.h"

namespace rootwalk::audit {

/// What validation makes of one server's copy of the zone.
struct Validity {
  /// A signature that is valid, but near the end of its time.
  struct Expiry {
    dns::Question set;
    /// In seconds since 1970.
    int64_t date = 0;
  };

  /// Why its keys are not those that the parent vouches for.
  std::optional<TrustFault> of_keys;
  /// Of its other records and its denials, by its own keys.
  std::vector<TrustFault> of_data;
  /// The first.
  std::optional<Expiry> expiry;
  size_t iterations = 0;
  /// The server's share of the work was not enough for all its replies.
  bool is_incomplete = false;
};

/// Validates what one server said as a resolver would that had asked no other.
class CopyValidator {
 public:
  /// `keys` are the server's, and `allowance` is its share of `limits::validation_cost`.
  CopyValidator(const dns::RRset& keys, dnssec::Crypto& crypto, WallTime now, size_t allowance)
      : keys_(keys), crypto_(crypto), now_(now), allowance_(allowance) {}

  /// With no DS records to go by, the keys need only have signed themselves.
  Validity validate(const Server& server, const std::vector<dns::RRset>& ds_sets) &&;
  /// One reply, by keys that are trusted already.
  Validity validate(const Probe& probe) &&;

 private:
  bool can_afford(size_t cost);
  void validate_keys(const dns::RRset* ds);
  void validate_reply(const Probe& probe);
  std::optional<dnssec::Verified> validate_set(const dns::RRset& set);
  void prove(const Probe& probe, const std::function<dnssec::Proof(dnssec::ProofChain&)>& proof_in);
  void note_expiry(const dns::RRset& set, const dnssec::Verified& verified);

  const dns::RRset& keys_;
  dnssec::Crypto& crypto_;
  WallTime now_;
  size_t allowance_;
  Validity validity_;
};

}  // namespace rootwalk::audit
