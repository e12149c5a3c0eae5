#pragma once

#include <algorithm>

#include "base/text.h"
#include "dns/message.h"
#include "model/rewrite.h"

namespace rootwalk::cache {

/// The key of a cache entry, built without allocating. The caches share one store, and so one size.
class Key {
 public:
  enum class Kind : char {
    reply,
    signed_reply,
    records,
    unchecked_records,
    additional,
    delegation,
    cut,
    failure,
    unchecked_failure
  };

  Key(Kind kind, BytesView wire_name, dns::Type type) : size_(wire_name.size() + 3) {
    bytes_[0] = static_cast<char>(kind);
    bytes_[1] = static_cast<char>(static_cast<uint16_t>(type) >> 8);
    bytes_[2] = static_cast<char>(type);
    std::ranges::transform(wire_name, &bytes_[3], [](char c) { return to_lower(c); });
  }
  Key(Kind kind, const dns::Question& question) : Key(kind, question.name.wire(), question.type) {}

  /// That of a ready reply. The view goes into the first byte, which the store does not hash.
  Key(Kind kind, ViewId view, BytesView wire_name, dns::Type type) : Key(kind, wire_name, type) {
    bytes_[0] = static_cast<char>(has_view | static_cast<int>(view) << 1 | static_cast<int>(kind));
  }

  BytesView bytes() const { return {bytes_.data(), size_}; }

  // The parts of a key's bytes.
  static Kind kind_in(BytesView key) {
    const uint8_t first = get_u8(key, 0);
    return static_cast<Kind>((first & has_view) != 0 ? first & 1 : first);
  }
  static dns::Question question_in(BytesView key) {
    return {dns::Name::from_wire(key.substr(3)).value(), dns::Type{get_u16(key, 1)}};
  }

 private:
  static constexpr int has_view = 0x80;
  static_assert(2 * max_views <= has_view);

  std::array<char, dns::Name::max_size + 3> bytes_;
  size_t size_;
};

}  // namespace rootwalk::cache
