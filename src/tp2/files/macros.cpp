#include "tp2/files/macros.h"

#include <fmt/format.h>

#include "base/text.h"

namespace rootwalk::tp2 {

Result<Done> Macros::define(std::string_view name, std::string_view value) {
  if (macros_.size() >= max_count && !has(name)) {
    return Error{fmt::format("over the limit of {} macros", max_count)};
  }
  // In `NS DEFAULT ns.@`, the value's own label is meant literally.
  macros_.erase(to_lower(name));
  auto expanded = expand_name(value);
  if (!expanded) return expanded.error();
  macros_[to_lower(name)] = {std::string(name), std::move(*expanded)};
  return Done{};
}

const Macros::Macro* Macros::find(std::string_view name) const {
  if (macros_.empty()) return nullptr;
  const auto found = macros_.find(to_lower(name));
  return found != macros_.end() ? &found->second : nullptr;
}

bool Macros::has(std::string_view name) const { return find(name) != nullptr; }

std::string_view Macros::expand_word(std::string_view word) const {
  const Macro* macro = find(word);
  return macro != nullptr ? macro->value : word;
}

/// A macro for a complete name can only end a name. In another letter case it can only be a domain
/// behind a host, since a host called `mail` is seldom the macro MAIL.
std::string_view Macros::expand_label(std::string_view label, bool is_first, bool is_last) const {
  const Macro* macro = find(label);
  if (macro == nullptr) return label;
  const bool is_complete = macro->value.ends_with('.') || macro->value.ends_with('@');
  const bool applies = macro->name == label ? is_last || !is_complete : is_complete && is_last && !is_first;
  return applies ? macro->value : label;
}

std::optional<std::string> Macros::namesake_in(std::string_view name) const {
  for (const std::string_view label : macros_.empty() ? std::vector<std::string_view>() : split(name, '.')) {
    const Macro* macro = find(label);
    if (macro != nullptr && macro->name != label && !parse_number<uint64_t>(macro->value)) return macro->name;
  }
  return std::nullopt;
}

Result<std::string> Macros::expand_name(std::string_view name) const {
  if (name.find('.') != std::string_view::npos && has(name)) return std::string(expand_word(name));
  std::string text;
  bool is_first = true;
  bool ends_in_macro_dot = false;
  for (const std::string_view label : split(name, '.')) {
    const std::string_view after(label.end(), name.end());
    std::string_view expanded = expand_label(
        label, is_first, after.empty() || (after == "." && has(label) && find(label)->name == label));
    // A value may bring its own dot at either end.
    if (!std::exchange(is_first, false)) {
      if (expanded.starts_with('.')) expanded.remove_prefix(1);
      if (!ends_in_macro_dot) text += '.';
    }
    text += expanded;
    ends_in_macro_dot = expanded.ends_with('.');
    if (text.size() > max_expansion) {
      return Error{fmt::format("{} expands past the limit of {} bytes", quote(name), max_expansion)};
    }
  }
  return text;
}

}  // namespace rootwalk::tp2
