#include "tp2/wire/entry.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::tp2 {
namespace {

constexpr std::array<std::string_view, 12> type_names{"SOASP",    "SOAADMIN",  "SOASERIAL", "SOAREFRESH",
                                                      "SOARETRY", "SOAEXPIRE", "NS",        "A",
                                                      "CNAME",    "MX",        "PTR",       "AXFR"};

std::optional<dns::Name> name_in(std::string_view text) {
  if (text.size() > 1 && text.starts_with('.')) text.remove_prefix(1);  // As other programs' files have it.
  auto name = dns::Name::parse(text);
  return name ? std::optional(std::move(*name)) : std::nullopt;
}

}  // namespace

std::string_view to_string(Type type) { return type_names.at(static_cast<size_t>(type)); }

std::optional<Type> parse_type(std::string_view text) {
  const auto* found = std::ranges::find_if(
      type_names, [&](std::string_view name) { return equals_ignoring_case(name, text); });
  if (found != type_names.end()) return static_cast<Type>(found - type_names.begin());
  return equals_ignoring_case(text, "SOADMIN") ? std::optional(Type::soa_admin) : std::nullopt;
}

std::string name_text(const dns::Name& name) {
  constexpr std::string_view reserved = ",;#@";
  std::string plain = name.to_absolute();
  if (plain.find_first_of(reserved) == std::string::npos) return plain;
  std::string text;
  for (const char c : plain) {
    if (c == ';') text.pop_back();  // Its master-file backslash.
    reserved.find(c) != std::string_view::npos ? append_escaped(text, c) : text.push_back(c);
  }
  return text;
}

std::optional<std::string> address_text(std::string_view value) {
  const auto endpoint = Endpoint::parse_with_localhost(value, 0);
  if (!endpoint) return std::nullopt;
  return endpoint->port != 0 ? endpoint->to_string() : endpoint->address.to_string();
}

bool is_field(std::string_view text) {
  const auto is_reserved = [](char c) {
    return static_cast<uint8_t>(c) <= ' ' || c == '\x7f' || c == ',' || c == ';';
  };
  return !text.empty() && text.size() <= UINT8_MAX && std::ranges::none_of(text, is_reserved);
}

std::optional<dns::Name> Entry::owner() const { return name_in(name); }

std::optional<dns::Name> Entry::target() const {
  return has_name_value(type) ? name_in(value) : std::nullopt;
}

void Entry::append_to(std::string& text) const {
  append_all(text, name, ' ', tp2::to_string(type), ' ', value, ' ', ttl);
  if (priority) append_number(text += ' ', *priority);
}

std::string Entry::to_string() const {
  std::string text;
  append_to(text);
  return text;
}

void order_sets(Entries& entries, size_t turn) {
  for (auto first = entries.begin(); first != entries.end();) {
    const auto last = std::find_if(first, entries.end(), [&](const Entry& entry) {
      return entry.type != first->type || !equals_ignoring_case(entry.name, first->name);
    });
    order_by_priority(first, last, turn);
    first = last;
  }
}

}  // namespace rootwalk::tp2
