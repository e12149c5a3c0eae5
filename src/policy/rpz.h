#pragma once

#include "policy/rule_table.h"

namespace rootwalk::policy {

/// Turns the records of one response policy zone into rules, one record at a time.
class RpzReader {
 public:
  /// What relative names stand under in a file without `$ORIGIN`, as most are published.
  static dns::Name default_origin() { return dns::known_name("rpz"); }

  RpzReader(RuleTable& table, uint32_t rank) : table_(table), rank_(rank) {}

  /// The error says why the record cannot be used.
  Result<Done> add(const dns::Record& record, const std::string& file, size_t line);

 private:
  Result<Effect> effect_of(const dns::Record& record, const std::string& file) const;

  RuleTable& table_;
  uint32_t rank_;
  /// The owner of the SOA, once that has been read.
  dns::Name apex_ = default_origin();
};

/// Reads the labels in front of `rpz-ip`: a length, and then an address from its last part to its first.
std::optional<Prefix> parse_address_trigger(const std::vector<BytesView>& labels);

}  // namespace rootwalk::policy
