#pragma once

#include <array>

#include "base/result.h"
#include "tp2/wire/entry.h"

namespace rootwalk::tp2 {

enum class Code : uint8_t { found, no_value, no_name, unreadable };

/// Which sections the text encoding writes. Programs that read by position need a `;` for an empty one.
enum class Sections : uint8_t { nonempty, all };

struct Flags {
  bool query = false;
  bool recursive = false;
  bool authoritative = false;

  bool operator==(const Flags&) const = default;
};

struct Question {
  /// As the asker wrote it, since a response echoes it.
  std::string text;
  dns::Name name;
  Type type = Type::a;

  static Question of(const dns::Name& name, Type type) { return {name_text(name), name, type}; }
  static std::optional<Question> parse(std::string_view name, std::optional<Type> type);
  /// Equal for questions that differ only in spelling.
  std::string key() const;

  bool operator==(const Question&) const = default;
};

struct Message {
  uint16_t id = 0;
  Flags flags;
  Code code = Code::found;
  /// Absent only in the response to a query that was unreadable.
  std::optional<Question> question;
  Entries values;
  Entries authorities;
  Entries extras;

  std::array<const Entries*, 3> sections() const { return {&values, &authorities, &extras}; }
  std::array<Entries*, 3> sections() { return {&values, &authorities, &extras}; }

  /// Whether this response only says that the server could not resolve the name.
  bool is_failure() const {
    return code == Code::no_value && !flags.authoritative && values.empty() && authorities.empty();
  }

  bool operator==(const Message&) const = default;
};

/// What says that resolution failed.
inline Message failure_response() { return {.code = Code::no_value}; }

/// A message that could not be decoded, and what of it could.
struct Unreadable {
  std::string cause;
  uint16_t id = 0;
  std::optional<Question> question;
  bool is_response = false;
};

using Decoded = Result<Message, Unreadable>;

}  // namespace rootwalk::tp2
