#pragma once

#include "policy/blocking.h"
#include "policy/identity.h"
#include "policy/local_zones.h"
#include "standard/dns64.h"
#include "standard/server_cookies.h"

namespace rootwalk::standard {

/// The rules of one group of clients.
struct View {
  ViewId id{};
  policy::Filter filter;
};

/// What is done to replies, whatever their view.
struct ReplyOptions {
  policy::Identity identity;
  ServerCookies cookies;
  bool rotates = true;
  std::optional<Dns64> dns64;
};

/// How names are answered: all of a resolver that a reload replaces, but for the trust anchors. Each worker
/// has a copy, and replaces it between two events, so reading it takes no lock.
class Rules {
 public:
  explicit Rules(Settings chosen, policy::LocalData own = {}, const policy::Blocking& blocking = {},
                 ReplyOptions replying = {});

  /// That of the group with the narrowest range around the client. The unspecified address, which stands for
  /// no client, is in no group.
  const View& view_of(const IpAddress& client) const {
    for (const auto& [range, view] : ranges_) {
      if (range.contains(client) && !client.is_unspecified()) return views_[view];
    }
    return views_.front();
  }

  /// With the same settings and local names.
  Rules without_blocking() const;

  Settings settings;
  policy::LocalZones local_zones;
  /// Null if it is off.
  std::shared_ptr<const policy::RebindGuard> rebind_guard;
  ReplyOptions replies;

 private:
  std::vector<View> views_;
  /// Each with the index of its view, the narrowest first.
  std::vector<std::pair<Cidr, size_t>> ranges_;
};

}  // namespace rootwalk::standard
