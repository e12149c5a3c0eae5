#include "upstream/zone_load.h"

#include <utility>

#include "base/text.h"

namespace rootwalk::upstream {

ZoneLoad::Entry::Entry(ZoneLoad& load, const dns::Name& zone, const IpAddress& client) : load_(load) {
  Bytes key = to_lower(zone.wire());
  const std::lock_guard lock(load_.mutex_);
  zone_ = load_.zones_.try_emplace(std::move(key)).first;
  client_ = zone_->second.clients.try_emplace(client).first;
  ++zone_->second.all.open;
  ++client_->second.open;
  seek_place();
}

ZoneLoad::Entry::~Entry() {
  const std::lock_guard lock(load_.mutex_);
  for (Count* count : {&zone_->second.all, &client_->second}) {
    --count->open;
    if (has_place_) --count->with_place;
    if (has_sent_ && !is_stalled_ && count->strain > 0) --count->strain;
  }
  if (client_->second.open == 0) zone_->second.clients.erase(client_);
  if (zone_->second.all.open == 0) load_.zones_.erase(zone_);
}

void ZoneLoad::Entry::seek_place() {
  Count& all = zone_->second.all;
  Count& own = client_->second;
  has_place_ = own.with_place < (all.with_place < for_a_zone.places ? for_a_client.places : least_places);
  if (!has_place_) return;
  ++all.with_place;
  ++own.with_place;
}

bool ZoneLoad::Entry::take_paced_try(Instant now) {
  constexpr Duration burst = 100ms;
  Instant& own = client_->second.next_paced_try;
  Instant& all = zone_->second.all.next_paced_try;
  if (std::max(own, all) > now + burst) return false;
  own = std::max(own, now) + for_a_client.pace;
  all = std::max(all, now) + for_a_zone.pace;
  return true;
}

bool ZoneLoad::Entry::may_send(Instant now) {
  if (has_place_) return has_sent_ = true;
  const std::lock_guard lock(load_.mutex_);
  seek_place();
  const bool keeps_up =
      client_->second.strain < for_a_client.strain && zone_->second.all.strain < for_a_zone.strain;
  if (has_place_ || keeps_up || (!has_sent_ && take_paced_try(now))) return has_sent_ = true;
  if (has_sent_) add_strain();  // Its single try is overdue.
  return false;
}

/// It is capped, so that a zone which has recovered soon counts as that.
void ZoneLoad::Entry::add_strain() {
  if (std::exchange(is_stalled_, true)) return;
  size_t& own = client_->second.strain;
  size_t& all = zone_->second.all.strain;
  own = std::min(own + 2, 4 * for_a_client.strain);
  all = std::min(all + 2, 4 * for_a_zone.strain);
}

void ZoneLoad::Entry::note_stalled() {
  const std::lock_guard lock(load_.mutex_);
  add_strain();
}

}  // namespace rootwalk::upstream
