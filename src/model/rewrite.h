#pragma once

#include <atomic>
#include <memory>
#include <string>

namespace rootwalk {

/// Tells apart the sets of clients that have the same rules. Zero is for those in no group.
enum class ViewId : uint8_t {};
/// A cache key has six bits for it.
constexpr size_t max_views = 64;

/// What a rule of a block list or a response policy zone does to an answer.
enum class RuleAction : uint8_t { pass, name_error, no_data, drop, local_data, tcp_only };

/// How many requests a list has blocked or redirected. All workers count in it.
using SharedHits = std::shared_ptr<std::atomic<uint64_t>>;

/// The rule that changed an answer.
struct Rewrite {
  RuleAction action = RuleAction::name_error;
  /// Its file and line, as `hosts.txt:812`.
  std::string place;
  /// Those of its list. Null if it is in none.
  SharedHits hits;
};

using SharedRewrite = std::shared_ptr<const Rewrite>;

}  // namespace rootwalk
