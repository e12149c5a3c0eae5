#pragma once

#include <map>

#include "support/values.h"
#include "tp2/files/config.h"
#include "tp2/files/log.h"

namespace rootwalk::test {

/// Keeps "address data" for each entry.
class MemoryLog final : public tp2::Log {
 public:
  std::map<tp2::Event, Texts> entries;

  void write(tp2::Event event, const dns::Name* /*subject*/, std::string address,
             std::string_view data) override {
    entries[event].push_back(address.append(" ").append(data));
  }
};

/// Data-file lines, split at newlines or `|`. The default TTL is 60.
tp2::ZonePtr make_tp2_zone(std::string_view origin, std::string_view text);
/// "a.z. MX"
tp2::Question tp2_question(std::string_view text);
Texts texts(const tp2::Entries& entries);

}  // namespace rootwalk::test
