#include "support/tp2_values.h"

#include <algorithm>

namespace rootwalk::test {

tp2::ZonePtr make_tp2_zone(std::string_view origin, std::string_view text) {
  std::string lines = "TTL DEFAULT 60\n" + std::string(text);
  std::ranges::replace(lines, '|', '\n');
  Diagnostics diagnostics;
  auto zone =
      std::make_shared<const tp2::ZoneData>(tp2::parse_data_file(lines, name(origin), {diagnostics, "test"}));
  if (diagnostics.error_count() > 0) throw std::invalid_argument(diagnostics.summary());
  return zone;
}

tp2::Question tp2_question(std::string_view text) {
  const auto words = split_words(text);
  return tp2::Question::parse(words.at(0), tp2::parse_type(words.at(1))).value();
}

Texts texts(const tp2::Entries& entries) {
  Texts lines;
  for (const tp2::Entry& entry : entries) lines.push_back(entry.to_string());
  return lines;
}

}  // namespace rootwalk::test
