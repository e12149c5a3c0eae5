#pragma once

#include "model/answer.h"
#include "model/settings.h"
#include "zone/authority.h"

namespace rootwalk::policy {

/// The names that no other server should be asked about (RFC 6761, 6303). A stub or forward zone
/// overrides them. Under a root on loopback, which is a lab, the reverse tree is the lab's.
class LocalZones {
 public:
  explicit LocalZones(const Settings& settings);

  std::optional<Answer> answer(const dns::Question& question) const;

 private:
  void add(std::string_view origin, const dns::Records& records = {});

  const Settings& settings_;
  zone::RecordCatalog zones_;
  dns::Name discovery_zone_ = dns::known_name("resolver.arpa");
  /// The top-level domains of those zones, to turn other names away cheaply.
  std::vector<dns::Name> top_levels_;
};

}  // namespace rootwalk::policy
