#include "tp2/wire/binary_codec.h"

#include <algorithm>
#include <span>

#include <fmt/format.h>

namespace rootwalk::tp2 {
namespace {

/// Indexed by the three-bit field.
constexpr std::array<Flags, 6> flag_codes{{{},
                                           {.query = true},
                                           {.recursive = true},
                                           {.authoritative = true},
                                           {.query = true, .recursive = true},
                                           {.recursive = true, .authoritative = true}}};

class BitWriter {
 public:
  BitWriter() { bytes_.reserve(256); }
  void put(uint64_t value, int bits) {
    pending_ = pending_ << bits | value;
    for (count_ += bits; count_ >= 8; count_ -= 8) put_u8(bytes_, pending_ >> (count_ - 8));
  }

  void put(std::string_view text) {
    put(text.size(), 8);
    // Whole bytes leave the count of pending bits as it is, so they can be shifted in place.
    const size_t start = bytes_.size();
    bytes_ += text;
    const int shift = count_;
    uint64_t pending = pending_;
    for (char& byte : std::span(bytes_).subspan(start)) {
      pending = pending << 8 | static_cast<uint8_t>(byte);
      byte = static_cast<char>(pending >> shift);
    }
    pending_ = pending;
  }

  /// Ends with one to eight zero bits.
  Bytes finish() {
    put(0, 8 - count_);
    return std::move(bytes_);
  }

 private:
  Bytes bytes_;
  uint64_t pending_ = 0;
  int count_ = 0;
};

/// Past the end it yields zeros, and remembers.
class BitReader {
 public:
  explicit BitReader(BytesView bytes) : rest_(bytes) {}

  uint32_t take(int bits) {
    for (; count_ < bits; count_ += 8) {
      is_overrun_ |= rest_.empty();
      pending_ = pending_ << 8 | (rest_.empty() ? 0 : get_u8(rest_, 0));
      rest_.remove_prefix(rest_.empty() ? 0 : 1);
    }
    count_ -= bits;
    return static_cast<uint32_t>(pending_ >> count_ & ((uint64_t{1} << bits) - 1));
  }

  std::string take_text() {
    std::string text(take(8), '\0');
    for (char& c : text) c = static_cast<char>(take(8));
    return text;
  }

  std::optional<Type> take_type() {
    const auto type = static_cast<Type>(take(4));
    return type <= Type::axfr && !is_overrun_ ? std::optional(type) : std::nullopt;
  }

  bool is_overrun() const { return is_overrun_; }
  bool has_only_padding() {
    const size_t left = 8 * rest_.size() + static_cast<size_t>(count_);
    return left <= 8 && take(static_cast<int>(left)) == 0;
  }

 private:
  BytesView rest_;
  uint64_t pending_ = 0;
  int count_ = 0;
  bool is_overrun_ = false;
};

std::optional<Entry> take_entry(BitReader& reader) {
  Entry entry{.name = reader.take_text()};
  const auto type = reader.take_type();
  entry.value = reader.take_text();
  entry.ttl = reader.take(32);
  if (reader.take(1) != 0) entry.priority = static_cast<uint8_t>(reader.take(8));
  if (!type || reader.is_overrun() || !is_field(entry.name) || !is_field(entry.value)) return std::nullopt;
  entry.type = *type;
  return entry;
}

}  // namespace

Bytes to_binary(const Message& message) {
  Flags flags = message.flags;
  flags.authoritative &= !flags.query;  // It means nothing in a query, and has no code.
  BitWriter writer;
  writer.put(message.id, 16);
  writer.put(static_cast<uint64_t>(std::ranges::find(flag_codes, flags) - flag_codes.begin()), 3);
  writer.put(static_cast<uint64_t>(message.code), 2);
  for (const Entries* section : message.sections()) writer.put(section->size(), 8);
  writer.put(message.question ? message.question->text : std::string_view());
  writer.put(message.question ? static_cast<uint64_t>(message.question->type) : 0, 4);
  for (const Entries* section : message.sections()) {
    for (const Entry& entry : *section) {
      writer.put(entry.name);
      writer.put(static_cast<uint64_t>(entry.type), 4);
      writer.put(entry.value);
      writer.put(entry.ttl, 32);
      writer.put(entry.priority ? 1 : 0, 1);
      if (entry.priority) writer.put(*entry.priority, 8);
    }
  }
  return writer.finish();
}

Decoded from_binary(BytesView bytes) {
  BitReader reader(bytes);
  Message message{.id = static_cast<uint16_t>(reader.take(16))};
  const uint32_t flag_code = reader.take(3);
  const auto code = static_cast<Code>(reader.take(2));
  const std::array counts{reader.take(8), reader.take(8), reader.take(8)};
  const std::string name = reader.take_text();
  message.question = Question::parse(name, reader.take_type());
  if (flag_code >= flag_codes.size()) {
    return Unreadable{fmt::format("{} is not a code for flags", flag_code), message.id, message.question};
  }
  message.flags = flag_codes[flag_code];
  // Any junk has some flags. It takes a question, or counts that could fit, to pass for a cut response.
  constexpr size_t most_entries = 1024 / 8;
  const bool is_cut_early =
      reader.is_overrun() && bytes.size() > 2 && counts[0] + counts[1] + counts[2] <= most_entries;
  const bool is_response = !message.flags.query && (message.question || is_cut_early);
  const auto unreadable = [&](std::string cause) {
    return Unreadable{std::move(cause), message.id, message.question, is_response};
  };
  if (!message.flags.query) message.code = code;
  if (reader.is_overrun() || (!message.question && (message.code != Code::unreadable || !name.empty()))) {
    return unreadable("the binary question is cut short or malformed");
  }

  for (size_t index = 0; index < counts.size() && !message.flags.query; ++index) {
    for (size_t left = counts[index]; left > 0; --left) {
      auto entry = take_entry(reader);
      if (!entry) return unreadable("a binary entry is cut short or malformed");
      message.sections()[index]->push_back(std::move(*entry));
    }
  }
  if (!reader.has_only_padding()) return unreadable("bytes follow the binary message");
  return message;
}

bool starts_as_binary_query(BytesView bytes) {
  if (bytes.size() < 4 || bytes[3] != 0) return false;
  const size_t flag_code = get_u8(bytes, 2) >> 5;
  return flag_code < flag_codes.size() && flag_codes[flag_code].query && (bytes[2] & 0x1f) == 0;
}

size_t binary_bits(const Question& question) { return 8 + 8 * question.text.size() + 4; }

size_t binary_bits(const Entry& entry) {
  return 8 * (2 + entry.name.size() + entry.value.size()) + 4 + 32 + (entry.priority ? 9 : 1);
}

}  // namespace rootwalk::tp2
