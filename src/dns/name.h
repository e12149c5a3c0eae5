#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/address.h"
#include "base/bytes.h"
#include "base/result.h"

namespace rootwalk::dns {

/// A domain name. It keeps its letter case, and compares without it.
class Name {
 public:
  static constexpr size_t max_size = 255;
  static constexpr size_t max_label_size = 63;

  /// The root.
  Name() = default;

  /// Reads master-file text. A name without a final dot is relative to `origin`.
  static Result<Name> parse(std::string_view text, const Name& origin);
  static Result<Name> parse(std::string_view text) { return parse(text, Name()); }
  /// Reads the uncompressed name that `bytes` starts with.
  static std::optional<Name> from_wire(BytesView bytes);
  /// `labels`, leftmost first, in front of `suffix`. Empty if a label or the whole does not fit.
  static std::optional<Name> from_labels(const std::vector<BytesView>& labels, const Name& suffix);
  /// The name under in-addr.arpa or ip6.arpa that stands for `address`.
  static Name reverse_of(const IpAddress& address);

  BytesView wire() const { return long_ ? BytesView(*long_) : BytesView(short_.data(), short_size_); }
  bool is_root() const { return wire().size() == 1; }
  bool is_wildcard() const { return wire().starts_with("\1*"); }
  size_t label_count() const;
  std::vector<BytesView> labels() const;

  /// The root is its own parent.
  Name parent() const;
  /// The last `count` labels.
  Name suffix(size_t count) const;
  /// Whether this is `zone` or a name below it.
  bool is_within(const Name& zone) const;
  /// This name with its ancestor `from` replaced by `to`. Empty if that is too long.
  std::optional<Name> rebased(const Name& from, const Name& to) const;
  Name lowercased() const;

  /// Without the final dot, so the root is empty. Odd bytes are escaped as in master files.
  void append_to(std::string& text) const;
  /// For people: without the final dot, but the root is ".".
  std::string to_string() const;
  /// The same within a sentence, where the root is "the root".
  std::string in_words() const { return is_root() ? "the root" : to_string(); }
  /// With the final dot.
  std::string to_absolute() const;

  bool operator==(const Name& other) const;

 private:
  explicit Name(BytesView wire);

  // Most names fit in place, so that making and copying them does not allocate. Beside a long name
  // the short one stays the root, which is what a move then leaves behind.
  std::shared_ptr<const Bytes> long_;
  std::array<char, 39> short_{};
  uint8_t short_size_ = 1;
};

/// The size of the uncompressed name that `bytes` starts with, or 0 if there is none.
size_t wire_name_size(BytesView bytes);

/// A name that the program itself spells, and so cannot be malformed.
inline Name known_name(std::string_view text) { return *Name::parse(text); }

}  // namespace rootwalk::dns
