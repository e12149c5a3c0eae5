#pragma once

#include <map>
#include <memory>

#include "model/delegation.h"

namespace rootwalk {

/// Where look-ups start: the root hints, and any stub and forward zones. A user's file may list many, so
/// none is searched for in turn, and copies share them until one is changed.
class Routes {
 public:
  Routes() = default;
  Routes(std::initializer_list<Delegation> routes);

  /// It replaces any other for its zone.
  void put(Delegation route);

  /// In the order given.
  const std::vector<Delegation>& all() const { return table_->all; }
  /// The route whose zone is closest above `name`, or null.
  const Delegation* closest_to(const dns::Name& name) const;

 private:
  struct Table {
    std::vector<Delegation> all;
    /// By the zone's name, in lower case.
    std::map<Bytes, size_t, std::less<>> places;
  };

  std::shared_ptr<Table> table_ = std::make_shared<Table>();
};

}  // namespace rootwalk
