#pragma once

#include <span>

#include "base/runtime.h"
#include "dns/message.h"

namespace rootwalk::prefetch {

/// For names in lower case, and faster than `==`.
inline bool is_same(const dns::Question& left, const dns::Question& right) {
  return left.type == right.type && left.name.wire() == right.name.wire();
}

/// Which questions came in one client's visits to a page, and how often. Recent visits count for more.
class Followers {
 public:
  struct Limits {
    size_t questions;
    /// What is left of an earlier visit's weight after each new one.
    float decay;
    /// As many visits are assumed in which nothing came, since a few visits prove little.
    float doubt;
  };
  struct Follower {
    dns::Question question;
    float count = 0;
    Instant came_at;
  };

  explicit Followers(const Limits& limits) : limits_(limits) {}

  /// The names are in lower case.
  void add_visit(std::span<const dns::Question> asked, Instant at);

  /// The most frequent first.
  const std::vector<Follower>& all() const { return followers_; }
  float visits() const { return visits_; }
  /// That it comes in the next visit.
  double chance_of(const Follower& follower) const { return follower.count / (visits_ + limits_.doubt); }
  /// That anything does.
  double chance_of_any() const { return visits_ > 0 ? followed_visits_ / visits_ : 1; }
  size_t footprint() const;

 private:
  Limits limits_;
  std::vector<Follower> followers_;
  float visits_ = 0;
  float followed_visits_ = 0;
};

}  // namespace rootwalk::prefetch
