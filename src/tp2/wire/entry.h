#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/address.h"
#include "dns/name.h"

namespace rootwalk::tp2 {

/// Numbered as in the binary encoding.
enum class Type : uint8_t {
  soa_sp,
  soa_admin,
  soa_serial,
  soa_refresh,
  soa_retry,
  soa_expire,
  ns,
  a,
  cname,
  mx,
  ptr,
  axfr
};

inline constexpr std::array soa_types{Type::soa_sp,      Type::soa_admin, Type::soa_serial,
                                      Type::soa_refresh, Type::soa_retry, Type::soa_expire};

std::string_view to_string(Type type);
/// In any letter case. The handout's own SOADMIN is SOAADMIN.
std::optional<Type> parse_type(std::string_view text);

constexpr bool is_soa(Type type) { return type <= Type::soa_expire; }
constexpr bool has_name_value(Type type) {
  return type == Type::soa_sp || type == Type::soa_admin || type == Type::ns || type == Type::cname ||
         type == Type::mx || type == Type::ptr;
}

/// A complete name as TP2 writes it: the characters that its messages and files reserve are escaped.
std::string name_text(const dns::Name& name);

/// The value of an A entry in its plain form, `IP` or `IP:PORT`. Empty if it is no address.
std::optional<std::string> address_text(std::string_view value);

/// Whether the text can stand as a name or value in both encodings.
bool is_field(std::string_view text);

/// A line of a zone or a message. Both encodings carry its fields as text, so it keeps them so.
struct Entry {
  std::string name;
  Type type = Type::a;
  std::string value;
  uint32_t ttl = 0;
  std::optional<uint8_t> priority;

  /// Empty if malformed.
  std::optional<dns::Name> owner() const;
  std::optional<dns::Name> target() const;
  /// Lower goes first; an entry without a priority goes last.
  int rank() const { return priority ? *priority : 256; }

  /// `name TYPE value ttl[ priority]`
  void append_to(std::string& text) const;
  std::string to_string() const;

  bool operator==(const Entry&) const = default;
};

using Entries = std::vector<Entry>;

/// Sorts one set by priority. Each run of an equal priority from 128 to 255 is rotated by `turn`.
template <class Iterator, class EntryOf = std::identity>
void order_by_priority(Iterator first, Iterator last, size_t turn, EntryOf entry_of = {}) {
  constexpr int first_balancing = 128;
  const auto rank = [&](const auto& item) { return entry_of(item).rank(); };
  if (!std::ranges::is_sorted(first, last, {}, rank)) std::ranges::stable_sort(first, last, {}, rank);
  while (first != last && entry_of(*first).priority) {
    const auto end = std::find_if(first, last, [&](const auto& item) { return rank(item) != rank(*first); });
    const auto shift = static_cast<ptrdiff_t>(turn % static_cast<size_t>(end - first));
    if (rank(*first) >= first_balancing) std::rotate(first, first + shift, end);
    first = end;
  }
}

/// Orders each run of one name and type by priority.
void order_sets(Entries& entries, size_t turn);

}  // namespace rootwalk::tp2
