#pragma once

#include "base/pinned.h"
#include "base/runtime.h"
#include "dns/message.h"

namespace rootwalk {

/// A copy of the root zone, which is asked in place of the root servers (RFC 8806).
class RootCopy : Pinned {
 public:
  virtual ~RootCopy() = default;

  virtual bool is_current(WallTime now) const = 0;
  /// What a root server would reply to a query with DO.
  virtual dns::Message reply_to(const dns::Question& question) const = 0;
  /// Up to four zones that it delegates.
  virtual std::vector<dns::Name> some_children() const = 0;
};

}  // namespace rootwalk
