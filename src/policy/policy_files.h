#pragma once

#include <filesystem>

#include "policy/blocking.h"
#include "policy/local_zones.h"

namespace rootwalk::policy {

/// A `--group-block` or `--group-unblock` option.
struct GroupList {
  std::string group;
  std::filesystem::path source;
};

struct PolicyOptions {
  using Paths = std::vector<std::filesystem::path>;

  Paths hosts;
  Paths local_zones;
  /// These two, and the lists of groups, may hold URLs.
  Paths block;
  Paths unblock;
  Paths rpz;
  std::vector<GroupRange> groups;
  std::vector<GroupList> group_block;
  std::vector<GroupList> group_unblock;
  std::optional<dns::Name> local_domain;
  bool guards_rebinding = false;
  std::vector<dns::Name> rebind_allowed;
  bool answers_canaries = false;

  /// Each once, however many groups have it. They have no rules yet.
  std::vector<List> lists() const;
  bool has_subscriptions() const;
};

// `if_no_text` is what to make of a web page in place of a file.
LocalData load_local_data(const PolicyOptions& options, Diagnostics& diagnostics,
                          Severity if_no_text = Severity::error);
/// It leaves subscriptions without rules.
Blocking load_blocking(const PolicyOptions& options, Diagnostics& diagnostics,
                       Severity if_no_text = Severity::error);

}  // namespace rootwalk::policy
