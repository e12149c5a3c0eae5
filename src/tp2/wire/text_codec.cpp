#include "tp2/wire/text_codec.h"

#include <fmt/format.h>

#include "base/text.h"

namespace rootwalk::tp2 {
namespace {

using Fields = std::vector<std::string_view>;

std::string_view flags_text(const Flags& flags) {
  constexpr std::array<std::string_view, 8> spellings{"", "A", "R", "R+A", "Q", "Q+A", "Q+R", "Q+R+A"};
  return spellings.at((flags.query ? 4 : 0) + (flags.recursive ? 2 : 0) + (flags.authoritative ? 1 : 0));
}

std::string_view asked_name(const Message& message) {
  return message.question ? message.question->text : std::string_view();
}
std::string_view asked_type(const Message& message) {
  return message.question ? to_string(message.question->type) : "";
}

std::string concise(const Message& message, std::string_view before_entry, Sections sections) {
  std::string text;
  text.reserve(160 + 56 * (message.values.size() + message.authorities.size() + message.extras.size()));
  append_all(text, message.id, ',', flags_text(message.flags), ',', static_cast<int>(message.code), ',',
             message.values.size(), ',', message.authorities.size(), ',', message.extras.size(), ';',
             asked_name(message), ',', asked_type(message), ';');
  for (const Entries* section : message.sections()) {
    if (section->empty() && sections == Sections::all) text += ';';
    for (const Entry& entry : *section) {
      if (!before_entry.empty()) text += before_entry;
      entry.append_to(text);
      text += &entry == &section->back() ? ';' : ',';
    }
  }
  return text;
}

/// Trimmed, and without the empty one after a last comma.
Fields comma_fields(std::string_view text) {
  Fields fields = split(text, ',');
  for (std::string_view& field : fields) field = trim(field);
  if (fields.back().empty()) fields.pop_back();
  return fields;
}

std::optional<Flags> parse_flags(std::string_view text) {
  Flags flags;
  for (const char c : text) {
    switch (to_lower(c)) {
      case 'q': flags.query = true; break;
      case 'r': flags.recursive = true; break;
      case 'a': flags.authoritative = true; break;
      case '+':
      case ' ': break;
      default: return std::nullopt;
    }
  }
  return flags;
}

std::optional<Entry> parse_entry(std::string_view text) {
  const Fields words = split_words(text);
  if (words.size() < 3 || words.size() > 5) return std::nullopt;
  const auto type = parse_type(words[1]);
  const auto ttl =
      parse_number<uint32_t>(words.size() > 3 ? words[3] : "0");  // Some echo a line that has none.
  const bool has_priority = words.size() == 5 && words[4] != "-1";
  const auto priority = has_priority ? parse_number<uint8_t>(words[4]) : std::nullopt;
  if (!type || !ttl || !is_field(words[0]) || !is_field(words[2]) || (has_priority && !priority)) {
    return std::nullopt;
  }
  return Entry{std::string(words[0]), *type, std::string(words[2]), *ttl, priority};
}

/// Sections are told by the counts, since implementations differ on where a `;` stands, and on what
/// follows the last.
Result<Done> read_sections(const Fields& parts, const std::array<uint8_t, 3>& counts, Message& message) {
  const size_t announced = size_t{counts[0]} + counts[1] + counts[2];
  Fields items;
  for (size_t index = 2; index < parts.size() && items.size() < announced; ++index) {
    for (const std::string_view item : comma_fields(parts[index])) items.push_back(item);
  }
  if (items.size() != announced) {
    return Error{fmt::format("the counts announce {} entries, but {} follow", announced, items.size())};
  }
  auto item = items.begin();
  for (size_t index = 0; index < counts.size(); ++index) {
    for (size_t left = counts[index]; left > 0; --left, ++item) {
      auto entry = parse_entry(*item);
      if (!entry) return Error{quote(*item) + " is not an entry"};
      message.sections()[index]->push_back(std::move(*entry));
    }
  }
  return Done{};
}

Result<Done> read_after_flags(const Fields& header, const Fields& parts, Message& message) {
  const auto code = parse_number<uint8_t>(header[2]);
  if (!code || *code > static_cast<uint8_t>(Code::unreadable)) {
    return Error{quote(header[2]) + " is not a response code"};
  }
  std::array<uint8_t, 3> counts{};
  for (size_t index = 0; index < counts.size(); ++index) {
    const auto count = parse_number<uint8_t>(header[3 + index]);
    if (!count) return Error{quote(header[3 + index]) + " is not a count"};
    counts[index] = *count;
  }
  if (!message.flags.query) message.code = Code{*code};
  if (!message.question && message.code != Code::unreadable) {
    return Error{quote(parts.size() > 1 ? parts[1] : "") + " is not a question: name,TYPE"};
  }
  // The handout has a query's code and counts ignored.
  return message.flags.query ? Done{} : read_sections(parts, counts, message);
}

}  // namespace

std::string to_text(const Message& message, Sections sections) { return concise(message, "", sections); }

std::string to_lines(const Message& message) { return concise(message, "\n", Sections::nonempty) + "\n"; }

std::string to_long_form(const Message& message) {
  std::string text = fmt::format(
      "# Header\nMESSAGE-ID = {}, FLAGS = {}, RESPONSE-CODE = {},\nN-VALUES = {}, N-AUTHORITIES = {}, "
      "N-EXTRA-VALUES = {};\n"
      "# Data: Query Info\nQUERY-INFO.NAME = {}, QUERY-INFO.TYPE = {};\n# Data: List of Response, "
      "Authorities and Extra Values\n",
      message.id, flags_text(message.flags), static_cast<int>(message.code), message.values.size(),
      message.authorities.size(), message.extras.size(), asked_name(message), asked_type(message));
  constexpr std::array<std::string_view, 3> labels{"RESPONSE-VALUES", "AUTHORITIES-VALUES", "EXTRA-VALUES"};
  for (size_t index = 0; index < labels.size(); ++index) {
    const Entries& section = *message.sections()[index];
    if (section.empty()) text += fmt::format("{} = (Null)\n", labels[index]);
    for (const Entry& entry : section) {
      text +=
          fmt::format("{} = {}{}\n", labels[index], entry.to_string(), &entry == &section.back() ? ';' : ',');
    }
  }
  return text;
}

Decoded from_text(std::string_view text) {
  while (text.ends_with('\0')) text.remove_suffix(1);  // C and Java programs send their buffer's padding.
  const Fields parts = split(text, ';');
  const Fields header = comma_fields(parts[0]);
  const Fields asked = parts.size() > 1 ? comma_fields(parts[1]) : Fields();
  const auto id = header.size() > 1 ? parse_number<uint16_t>(header[0]) : std::nullopt;
  const auto flags = id ? parse_flags(header[1]) : std::nullopt;

  Message message{.id = id.value_or(0), .flags = flags.value_or(Flags())};
  if (asked.size() == 2) message.question = Question::parse(asked[0], parse_type(asked[1]));
  const Result<Done> read =
      flags && header.size() == 6
          ? read_after_flags(header, parts, message)
          : Error{quote(parts[0]) + " is not a header: id,flags,code,values,authorities,extras"};
  if (read) return message;
  return Unreadable{read.error().message, message.id, message.question, flags && !flags->query};
}

}  // namespace rootwalk::tp2
