#include "tp2/files/survey.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::tp2 {

bool is_definition(const std::vector<std::string_view>& words) {
  return words.size() >= 2 && equals_ignoring_case(words[1], "DEFAULT");
}

Survey::Survey(std::string_view text) {
  Diagnostics ignored;
  LineScanner lines(text, {ignored, ""});
  for (Line line; lines.next(line);) {
    if (const auto words = words_before_comment(line.text); words.size() >= 3) note(line.number, words);
  }
}

void Survey::note(size_t line, const std::vector<std::string_view>& words) {
  if (is_definition(words)) return note_definition(line, words[0], words[2]);
  const auto type = parse_type(words[1]);
  if (type && is_soa(*type) && !soa_owner_) {
    soa_owner_ = words[0];
    soa_line_ = line;
  }
  if (type == Type::ptr) pointer_owners_.push_back(words[0]);
  if (!type || type == Type::a || type == Type::ptr || !words[0].ends_with('.')) return;
  const auto owner = dns::Name::parse(words[0]);
  if (owner && !common_ancestor_) common_ancestor_ = *owner;
  while (owner && !owner->is_within(*common_ancestor_)) common_ancestor_ = common_ancestor_->parent();
}

void Survey::note_definition(size_t line, std::string_view name, std::string_view value) {
  if (name != "@") {
    if (!macros_.has(name)) static_cast<void>(macros_.define(name, value));
  } else if (const auto parsed = parse_suffix(macros_.expand_word(value)); parsed && !suffix_) {
    suffix_ = *parsed;
    suffix_line_ = line;
  }
}

std::optional<dns::Name> Survey::stated_origin() const {
  const auto expanded = macros_.expand_name(soa_owner_.value_or("@"));
  if (!expanded || (!suffix_ && expanded->ends_with('@'))) return suffix_;
  const dns::Name base = suffix_.value_or(dns::Name());
  const auto owner = NameCompleter{base, base}.name(*expanded);
  return owner ? owner->name : suffix_;
}

dns::Name Survey::choose_origin(const std::optional<dns::Name>& given, DataSource source,
                                const FileReport& report) const {
  const std::optional<dns::Name> origin = given ? given : stated_origin();
  if (!origin) {
    dns::Name guess = common_ancestor_.value_or(dns::Name());
    report.warning(1, fmt::format("neither '@ DEFAULT' nor an SOA line names the zone; taking it to be {}",
                                  guess.to_absolute()));
    return guess;
  }
  // A transfer may have lost the `@` line. Then a root shows itself by delegating other names.
  const bool is_ordinary =
      (source == DataSource::transfer && !suffix_ ? common_ancestor_ : suffix_) == origin;
  return is_called_root(*origin) && !is_ordinary ? dns::Name() : *origin;
}

void Survey::warn_of_another_zone(const dns::Name& origin, const FileReport& report) const {
  const auto is_other = [&](const dns::Name& name) {
    return name != origin && !(origin.is_root() && is_called_root(name));
  };
  const auto warn = [&](size_t line, std::string_view what, const dns::Name& other) {
    report.warning(line, fmt::format("{} {}, but this file is loaded as the zone {}", what, other.to_string(),
                                     origin.to_string()));
  };
  // `@` may stand for a name above the zone, as a mere abbreviation.
  if (suffix_ && is_other(*suffix_) && !origin.is_within(*suffix_)) {
    return warn(suffix_line_, "'@' is", *suffix_);
  }
  const auto stated = stated_origin();
  if (soa_owner_ && stated && is_other(*stated)) warn(soa_line_, "the SOA is that of", *stated);
}

NameCompleter Survey::names(const std::optional<dns::Name>& given, DataSource source,
                            const FileReport& report) const {
  const dns::Name origin = choose_origin(given, source, report);
  if (given) warn_of_another_zone(origin, report);
  std::vector<std::string> owners;
  for (const std::string_view owner : pointer_owners_) {
    if (auto expanded = macros_.expand_name(owner)) owners.push_back(std::move(*expanded));
  }
  return {origin, suffix_.value_or(origin), look_reversed(owners, origin)};
}

}  // namespace rootwalk::tp2
