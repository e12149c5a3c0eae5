#pragma once

#include <memory>
#include <string>

namespace rootwalk {

/// What a rule of a block list or a response policy zone does to an answer.
enum class RuleAction : uint8_t { pass, name_error, no_data, drop, local_data };

/// The rule that changed an answer.
struct Rewrite {
  RuleAction action = RuleAction::name_error;
  /// Its file and line, as `hosts.txt:812`.
  std::string place;
};

using SharedRewrite = std::shared_ptr<const Rewrite>;

}  // namespace rootwalk
