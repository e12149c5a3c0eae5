#pragma once

#include "dns/message.h"

namespace rootwalk::policy {

/// What monitors ask a server about itself, in class CH (RFC 4892).
struct Identity {
  // Each is empty if it is hidden.
  std::string version;
  std::string host;
  /// For a client that asks in EDNS (RFC 5001).
  std::string nsid;

  /// Empty if the question is not one of those, or its answer is hidden.
  std::optional<dns::Message> reply_to(const dns::Question& question) const;
};

}  // namespace rootwalk::policy
