#pragma once

#include <memory>
#include <mutex>

#include "base/pinned.h"
#include "dns/rrset.h"
#include "dns/zone_set.h"
#include "dnssec/checker.h"

namespace rootwalk::dnssec {

/// Where chains of trust start, and where validation is left out. The closest such zone above a name decides.
struct TrustAnchors {
  /// A DS set for each zone.
  dns::RRsets anchors;
  /// Negative anchors (RFC 7646). One outweighs an anchor of the same zone.
  dns::ZoneSet insecure;
  Support support;
  /// If set, the clock is not believed: a signature counts if it is valid at any time in this span.
  std::optional<Validity> assumed_time;

  void add(const dns::Name& zone, Bytes ds);
  /// Null if the name is not validated.
  const dns::RRset* above(const dns::Name& name) const;
  /// Null if the zone has none of its own, or is not validated.
  const dns::RRset* at(const dns::Name& zone) const;
  /// The same for two that validate alike, whatever order they were given in.
  Bytes identity() const;
};

/// Null if nothing is validated.
using SharedAnchors = std::shared_ptr<const TrustAnchors>;

/// The anchors in force. A request keeps those that it began with.
class AnchorStore : Pinned {
 public:
  explicit AnchorStore(SharedAnchors anchors = nullptr) : anchors_(std::move(anchors)) {}

  SharedAnchors get() const {
    const std::lock_guard lock(mutex_);
    return anchors_;
  }
  /// False if they validate as the present ones do, which then stay. For one thread only.
  bool replace(SharedAnchors anchors);

 private:
  mutable std::mutex mutex_;
  SharedAnchors anchors_;
};

}  // namespace rootwalk::dnssec
