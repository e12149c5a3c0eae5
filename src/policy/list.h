#pragma once

#include <filesystem>

#include "base/runtime.h"
#include "policy/rule_table.h"

namespace rootwalk::policy {

/// Whose word a list is. A rule beats all those of the tiers after its own.
enum class Tier : uint8_t {
  /// `ctl block` and `ctl unblock`.
  command,
  unblock_file,
  policy_zone,
  unblock_subscription,
  block_file,
  block_subscription,
  end
};

/// A block list, an unblock list or a response policy zone. Copies share the rules.
struct List {
  /// Its file or URL. Empty for rules that the resolver has made itself.
  std::string source;
  /// As clients are told it.
  std::string label;
  Tier tier = Tier::block_file;
  /// Those that it is for. Empty if it is for every client.
  std::set<std::string> groups;
  /// Null for a subscription that has no copy yet.
  std::shared_ptr<const RuleTable> rules;
  /// When the file was written, or the server last vouched for the copy.
  std::optional<WallTime> date;
  /// Why the last update failed. Empty if it did not.
  std::string fault;
  SharedHits hits = std::make_shared<std::atomic<uint64_t>>();
  bool outlasts_pauses = false;

  bool is_subscription() const {
    return tier == Tier::unblock_subscription || tier == Tier::block_subscription;
  }
  bool unblocks() const { return tier == Tier::unblock_file || tier == Tier::unblock_subscription; }
  size_t size() const { return rules ? rules->size() : 0; }

  /// One that blocks or lets pass these names, and all below them.
  static List of_names(std::string label, Tier tier, RuleAction action, const std::vector<dns::Name>& names);
};

bool is_url(std::string_view source);
/// A URL without what may be secret: its user, password and query. A path stays as it is.
std::string without_secrets(std::string source);

}  // namespace rootwalk::policy
