#pragma once

#include "tp2/files/config.h"
#include "tp2/node/zone_table.h"
#include "tp2/transfer/fetch.h"

namespace rootwalk::tp2 {

/// Keeps one zone's copy current, by its REFRESH, RETRY and EXPIRE.
class Secondary : Pinned {
 public:
  Secondary(const Client& client, ZoneTable& zones, SecondaryZone config, Framing framing);

  /// Until the runtime stops, or the zone is given up.
  Task<> run() { return keep_current().under(given_up_); }
  /// If this is the secondary of `origin`, it drops its copy and never touches the zone again.
  void give_up(const dns::Name& origin);

 private:
  Task<> keep_current();
  /// Whether the copy is now known to be current.
  Task<bool> refresh();
  Task<bool> transfer();
  Task<ZonePtr> load(std::string text);
  bool has_valid_copy() const { return copy_ && !zones_.is_awaited(origin_); }
  void note_contact();
  Duration wait_after(bool is_current);

  const Client& client_;
  ZoneTable& zones_;
  SecondaryZone config_;
  Framing framing_;
  /// It differs from the configured one only for `root`, which the copy may show to be a plain name.
  dns::Name origin_;
  /// Kept after it expires, for its timers.
  ZonePtr copy_;
  Cancellation given_up_;
  size_t bad_lines_ = 0;
  bool may_add_line_end_ = true;
  Duration first_copy_wait_ = 1s;
};

}  // namespace rootwalk::tp2
