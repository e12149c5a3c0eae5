#include "dns/name.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.h"

namespace rootwalk::dns {
namespace {

constexpr bool is_unprintable(char byte) { return byte <= ' ' || byte > '~'; }

constexpr std::array<bool, 256> needs_escape = [] {
  std::array<bool, 256> table{};
  for (size_t byte = 0; byte < table.size(); ++byte) table[byte] = is_unprintable(static_cast<char>(byte));
  for (const uint8_t byte : std::string_view(".\\;()")) table[byte] = true;
  return table;
}();

void append_label(std::string& text, BytesView label) {
  const auto is_escaped = [](uint8_t byte) { return needs_escape[byte]; };
  if (std::ranges::none_of(label, is_escaped)) {
    text += label;
    return;
  }
  for (const char byte : label) {
    if (is_unprintable(byte)) {
      append_escaped(text, byte);
      continue;
    }
    if (is_escaped(byte)) text += '\\';
    text += byte;
  }
}

}  // namespace

size_t wire_name_size(BytesView bytes) {
  for (size_t at = 0; at < bytes.size() && at < Name::max_size; at += 1 + get_u8(bytes, at)) {
    if (bytes[at] == 0) return at + 1;
    if (get_u8(bytes, at) > Name::max_label_size) break;
  }
  return 0;
}

Name::Name(BytesView wire) {
  if (wire.size() <= short_.size()) {
    short_size_ = static_cast<uint8_t>(wire.copy(short_.data(), wire.size()));
  } else {
    long_ = std::make_shared<const Bytes>(wire);
  }
}

Result<Name> Name::parse(std::string_view text, const Name& origin) {
  const auto bad = [&](std::string_view cause) {
    return Error{fmt::format("the name {} {}", quote(text), cause)};
  };
  if (text == ".") return Name();
  Bytes wire;
  bool absolute = false;
  std::string_view rest = text;
  do {
    const size_t start = wire.size();
    wire += '\0';
    while (!rest.empty() && rest.front() != '.') {
      const auto* special = std::ranges::find_if(rest, [](char c) { return c == '.' || c == '\\'; });
      wire.append(rest.data(), static_cast<size_t>(special - rest.begin()));
      rest = {special, rest.end()};
      if (!rest.starts_with('\\')) break;
      const auto byte = take_escaped(rest);
      if (!byte) return bad("has a broken \\ escape");
      wire += *byte;
    }
    const size_t length = wire.size() - start - 1;
    if (length == 0) return bad("has an empty label");
    if (length > max_label_size) return bad("has a label over 63 bytes");
    wire[start] = static_cast<char>(length);
    absolute = !rest.empty();
    if (absolute) rest.remove_prefix(1);
  } while (!rest.empty());

  wire += absolute ? Name().wire() : origin.wire();
  if (wire.size() > max_size) return bad("is over 255 bytes");
  return Name(wire);
}

std::optional<Name> Name::from_wire(BytesView bytes) {
  const size_t size = wire_name_size(bytes);
  if (size == 0) return std::nullopt;
  return Name(bytes.substr(0, size));
}

std::optional<Name> Name::from_labels(const std::vector<BytesView>& labels, const Name& suffix) {
  Bytes wire;
  for (const BytesView label : labels) {
    if (label.empty() || label.size() > max_label_size) return std::nullopt;
    put_u8(wire, label.size());
    wire += label;
  }
  return from_wire(wire += suffix.wire());
}

Name Name::reverse_of(const IpAddress& address) {
  std::string text = address.is_v4() ? "in-addr.arpa" : "ip6.arpa";
  for (const char byte : address.bytes()) {
    const auto octet = static_cast<uint8_t>(byte);
    text.insert(
        0, address.is_v4() ? fmt::format("{}.", octet) : fmt::format("{:x}.{:x}.", octet & 15, octet >> 4));
  }
  return known_name(text);
}

size_t Name::label_count() const {
  size_t count = 0;
  for (size_t at = 0; wire()[at] != 0; at += 1 + get_u8(wire(), at)) ++count;
  return count;
}

std::vector<BytesView> Name::labels() const {
  std::vector<BytesView> all;
  for (size_t at = 0; wire()[at] != 0; at += 1 + get_u8(wire(), at)) {
    all.push_back(wire().substr(at + 1, get_u8(wire(), at)));
  }
  return all;
}

Name Name::parent() const { return is_root() ? *this : Name(wire().substr(1 + get_u8(wire(), 0))); }

Name Name::suffix(size_t count) const {
  size_t at = 0;
  for (size_t left = label_count(); left > count; --left) at += 1 + get_u8(wire(), at);
  return Name(wire().substr(at));
}

bool Name::is_within(const Name& zone) const {
  size_t at = 0;
  while (wire().size() - at > zone.wire().size()) at += 1 + get_u8(wire(), at);
  return equals_ignoring_case(wire().substr(at), zone.wire());
}

std::optional<Name> Name::rebased(const Name& from, const Name& to) const {
  return from_wire(Bytes(wire().substr(0, wire().size() - from.wire().size())).append(to.wire()));
}

Name Name::lowercased() const { return Name(to_lower(wire())); }

void Name::append_to(std::string& text) const {
  for (size_t at = 0; wire()[at] != 0; at += 1 + get_u8(wire(), at)) {
    if (at != 0) text += '.';
    append_label(text, wire().substr(at + 1, get_u8(wire(), at)));
  }
}

std::string Name::to_string() const {
  std::string text = is_root() ? "." : "";
  append_to(text);
  return text;
}

std::string Name::to_absolute() const {
  std::string text;
  append_to(text);
  return text += '.';
}

bool Name::operator==(const Name& other) const { return equals_ignoring_case(wire(), other.wire()); }

}  // namespace rootwalk::dns
