#include "tp2/wire/codec.h"

#include <algorithm>

#include "base/text.h"
#include "tp2/wire/binary_codec.h"
#include "tp2/wire/text_codec.h"

namespace rootwalk::tp2 {
namespace {

constexpr size_t max_data_bits = 8 * 1024;
/// What the byte that the header ends in, and the closing zero bits, can add.
constexpr size_t binary_slack_bits = 13;

bool may_be_in_text(char byte) { return is_space(byte) || (byte >= ' ' && byte <= '~'); }

size_t digits_in(uint32_t number) { return number < 10 ? 1 : 1 + digits_in(number / 10); }

size_t text_bits(const Question& question) {
  return 8 * (question.text.size() + to_string(question.type).size() + 2);
}

size_t text_bits(const Entry& entry) {
  const size_t priority = entry.priority ? 1 + digits_in(*entry.priority) : 0;
  return 8 * (entry.name.size() + to_string(entry.type).size() + entry.value.size() + digits_in(entry.ttl) +
              priority + 4);
}

}  // namespace

Received decode(BytesView bytes) {
  if (starts_as_binary_query(bytes)) return {from_binary(bytes), Encoding::binary};
  Decoded text = from_text(bytes);
  if (text) return {std::move(text), Encoding::text};
  Decoded binary = from_binary(bytes);
  if (binary || (binary.error().is_response && !std::ranges::all_of(bytes, may_be_in_text))) {
    return {std::move(binary), Encoding::binary};
  }
  return {std::move(text), Encoding::text};
}

Bytes encode(const Message& message, Encoding encoding, Sections sections) {
  return encoding == Encoding::text ? to_text(message, sections) : to_binary(message);
}

void cut_to_fit(Message& message, Encoding encoding, Sections sections) {
  const auto bits_of = [&](const auto& item) {
    return encoding == Encoding::text ? text_bits(item) : binary_bits(item);
  };
  const size_t text_slack_bits = sections == Sections::all ? 8 * message.sections().size() : 0;
  size_t bits = (message.question ? bits_of(*message.question) : 0) +
                (encoding == Encoding::binary ? binary_slack_bits : text_slack_bits);
  for (Entries* section : message.sections()) {
    // Escapes can make a legal name longer than a field may be.
    std::erase_if(*section, [](const Entry& entry) {
      return entry.name.size() > UINT8_MAX || entry.value.size() > UINT8_MAX;
    });
    section->erase(
        std::ranges::find_if(*section,
                             [&](const Entry& entry) { return (bits += bits_of(entry)) > max_data_bits; }),
        section->end());
  }
}

}  // namespace rootwalk::tp2
