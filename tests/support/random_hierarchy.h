#pragma once

#include <set>

#include "support/fake_internet.h"

namespace rootwalk::test {

/// A seeded tree of zones under a root at 1.0.0.1, with servers that have no glue, do not exist, are lame
/// or are dead; delegation cycles; and aliases that cross zones, dangle and loop.
class RandomHierarchy {
 public:
  RandomHierarchy(uint32_t seed, FakeInternet& net);

  dns::Question random_question();

  /// What a walk with no cache, no limits and no network makes of the zones. Empty if there is no answer.
  struct Expected {
    dns::Rcode rcode = dns::Rcode::no_error;
    Texts records;
  };
  std::optional<Expected> walk(dns::Question question) const;

 private:
  struct Zone {
    dns::Name origin;
    size_t parent = 0;
    std::string text;
    zone::RecordCatalog data;
  };

  size_t below(size_t bound) { return generator_() % bound; }
  dns::Name random_name();
  void add_server(size_t index);
  void add_hosts(Zone& zone);
  void find_reachable_zones();
  size_t zone_of(const dns::Name& name) const;
  bool has_working_server(size_t index) const;

  struct Host {
    dns::Name name;
    IpAddress address;
    /// The zone that it is a server of, and whether it answers for it.
    size_t zone;
    bool works;
    bool has_glue;
  };

  std::mt19937 generator_;
  std::vector<Zone> zones_;
  std::vector<Host> hosts_;
  size_t server_names_ = 0;
  std::set<size_t> reachable_{0};
};

}  // namespace rootwalk::test
