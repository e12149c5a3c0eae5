#pragma once

#include "model/answer.h"

namespace rootwalk {

/// The names that no server is asked about. They are facts about the network, unlike the rules of a block
/// list, so the look-ups of servers' addresses use them too.
class LocalNames {
 public:
  virtual ~LocalNames() = default;
  /// Empty if the name is not local.
  virtual std::optional<Answer> answer(const dns::Question& question) const = 0;

 protected:
  LocalNames() = default;
  LocalNames(const LocalNames&) = default;
  LocalNames(LocalNames&&) = default;
  LocalNames& operator=(const LocalNames&) = default;
  LocalNames& operator=(LocalNames&&) = default;
};

}  // namespace rootwalk
