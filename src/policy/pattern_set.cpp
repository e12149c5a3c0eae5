#include "policy/pattern_set.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::policy {
namespace {

constexpr size_t key_size = sizeof(uint32_t);
// These two bound the work for one name.
constexpr size_t max_under_a_key = 16;
constexpr size_t max_unindexed = 2000;

/// `text` is a name between `|` and `^`. Taking the first place for each piece never loses a match.
bool matches(std::string_view pattern, std::string_view text) {
  size_t at = 0;
  for (bool starts_label = remove_prefix(pattern, "||"); !pattern.empty(); starts_label = false) {
    const std::string_view piece = pattern.substr(0, pattern.find('*'));
    at = text.find(piece, starts_label ? 1 : at);
    while (starts_label && at != std::string_view::npos && at > 1 && text[at - 1] != '.') {
      at = text.find(piece, at + 1);
    }
    if (at == std::string_view::npos) return false;
    at += piece.size();
    pattern.remove_prefix(std::min(piece.size() + 1, pattern.size()));
  }
  return true;
}

}  // namespace

Result<Done> PatternSet::add(const std::string& pattern) {
  if (pattern.starts_with('/')) {
    Result<Done> added = regexes_.add(pattern.substr(1, pattern.size() - 2));
    if (added) regex_texts_.push_back(pattern);
    return added;
  }
  if (pattern.size() > dns::Name::max_size) return Error{"is longer than a name may be"};
  if (indexed_.size() == max_patterns) {
    return Error{fmt::format("is over the limit of {} patterns in one list", max_patterns)};
  }
  std::pair<size_t, uint32_t> rarest(max_under_a_key, 0);
  for (size_t at = pattern.starts_with("||") ? 2 : 0; at + key_size <= pattern.size(); ++at) {
    if (pattern.find('*', at) < at + key_size) continue;
    rarest = std::min(rarest, {indexed_.count(get_u32(pattern, at)), get_u32(pattern, at)});
  }
  if (rarest.first < max_under_a_key) {
    indexed_.emplace(rarest.second, pattern);
  } else if (unindexed_.size() < max_unindexed) {
    unindexed_.push_back(pattern);
  } else {
    return Error{
        fmt::format("is over the limit of {} very short or similar patterns in one list", max_unindexed)};
  }
  return Done{};
}

std::vector<std::string_view> PatternSet::find(const dns::Name& name) const {
  std::vector<std::string_view> found;
  if (regex_texts_.empty() && indexed_.empty() && unindexed_.empty()) return found;
  std::string text = to_lower(name.to_string());
  for (const int number : regexes_.find(text)) found.emplace_back(regex_texts_[number]);
  std::ranges::replace_if(
      text, [](char c) { return c == '|' || c == '^'; }, '?');
  text = "|" + text + "^";
  for (const std::string& pattern : unindexed_) {
    if (matches(pattern, text)) found.emplace_back(pattern);
  }
  for (size_t at = 0; at + key_size <= text.size() && !indexed_.empty(); ++at) {
    for (auto [each, end] = indexed_.equal_range(get_u32(text, at)); each != end; ++each) {
      if (matches(each->second, text)) found.emplace_back(each->second);
    }
  }
  return found;
}

}  // namespace rootwalk::policy
