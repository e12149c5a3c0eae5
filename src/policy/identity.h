#pragma once

#include "dns/message.h"

namespace rootwalk::policy {

/// What monitors ask a server about itself, in class CH (RFC 4892).
struct Identity {
  std::string version;
  std::string host;

  /// Empty if the question is not one of those.
  std::optional<dns::Message> reply_to(const dns::Question& question) const;
};

}  // namespace rootwalk::policy
