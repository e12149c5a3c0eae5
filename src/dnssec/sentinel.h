#pragma once

#include "dns/message.h"
#include "dnssec/anchors.h"

namespace rootwalk::dnssec {

/// A question by which a client learns whether its resolver trusts a root key (RFC 8509).
struct Sentinel {
  uint32_t key_tag = 0;
  bool expects_trust = false;

  /// Empty for any other question.
  static std::optional<Sentinel> in(const dns::Question& question);
  /// If not, a secure answer gives way to SERVFAIL.
  bool holds_for(const TrustAnchors& anchors) const;
};

}  // namespace rootwalk::dnssec
