#include "zone/master_syntax.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::zone {
namespace {

/// Zero if a quote is left open.
size_t word_length(std::string_view text) {
  bool in_quotes = false;
  size_t at = 0;
  for (; at < text.size(); ++at) {
    const char c = text[at];
    if (!in_quotes && (is_space(c) || c == ';' || c == '(' || c == ')')) break;
    if (c == '"' && in_quotes && text.front() == '"') return at + 1;
    if (c == '"') in_quotes = !in_quotes;
    if (c == '\\') ++at;
  }
  return in_quotes ? 0 : std::min(at, text.size());
}

uint64_t seconds_in(char unit) {
  switch (to_lower(unit)) {
    case 's': return 1;
    case 'm': return 60;
    case 'h': return 3600;
    case 'd': return 86400;
    case 'w': return 604800;
    default: return 0;
  }
}

}  // namespace

bool StatementScanner::next(Statement& statement) {
  constexpr size_t most_lines_in_a_feed = 32;
  for (Line first, line; true;) {
    const bool has_line = lines_.next(line);
    if (open_parentheses_ > 0 &&
        (!has_line || (is_feed_ && line.number > first.number + most_lines_in_a_feed))) {
      report_.error(first.number, "a '(' is never closed");
      open_parentheses_ = 0;
      if (!has_line && unfinished_ == nullptr) unfinished_ = first.text.data();
      if (is_feed_) lines_.go_back_to(first);
      continue;
    }
    if (!has_line) return false;
    if (open_parentheses_ == 0) {
      first = line;
      statement.line = line.number;
      statement.is_indented = !line.text.empty() && is_space(line.text.front());
      statement.words.clear();
    }
    if (const auto scanned = scan(line.text, statement); !scanned) {
      report_.error(line.number, scanned.error().message);
      open_parentheses_ = 0;
    } else if (open_parentheses_ == 0 && !statement.words.empty()) {
      return true;
    }
  }
}

size_t StatementScanner::whole_statements_in(std::string_view text) {
  if (text.find('(') == std::string_view::npos) return text.size();
  Diagnostics ignored(1);
  StatementScanner scanner(text, {ignored, ""}, FeedPiece());
  for (Statement statement; scanner.next(statement);) {
  }
  return scanner.unfinished_ != nullptr ? static_cast<size_t>(scanner.unfinished_ - text.data())
                                        : text.size();
}

Result<Done> StatementScanner::scan(std::string_view text, Statement& statement) {
  while (!text.empty() && text.front() != ';') {
    size_t length = 1;
    if (text.front() == '(') {
      ++open_parentheses_;
    } else if (text.front() == ')') {
      if (open_parentheses_-- == 0) return Error{"a ')' closes nothing"};
    } else if (!is_space(text.front())) {
      length = word_length(text);
      if (length == 0) return Error{"a quoted string is never closed"};
      statement.words.push_back(text.substr(0, length));
    }
    text.remove_prefix(length);
  }
  return Done{};
}

Result<std::vector<std::string_view>> split_statement(std::string_view line) {
  Diagnostics diagnostics;
  Statement statement;
  StatementScanner(line, {diagnostics, ""}).next(statement);
  if (diagnostics.error_count() > 0) return Error{diagnostics.all().front().cause};
  return std::move(statement.words);
}

std::string_view unquoted(std::string_view word) {
  const bool is_quoted = word.size() >= 2 && word.front() == '"' && word.back() == '"';
  return is_quoted ? word.substr(1, word.size() - 2) : word;
}

std::optional<uint32_t> parse_ttl(std::string_view text) {
  const auto seconds = parse_period(text);
  return seconds <= uint32_t{INT32_MAX} ? seconds : std::nullopt;
}

std::optional<uint32_t> parse_period(std::string_view text) {
  uint64_t total = 0;
  do {
    const auto digits = static_cast<size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
    const auto number = parse_number<uint32_t>(text.substr(0, digits));
    const uint64_t unit = digits < text.size() ? seconds_in(text[digits]) : 1;
    if (!number || unit == 0) return std::nullopt;
    total += *number * unit;
    if (total > UINT32_MAX) return std::nullopt;
    text.remove_prefix(std::min(digits + 1, text.size()));
  } while (!text.empty());
  return static_cast<uint32_t>(total);
}

}  // namespace rootwalk::zone
