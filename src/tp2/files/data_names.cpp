#include "tp2/files/data_names.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::tp2 {
namespace {

bool is_octet(BytesView label) { return parse_number<uint8_t>(label).has_value(); }

/// Keeps a backslash only where it escapes an inner dot or starts three digits.
std::string without_stray_backslashes(std::string_view text) {
  std::string kept;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view next = text.substr(at + 1, 3);
    const bool is_escape = (next.size() > 1 && next.front() == '.') || (next.size() == 3 && is_octet(next));
    if (text[at] != '\\' || is_escape) kept += text[at];
  }
  return kept;
}

/// The name that reversed addresses hang from, if `zone` is part of a reverse tree.
std::optional<dns::Name> reverse_base(const dns::Name& zone) {
  dns::Name base = zone;
  while (!base.is_root() && is_octet(base.labels().front())) base = base.parent();
  if (base.is_root()) return std::nullopt;
  const std::string first = to_lower(base.labels().front());
  if (base != zone || first == "in-addr" || first == "inaddr") return base;
  if (first == "reverse" || first == "arpa") return dns::Name::from_labels({"in-addr"}, base);
  return std::nullopt;
}

/// One way to read an owner of four numbers.
struct Reading {
  /// Empty unless it lies in the zone.
  std::optional<dns::Name> owner;
  bool is_private = false;
};

struct WholeAddress {
  dns::Name written;
  Reading forwards;
  Reading reversed;
};

/// `labels` start with the address's last number.
Reading reading_of(const std::vector<BytesView>& labels, const dns::Name& zone) {
  Bytes octets;
  for (const BytesView label : labels) {
    octets.insert(0, 1, static_cast<char>(parse_number<uint8_t>(label).value()));
  }
  const auto base = reverse_base(zone);
  auto owner = base ? dns::Name::from_labels(labels, *base) : std::nullopt;
  if (owner && !owner->is_within(zone)) owner.reset();
  return {std::move(owner),
          AddressSet::loopback_and_private().contains(IpAddress::from_bytes(octets).value())};
}

std::optional<WholeAddress> whole_address(std::string_view text, const dns::Name& zone) {
  const auto written = dns::Name::parse(text.substr(0, text.find(':')));
  if (!written || !is_bare_address(*written)) return std::nullopt;
  const std::vector<BytesView> labels = written->labels();
  return WholeAddress{*written, reading_of({labels.rbegin(), labels.rend()}, zone), reading_of(labels, zone)};
}

/// 1 if it speaks for addresses in reverse, -1 if against, and 0 if it does not tell.
int vote_of(const WholeAddress& address) {
  const auto& [written, forwards, reversed] = address;
  if (forwards.owner && reversed.owner) return (reversed.is_private ? 1 : 0) - (forwards.is_private ? 1 : 0);
  if (forwards.owner) return -1;
  return reversed.owner && !forwards.is_private ? 1 : 0;
}

}  // namespace

Result<NameCompleter::Completed> NameCompleter::name(std::string_view text) const {
  if (text.ends_with("@.")) text.remove_suffix(1);
  const bool names_suffix = text.ends_with('@');
  if (names_suffix) {
    text.remove_suffix(text.ends_with(".@") ? 2 : 1);
    if (text.empty()) return Completed{suffix};
  }
  if (text.find('@') != std::string_view::npos) {
    return Error{"'@' can only end a name, and does not in " + quote(text)};
  }
  const bool has_leading_dot = text.size() > 1 && text.starts_with('.');
  if (has_leading_dot) text.remove_prefix(1);

  if (!names_suffix && !text.ends_with('.')) {
    const auto ends_in = [](const dns::Name& written, const dns::Name& end) {
      return !end.is_root() && written.is_within(end);
    };
    auto written = dns::Name::parse(text);
    if (written && (ends_in(*written, zone) || ends_in(*written, suffix))) {
      return Completed{std::move(*written), "has no final dot, but ends in the zone"};
    }
  }
  auto completed = dns::Name::parse(text, suffix);
  if (!completed) return completed.error();
  return Completed{std::move(*completed), has_leading_dot ? "starts with a dot" : ""};
}

Result<NameCompleter::Completed> NameCompleter::mailbox(std::string_view text) const {
  const std::string plain = without_stray_backslashes(text);
  const size_t at = plain.find('@');
  if (at == std::string::npos || plain.substr(at) == "@" || plain.substr(at) == "@.") return name(plain);

  std::string local = plain.substr(0, at);
  std::erase(local, '\\');
  const std::string_view host = std::string_view(plain).substr(at + 1);
  const auto domain =
      host.ends_with('@') ? name(host) : name(std::string(host) + (host.ends_with('.') ? "" : "."));
  if (!domain) return domain.error();
  auto whole = dns::Name::from_labels({local}, domain->name);
  if (!whole) return Error{quote(text) + " is not a mail address"};
  return Completed{std::move(*whole)};
}

Result<NameCompleter::Completed> NameCompleter::pointer_owner(std::string_view text) const {
  const auto address = whole_address(text, zone);
  if (!address) return name(text);
  const auto& [written, forwards, reversed] = *address;
  const std::string_view doubt = reversed.owner ? "could be an address written forwards or in reverse" : "";
  if (reversed.owner && are_addresses_reversed) return Completed{*reversed.owner, doubt};
  return forwards.owner ? Completed{*forwards.owner, doubt} : Completed{written};
}

bool look_reversed(const std::vector<std::string>& pointer_owners, const dns::Name& zone) {
  int votes = 0;
  for (const std::string& owner : pointer_owners) {
    if (const auto address = whole_address(owner, zone)) votes += vote_of(*address);
  }
  return votes > 0;
}

Result<dns::Name> parse_suffix(std::string_view text) {
  if (text.size() > 1 && text.starts_with('.')) text.remove_prefix(1);
  return dns::Name::parse(text);
}

bool is_bare_address(const dns::Name& name) {
  return name.label_count() == 4 && std::ranges::all_of(name.labels(), is_octet);
}

}  // namespace rootwalk::tp2
