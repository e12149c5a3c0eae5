#pragma once

#include "cache/inventory.h"
#include "standard/shared_state.h"

/// What `rootwalk ctl` reads and changes of a running resolver. Any thread may call these.
namespace rootwalk::standard {

struct NameReport {
  bool is_local = false;
  /// The rule that matches the name itself, or else an alias, address or server that it was last seen with.
  std::optional<Rewrite> rule;
  /// It is the latter.
  bool is_indirect = false;
  std::vector<cache::CachedItem> items;
};

/// By the rules of that client's group.
NameReport report_on_name(SharedResolverState& state, const dns::Name& name, Instant now,
                          const IpAddress& client = {});

struct ZoneReport {
  struct Address {
    dns::Name server;
    /// Empty if none is known of the server.
    std::optional<Endpoint> endpoint;
    upstream::ServerReport report;
  };

  /// The closest that is known at or above the name.
  Delegation zone;
  std::vector<Address> addresses;
};

/// Empty if no route covers the name.
std::optional<ZoneReport> report_on_zone(SharedResolverState& state, const Runtime& runtime,
                                         const dns::Name& name);

/// Also ends the backoff from the names' servers, so that the next request asks them. Gives how many entries
/// it erased.
size_t flush(SharedResolverState& state, const Runtime& runtime, const cache::FlushScope& scope);

}  // namespace rootwalk::standard
