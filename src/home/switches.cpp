#include "home/switches.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"
#include "dns/presentation.h"
#include "home/state_lines.h"
#include "home/stored_time.h"

namespace rootwalk::home {
namespace {

constexpr std::string_view switches_mark = "rootwalk switches 1";

}  // namespace

Switches Switches::parse(std::string_view text, const FileReport& report) {
  Switches switches;
  read_state_lines(text, switches_mark, report, "rule or pause",
                   std::bind_front(&Switches::read_line, &switches));
  return switches;
}

/// `pause END [GROUP]`, `block NAME [END]` or `unblock NAME [END]`.
bool Switches::read_line(const std::vector<std::string_view>& words) {
  if (words.size() != 2 && words.size() != 3) return words.empty();
  const std::string_view third = words.size() == 3 ? words[2] : "";
  if (words[0] == "pause") {
    const std::optional<WallTime> end = parse_stored_time(words[1]);
    if (end) pause(std::string(third), *end);
    return end.has_value();
  }
  const Result<dns::Name> name = dns::Name::parse(words[1]);
  const std::optional<WallTime> end = parse_stored_time(third);
  return (words[0] == "block" || words[0] == "unblock") && name && (end || third.empty()) &&
         add({*name, words[0] == "block", end});
}

std::string Switches::to_text() const {
  std::string text = std::string(switches_mark) + "\n";
  for (const auto& [group, end] : pauses_) text += fmt::format("pause {} {}\n", stored_time(end), group);
  for (const auto& [name, blocks, end] : rules()) {
    text += fmt::format("{} {}{}\n", blocks ? "block" : "unblock", dns::to_master_text(name),
                        end ? " " + stored_time(*end) : "");
  }
  return text;
}

bool Switches::resume(const std::string& group) {
  return std::erase_if(pauses_, [&](const auto& each) { return group.empty() || each.first == group; }) > 0;
}

Result<Done> Switches::add(Rule rule) {
  if (rule.name.is_root()) return Error{"a rule needs a name other than the root"};
  rule.name = rule.name.lowercased();
  if (!rule.end) undo(rule.name);
  const std::pair key(rule.name.to_string(), rule.end.has_value());
  if (rules_.size() == max_rules && !rules_.contains(key)) {
    return Error{fmt::format("there are already {} such rules; move some to a list", max_rules)};
  }
  rules_[key] = std::move(rule);
  return Done{};
}

bool Switches::undo(const dns::Name& name) {
  const std::string text = name.lowercased().to_string();
  return rules_.erase({text, false}) + rules_.erase({text, true}) > 0;
}

bool Switches::expire(WallTime now) {
  return std::erase_if(pauses_, [now](const auto& each) { return each.second <= now; }) +
             std::erase_if(rules_,
                           [now](const auto& each) { return each.second.end && each.second.end <= now; }) >
         0;
}

std::vector<Switches::Rule> Switches::rules() const {
  std::vector<Rule> all;
  all.reserve(rules_.size());
  for (const auto& [key, rule] : rules_) all.push_back(rule);
  return all;
}

std::optional<WallTime> Switches::next_end() const {
  std::optional<WallTime> next;
  const auto consider = [&](WallTime end) { next = std::min(end, next.value_or(end)); };
  for (const auto& [group, end] : pauses_) consider(end);
  for (const auto& [key, rule] : rules_) {
    if (rule.end) consider(*rule.end);
  }
  return next;
}

void Switches::amend(policy::Blocking& blocking) const {
  blocking.pauses = pauses_;
  std::vector<dns::Name> blocked;
  std::vector<dns::Name> unblocked;
  for (const auto& [key, rule] : rules_) {
    if (rule.end || !rules_.contains({key.first, true})) {
      (rule.blocks ? blocked : unblocked).push_back(rule.name);
    }
  }
  using policy::List;
  blocking.lists.push_back(
      List::of_names("ctl block", policy::Tier::command, RuleAction::name_error, blocked));
  blocking.lists.push_back(List::of_names("ctl unblock", policy::Tier::command, RuleAction::pass, unblocked));
}

}  // namespace rootwalk::home
