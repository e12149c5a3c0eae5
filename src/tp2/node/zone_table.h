#pragma once

#include "tp2/files/log.h"
#include "tp2/files/zone_data.h"
#include "zone/catalog.h"

namespace rootwalk::tp2 {

/// The zones that a server holds, as primary or secondary, and what they say.
class ZoneTable {
 public:
  ZoneTable(const Runtime& runtime, Log& log) : runtime_(runtime), log_(log) {}

  /// Makes a zone ours before there is a copy of it.
  void expect(const dns::Name& origin);
  void put(const ZonePtr& data, Instant valid_until = Instant::max());
  void remove(const dns::Name& origin);
  /// Drops the copies whose time is up.
  void expire();

  bool is_empty() const { return slots_.empty(); }
  /// The closest zone above the name, or null.
  ZonePtr closest(const dns::Name& name) const;
  /// Whether the name is in a zone of ours that has no valid copy.
  bool is_awaited(const dns::Name& name) const;
  /// Whether our data settles the name, so that no other server's word counts.
  bool is_authoritative_for(const dns::Name& name) const;
  /// A entries, glue too.
  Entries addresses_of(const dns::Name& name) const;

  struct Local {
    /// An answer, or a referral if the name is delegated. It lacks id and question.
    Message response;
    zone::Outcome outcome;
  };
  Local look_up(const Question& question) const;

 private:
  struct Slot {
    dns::Name origin;
    ZonePtr data;
    Instant valid_until = Instant::max();
  };

  const Slot* closest_slot(const dns::Name& name) const;
  zone::Finding<Datum> find(const Question& question) const;

  const Runtime& runtime_;
  Log& log_;
  std::vector<Slot> slots_;
  zone::Catalog<Datum> catalog_;
};

}  // namespace rootwalk::tp2
