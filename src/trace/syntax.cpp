#include "trace/syntax.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "base/text_file.h"
#include "trace/epilogue.h"
#include "trace/txt.h"

namespace rootwalk::trace {
namespace {

/// Keeps a file of junk from costing memory without end. No walk comes near it.
constexpr size_t max_lines = 1'000'000;

class Scanner {
 public:
  void take(const Line& line) {
    line_ = line.number;
    text_ = trim(line.text);
    if (text_.empty()) return note_habit("a blank line");
    if (is_space(line.text.front())) note_habit("the line is indented");
    const bool is_field =
        depth_ > 0 && text_.find(':') != std::string_view::npos && !text_.starts_with(format::connecting);
    if (is_field) return take_field(line.text);
    if (is_space(line.text.back())) note_habit("the line ends in a blank");

    const auto* title = std::ranges::find(format::titles, text_);
    if (title != format::titles.end()) return take_title(static_cast<size_t>(title - format::titles.begin()));
    if (text_.starts_with(trim(format::connecting))) return take_server();
    if (text_.find_first_not_of('=') == std::string_view::npos) return take_rule();
    if (text_ == "{") return open_item();
    if (text_ == "}" && depth_ > 0) return close_item();
    take_stray();
  }

  void note_crlf() { note_habit("the line ends in CRLF, not LF"); }

  Document finish(bool has_last_line_end) {
    if (!has_last_line_end) note_cut_line();
    if (!is_between_blocks()) {
      document_.blocks.back().is_cut_short = true;
      document_.faults.push_back({line_, "the file ends where " + expectation() + " should follow"});
    }
    for (const auto& [habit, lines] : habits_) {
      const std::string others =
          lines.count > 1 ? fmt::format(" (and {})", counted(lines.count - 1, "more line", "more lines"))
                          : "";
      document_.faults.push_back({lines.first, habit + others});
    }
    return std::move(document_);
  }

 private:
  enum class State { start, after_server, between_sections, after_title, in_section };

  struct Lines {
    size_t first;
    size_t count = 0;
  };

  /// A departure that tends to repeat is reported once.
  void note_habit(const std::string& habit) {
    ++habits_.try_emplace(habit, Lines{line_}).first->second.count;
  }

  bool is_between_blocks() const {
    return state_ == State::start ||
           (state_ == State::between_sections && next_section_ % format::titles.size() == 0);
  }

  /// The last line may be the start of a longer one.
  void note_cut_line() {
    if (document_.blocks.empty() || !is_between_blocks() || text_.empty()) return;
    if (format::connecting.starts_with(text_)) {
      document_.blocks.push_back({.line = line_, .is_cut_short = true});
    } else if (Block& last = document_.blocks.back(); !last.has_reply && text_ != format::rule) {
      last.is_cut_short = true;
    }
  }

  std::string expectation() const {
    if (depth_ > 0) return "'key : value' or '}'";
    if (state_ == State::in_section) return "'{' or a rule";
    if (state_ == State::after_server || state_ == State::after_title) return "a rule";
    if (state_ == State::start || next_section_ == format::titles.size()) return "'connecting to'";
    return std::string(format::titles.at(next_section_));
  }

  void expect(bool is_expected) {
    if (!is_expected) {
      document_.faults.push_back(
          {line_, fmt::format("expected {}, but found {}", expectation(), quote(text_))});
    }
  }

  void take_stray() {
    expect(false);
    document_.strays.push_back({line_, std::string(text_)});
  }

  void enter(State state) {
    state_ = state;
    depth_ = 0;
  }

  void take_server() {
    expect(is_between_blocks());
    document_.blocks.push_back({line_, std::string(trim(text_.substr(format::connecting.size() - 1)))});
    if (text_ != std::string(format::connecting) + document_.blocks.back().server) {
      note_habit("expected one space, and a server, after 'connecting to'");
    }
    next_section_ = 0;
    enter(State::after_server);
  }

  void take_title(size_t section) {
    if (document_.blocks.empty()) return take_stray();
    expect(state_ == State::between_sections && section == next_section_);
    document_.blocks.back().has_reply = true;
    next_section_ = section + 1;
    enter(State::after_title);
  }

  void take_rule() {
    if (text_ != format::rule) {
      note_habit(fmt::format("the rule has {} '=', not {}", text_.size(), format::rule.size()));
    }
    expect(depth_ == 0 && state_ != State::start && state_ != State::between_sections);
    if (state_ != State::start) {
      enter(state_ == State::after_title ? State::in_section : State::between_sections);
    }
  }

  std::vector<Item>& items() { return document_.blocks.back().sections.at(next_section_ - 1); }

  void open_item() {
    if (next_section_ == 0) return take_stray();
    const bool is_nested =
        depth_ == 1 && !items().back().fields.empty() && items().back().fields.back().key == "rdata";
    expect(is_nested || (depth_ == 0 && state_ == State::in_section));
    if (!is_nested) items().push_back({line_});
    state_ = State::in_section;
    depth_ = is_nested ? 2 : 1;
  }

  void close_item() { --depth_; }

  void take_field(std::string_view line) {
    const size_t colon = line.find(':');
    Field field{line_, std::string(trim(line.substr(0, colon))), std::string(line.substr(colon + 1))};
    if (!line.substr(0, colon).ends_with(field.key + " ")) note_habit("expected one space before the colon");
    (depth_ == 1 ? items().back().fields : items().back().nested).push_back(std::move(field));
  }

  Document document_;
  std::map<std::string, Lines> habits_;
  State state_ = State::start;
  size_t next_section_ = 0;
  size_t depth_ = 0;
  size_t line_ = 0;
  std::string_view text_;
};

size_t line_of(std::string_view text, size_t offset) {
  return 1 + static_cast<size_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

/// Gives the scanner each line, and TXT data with line ends in it as one.
Result<Done> scan_lines(std::string_view text, Scanner& scanner, const FileReport& report) {
  std::vector<std::string_view> multiline = find_multiline_txt(text);
  multiline.push_back(text.substr(text.size()));
  size_t number = 0;
  for (const std::string_view field : multiline) {
    const std::string_view before(text.begin(), field.begin());
    LineScanner lines(before, report, number);
    for (Line line; lines.next(line);) {
      if (line.number > max_lines) return Error{fmt::format("over the limit of {} lines", max_lines)};
      scanner.take(line);
      if (line.text.end() != text.end() && *line.text.end() == '\r') scanner.note_crlf();
    }
    if (field.empty()) break;
    scanner.take({lines.lines_passed() + 1, field});
    number = lines.lines_passed() + line_of(field, field.size());
    text = {field.end(), text.end()};
    text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
  }
  return Done{};
}

}  // namespace

std::string_view Field::value() const { return trim(raw); }

const Field* find_field(const std::vector<Field>& fields, std::string_view key) {
  const auto found = std::ranges::find(fields, key, &Field::key);
  return found != fields.end() ? &*found : nullptr;
}

Result<Document> scan(std::string bytes, Dialect dialect) {
  const size_t size = bytes.size();
  auto text = decode_text(std::move(bytes));
  if (!text) return text.error();
  const bool was_encoded = text->size() != size;
  const size_t end =
      dialect == Dialect::sharif ? text->size() : std::min(Epilogue::find_in(*text), text->size());
  std::string epilogue = text->substr(end);
  text->resize(end);

  Scanner scanner;
  Diagnostics overlong;
  if (const auto read = scan_lines(*text, scanner, {overlong, ""}); !read) return read.error();
  const bool has_last_line_end = text->empty() || text->back() == '\n' || text->back() == '\r';
  Document document = scanner.finish(has_last_line_end);
  document.epilogue = std::move(epilogue);
  if (document.blocks.empty() && !trim(*text).empty()) {
    return Error{"not a trace: no line starts with 'connecting to'"};
  }

  for (const Diagnostic& each : overlong.all()) document.faults.push_back({each.line, each.cause});
  if (was_encoded) {
    document.faults.push_back({1, "the file starts with a byte-order mark (BOM), or is in UTF-16"});
  }
  if (!has_last_line_end) {
    document.faults.push_back({line_of(*text, text->size()), "the last line has no line end"});
  }
  return document;
}

}  // namespace rootwalk::trace
