#pragma once

#include <set>

#include "dns/name.h"

namespace rootwalk::dns {

/// Names that each stand for all below them. A user's file may list many, so none is searched for in turn.
class ZoneSet {
 public:
  using Wires = std::set<Bytes, std::less<>>;

  void add(const Name& zone);
  /// The closest one that is the name or above it, in lower case.
  std::optional<Name> closest_to(const Name& name) const;
  /// In lower case.
  const Wires& wires() const { return wires_; }

 private:
  Wires wires_;
};

}  // namespace rootwalk::dns
