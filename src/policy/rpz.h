#pragma once

#include "policy/rule_table.h"

namespace rootwalk::policy {

/// Turns the records of one response policy zone into rules, one record at a time.
class RpzReader {
 public:
  /// What relative names stand under in a file without `$ORIGIN`, as most are published.
  static dns::Name default_origin() { return dns::known_name("_rpz"); }

  explicit RpzReader(RuleTable& table) : table_(table) {}

  /// The error says why the record cannot be used.
  Result<Done> add(const dns::Record& record, const dns::Name& origin, size_t line);

 private:
  Result<Effect> effect_of(const dns::Record& record) const;
  Result<Done> add_rule(const dns::Name& trigger, const Effect& effect, size_t line);

  RuleTable& table_;
  const dns::Name unnamed_ = default_origin();
  /// The owner of the SOA, or for want of that the first `$ORIGIN`.
  dns::Name apex_ = unnamed_;
};

/// Reads the labels in front of `rpz-ip`: a length, and then an address from its last part to its first.
std::optional<Prefix> parse_address_trigger(const std::vector<BytesView>& labels);

}  // namespace rootwalk::policy
