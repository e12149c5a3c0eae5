#include "base/nearest.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/text.h"

namespace rootwalk {
namespace {

/// How many characters must be added, dropped, changed, or swapped with their neighbour.
size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<size_t> above;
  for (size_t i = 1; i <= from.size(); ++i) {
    const std::vector<size_t> two_above = std::exchange(above, row);
    row[0] = i;
    for (size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)});
      const bool is_swap = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
      if (is_swap) row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> nearest(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr size_t longest_word = 64;
  const std::string typed = to_lower(word.substr(0, longest_word));
  // Scores are in halves of an edit, so that being part of a candidate can rank between them.
  size_t best_score = 2 * std::min<size_t>(3, (typed.size() + 2) / 3) + 1;
  std::optional<std::string> best;
  for (const std::string& candidate : candidates) {
    size_t score = 2 * edit_distance(typed, candidate);
    if (typed.size() > 3 && candidate.find(typed) != std::string::npos) score = std::min<size_t>(score, 4);
    if (typed.size() > 3 && typed.starts_with(candidate)) score = std::min<size_t>(score, 4);
    if (typed.size() > 2 && candidate.starts_with(typed)) {
      score = std::min<size_t>(score, typed.size() > 3 ? 3 : 2);
    }
    if (score < best_score) best = candidate;
    best_score = std::min(best_score, score);
  }
  return best;
}

}  // namespace rootwalk
