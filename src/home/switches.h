#pragma once

#include "base/diagnostics.h"
#include "policy/blocking.h"

namespace rootwalk::home {

/// The pauses and rules that `ctl` and the page have set.
class Switches {
 public:
  static constexpr size_t max_rules = 10'000;

  /// It covers its name and all below.
  struct Rule {
    dns::Name name;
    bool blocks = true;
    /// Empty if it lasts.
    std::optional<WallTime> end;
  };

  /// Reads what `to_text` wrote. It is of use only if no error was added.
  static Switches parse(std::string_view text, const FileReport& report);
  std::string to_text() const;

  void pause(const std::string& group, WallTime end) { pauses_[group] = end; }
  /// For everyone, it ends the pauses of groups too. False if there was none.
  bool resume(const std::string& group);
  /// A rule with an end lies over a lasting one for the same name, which then counts again.
  Result<Done> add(Rule rule);
  /// False if the name has none.
  bool undo(const dns::Name& name);
  /// False if nothing has ended.
  bool expire(WallTime now);

  const std::map<std::string, WallTime>& pauses() const { return pauses_; }
  /// By name.
  std::vector<Rule> rules() const;
  std::optional<WallTime> next_end() const;
  void amend(policy::Blocking& blocking) const;

 private:
  bool read_line(const std::vector<std::string_view>& words);

  std::map<std::string, WallTime> pauses_;
  /// By the name's text, and whether it has an end.
  std::map<std::pair<std::string, bool>, Rule> rules_;
};

}  // namespace rootwalk::home
