#pragma once

#include <array>
#include <memory>

#include "base/pinned.h"
#include "base/runtime.h"
#include "tp2/files/data_file.h"
#include "zone/zone.h"

namespace rootwalk::tp2 {

/// The type that the shared look-up files an entry under. The SOA fields get private-use numbers.
dns::Type lookup_type(Type type);

/// An entry as the shared look-up holds it.
struct Datum {
  dns::Name name;
  dns::Type type;
  const Entry* entry;
  std::optional<dns::Name> points_at;
  /// How often its set was given out, which drives rotation.
  mutable size_t turn = 0;
  /// The A entries of its target, found at first use.
  mutable std::optional<std::vector<const Datum*>> addresses;

  const std::optional<dns::Name>& target() const { return points_at; }
};

/// One version of a zone.
class ZoneData : Pinned {
 public:
  explicit ZoneData(DataFile file);

  const dns::Name& origin() const { return tree_.origin(); }
  const zone::Zone<Datum>& tree() const { return tree_; }
  /// As the file had them, without defaults: what a transfer sends.
  const Entries& entries() const { return entries_; }

  /// Given, or the default.
  const Entry& soa(Type field) const { return soa_.at(static_cast<size_t>(field)); }
  uint64_t serial() const;
  /// The name under which the primary knows its SOASERIAL.
  const dns::Name& serial_owner() const { return serial_owner_; }
  /// SOAREFRESH, SOARETRY or SOAEXPIRE.
  Duration interval(Type field) const;

 private:
  Entries entries_;
  std::array<Entry, soa_types.size()> soa_;
  dns::Name serial_owner_;
  zone::Zone<Datum> tree_;
};

using ZonePtr = std::shared_ptr<const ZoneData>;

/// Larger, or wrapped around as RFC 1982 allows.
bool is_newer_serial(uint64_t candidate, uint64_t held);

}  // namespace rootwalk::tp2
