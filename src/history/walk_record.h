#pragma once

#include "history/request_record.h"
#include "trace/trust_report.h"
#include "trace/walk.h"

namespace rootwalk::history {

/// One look-up that went to servers. Several requests may have waited for it, or none.
struct WalkRecord {
  /// What can be searched without unpacking the hops.
  struct Head {
    WalkId id{};
    Instant began_at;
    Instant ended_at;
    /// How long Redis was awaited before it began.
    Duration waited_for_redis{};
    dns::Question question;
    /// The zone that it failed in, or else the last that it asked.
    dns::Name zone;
    /// In words. Empty if it did not fail.
    std::string failure;
    /// The failure is the zone's, and not that a name is missing or that the resolver gave up.
    bool blames_zone = false;
    /// It skipped validation, as its client asked with CD.
    bool is_unchecked = false;
    /// No client had asked for it.
    bool is_speculative = false;

    /// `failure` is null if there is none.
    static Head of(const trace::Walk& walk, const Failure* failure);

    Duration took() const { return ended_at - began_at; }
    bool has_failed() const { return !failure.empty(); }
  };

  Head head;
  std::vector<trace::Hop> hops;
  std::optional<trace::TrustReport> trust;

  /// It takes the parts, so that a walk need not be copied to be recorded.
  static void pack(Bytes& packed, const Head& head, const trace::Walk& walk);
  static Head unpack_head(BytesView packed);
  static WalkRecord unpack(BytesView packed);
};

}  // namespace rootwalk::history
