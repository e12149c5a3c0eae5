#pragma once

#include "base/result.h"
#include "dns/edns.h"
#include "dns/message.h"

namespace rootwalk {

/// What the DNS says about a question, yes or no.
struct Answer {
  dns::Rcode rcode = dns::Rcode::no_error;
  /// Aliases in the order followed, then the data.
  dns::Records records;
  /// The SOA of a negative answer.
  dns::Records authority;

  /// How long all of it holds. Zero for a negative answer without SOA (RFC 2308 section 5).
  uint32_t lifetime(dns::Type asked) const;
  bool has(dns::Type asked) const;
  size_t alias_count() const;
  std::vector<IpAddress> addresses() const;
};

/// Why there is no answer, in the form that a client is told.
using Failure = dns::ExtendedError;

using Outcome = Result<Answer, Failure>;

}  // namespace rootwalk
