#pragma once

#include "dnssec/anchors.h"
#include "lab/authority.h"
#include "model/root_copy.h"

namespace rootwalk::home {

/// A copy of the root zone that has been validated whole: every signature, the NSEC chain, and any ZONEMD.
class RootZone final : public RootCopy {
 public:
  /// `fetched_at` starts the time after which its SOA record says that it expires.
  static Result<std::shared_ptr<const RootZone>> of(const dns::Records& records,
                                                    const dnssec::SharedAnchors& anchors, WallTime fetched_at,
                                                    WallTime now);

  bool is_current(WallTime now) const override { return validity_.from <= now && now < validity_.until; }
  dns::Message reply_to(const dns::Question& question) const override;
  std::vector<dns::Name> some_children() const override { return some_children_; }

  uint32_t serial() const { return serial_; }
  WallTime expires_at() const { return validity_.until; }

 private:
  lab::Authority authority_;
  dnssec::Validity validity_;
  uint32_t serial_ = 0;
  std::vector<dns::Name> some_children_;
};

}  // namespace rootwalk::home
