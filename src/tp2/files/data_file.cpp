#include "tp2/files/data_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "base/text_file.h"
#include "tp2/files/data_rules.h"
#include "tp2/files/survey.h"

namespace rootwalk::tp2 {
namespace {

using Words = std::vector<std::string_view>;

constexpr uint32_t fallback_ttl = 3600;

bool is_usual_in_a_name(char c) {
  return is_digit(c) || is_letter(c) || std::string_view("-_.*/@\\").find(c) != std::string_view::npos;
}

class DataParser {
 public:
  DataParser(Macros macros, const NameCompleter& names, const FileReport& report)
      : macros_(std::move(macros)), names_(names), report_(report), file_{names.zone} {}

  DataFile parse(std::string_view text) {
    LineScanner lines(text, report_);
    for (Line line; lines.next(line);) {
      const Words words = words_before_comment(line.text);
      if (words.empty()) continue;
      line_ = line.number;
      const Result<Done> done = is_definition(words) ? define(words) : add_entry(words);
      if (!done) report_.error(line_, done.error().message);
    }
    return std::move(file_);
  }

 private:
  void warn(std::string cause) const { report_.warning(line_, std::move(cause)); }

  Result<Done> define(const Words& words) {
    if (words.size() < 3) return Error{"DEFAULT needs a value"};
    if (words.size() > 3 && words[3] != "0") {
      warn(fmt::format("a macro is one word; ignoring {}", quote(words[3])));
    }
    if (words[0] != "@") return macros_.define(words[0], words[2]);
    const auto suffix = parse_suffix(macros_.expand_word(words[2]));
    if (!suffix) return suffix.error();
    names_.suffix = *suffix;
    return Done{};
  }

  Result<Done> add_entry(const Words& words) {
    if (words.size() < 3 || words.size() > 5) {
      return Error{fmt::format("expected NAME TYPE VALUE [TTL [PRIORITY]], but found {}",
                               counted(words.size(), "word", "words"))};
    }
    const auto type = parse_type(words[1]);
    if (!type || *type == Type::axfr) return Error{"unknown type " + quote(words[1])};
    auto owner =
        complete(words[0], *type == Type::ptr ? &NameCompleter::pointer_owner : &NameCompleter::name);
    if (!owner) return owner.error();
    auto value = read_value(*type, words[2]);
    if (!value) return value.error();
    const auto ttl = read_ttl(words.size() > 3 ? words[3] : "");
    if (!ttl) return ttl.error();

    Entry entry{name_text(*owner), *type, std::move(*value), *ttl};
    if (words.size() > 4 && words[4] != "-1") {
      entry.priority = parse_number<uint8_t>(macros_.expand_word(words[4]));
      if (!entry.priority) return Error{quote(words[4]) + " is not a priority from 0 to 255"};
    }
    if (!is_field(entry.name) || !is_field(entry.value)) {
      return Error{"with its escapes, a name is over 255 characters"};
    }
    file_.items.push_back({std::move(*owner), std::move(entry), line_});
    return Done{};
  }

  Result<dns::Name> complete(std::string_view word, decltype(&NameCompleter::name) read) const {
    const auto expanded = macros_.expand_name(word);
    if (!expanded) return expanded.error();
    auto completed = (names_.*read)(*expanded);
    if (!completed) return completed.error();
    const auto doubt = [&](std::string_view why) {
      warn(fmt::format("{} {}; taken as {}", quote(word), why, name_text(completed->name)));
    };
    if (!completed->doubt.empty()) doubt(completed->doubt);
    if (const auto macro = macros_.namesake_in(word)) {
      doubt("has a label that differs only in case from the macro " + *macro);
    }
    if (!std::ranges::all_of(*expanded, is_usual_in_a_name) || word.starts_with('/')) {
      doubt("has characters that are odd in a name");
    }
    return std::move(completed->name);
  }

  Result<std::string> read_value(Type type, std::string_view word) const {
    const std::string_view expanded = macros_.expand_word(word);
    if (has_name_value(type)) {
      if (Endpoint::parse(expanded, 0)) {
        warn(fmt::format("{} takes a name, but {} looks like an address", to_string(type), quote(word)));
      }
      const auto name =
          complete(word, type == Type::soa_admin ? &NameCompleter::mailbox : &NameCompleter::name);
      if (!name) return name.error();
      return name_text(*name);
    }
    if (type == Type::a) return read_address(word);
    const auto number = parse_number<uint64_t>(expanded);
    if (!number || (type != Type::soa_serial && *number > UINT32_MAX)) {
      return Error{quote(word) + " is not a number that fits " + std::string(to_string(type))};
    }
    return std::to_string(*number);
  }

  Result<std::string> read_address(std::string_view word) const {
    const auto expanded = macros_.expand_name(macros_.expand_word(word));
    auto address = expanded ? address_text(*expanded) : std::nullopt;
    if (!address || !Endpoint::parse(*address, 0).value().address.is_v4()) {
      return Error{quote(word) + " is not an IPv4 address, with or without :PORT"};
    }
    return std::move(*address);
  }

  Result<uint32_t> read_ttl(std::string_view word) const {
    if (const auto ttl = parse_number<uint32_t>(macros_.expand_word(word))) return *ttl;
    if (!word.empty() && (!equals_ignoring_case(word, "TTL") || macros_.has(word))) {
      return Error{quote(word) + " is not a TTL or a macro for one"};
    }
    const uint32_t ttl = parse_number<uint32_t>(macros_.expand_word("TTL")).value_or(fallback_ttl);
    warn(fmt::format("{}; using {}", word.empty() ? "no TTL" : "the macro TTL is not defined", ttl));
    return ttl;
  }

  Macros macros_;
  NameCompleter names_;
  const FileReport& report_;
  DataFile file_;
  size_t line_ = 0;
};

}  // namespace

DataFile parse_data_file(std::string_view text, const std::optional<dns::Name>& origin,
                         const FileReport& report, DataSource source) {
  const Survey survey(text);
  DataFile file = DataParser(survey.macros(), survey.names(origin, source, report), report).parse(text);
  enforce_zone_rules(file, report);
  return file;
}

bool looks_like_data_file(std::string_view text) {
  Diagnostics ignored;
  LineScanner lines(text, {ignored, ""});
  ptrdiff_t balance = 0;
  for (Line line; lines.next(line);) {
    const Words words = words_before_comment(line.text.substr(0, line.text.find(';')));
    if (words.empty()) continue;
    const auto type = words.size() > 1 ? parse_type(words[1]) : std::nullopt;
    if (is_definition(words) || (type && is_soa(*type))) return true;
    const bool has_soa =
        std::ranges::any_of(words, [](std::string_view word) { return equals_ignoring_case(word, "SOA"); });
    if (words[0].starts_with('$') || (has_soa && !type)) return false;
    balance += type ? 1 : -1;
  }
  return balance >= 0;
}

}  // namespace rootwalk::tp2
