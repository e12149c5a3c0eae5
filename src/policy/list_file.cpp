#include "policy/list_file.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"
#include "policy/list_line.h"
#include "policy/rpz.h"
#include "zone/master_file.h"

namespace rootwalk::policy {
namespace {

bool is_one_word(const ListLine& line) {
  return line.modifiers.form == Modifiers::Form::plain && line.scope == Scope::name && !line.names.empty() &&
         line.names.front().size() == get_u8(line.names.front(), 0) + size_t{2};
}

/// An error message may come before the page, and a rule or a comment may have a tag within it.
bool is_web_page(std::string_view text) {
  if (trim(text).starts_with('<')) return true;
  for (size_t at = text.find('<'); at != std::string_view::npos; at = text.find('<', at + 1)) {
    const std::string tag = to_lower(text.substr(at + 1, 4));
    const char before = text[text.find_last_not_of(" \t", at - 1)];
    if ((tag == "!doc" || tag == "html" || tag == "body") && (before == '\n' || before == '\r')) return true;
  }
  return false;
}

/// Adds the lines of a block list or an unblock list to a table.
class ListReader {
 public:
  ListReader(RuleTable& table, const List& list) : table_(table), list_(list) {}

  Result<Done> add(const ListLine& line, size_t number) {
    // One name can meet all of them at once.
    constexpr size_t max_effects = 1000;
    if (line.modifiers.has_conditions() && table_.effect_count() >= max_effects) {
      return Error{fmt::format("the list is over the limit of {} different conditions", max_effects)};
    }
    // As `Unauthorized`, which some servers send with status 200.
    if (list_.is_subscription() && is_one_word(line)) return Error{"a word without a dot blocks nothing"};
    if (last_modifiers_ != line.modifiers) {
      last_modifiers_ = line.modifiers;
      last_effect_ = table_.intern({action_of(line.modifiers), line.modifiers});
    }
    for (const Bytes& name : line.names) table_.add(name, line.scope, last_effect_, number);
    if (line.fault) return *line.fault;
    if (line.pattern.empty()) return Done{};
    const Result<Done> added = table_.add_pattern(line.pattern, last_effect_, number);
    return added ? added : Error{quote(line.pattern) + " " + added.error().message};
  }

 private:
  /// NXDOMAIN for one type would deny the others too.
  RuleAction action_of(const Modifiers& modifiers) const {
    if (list_.unblocks() || modifiers.is_exception) return RuleAction::pass;
    return modifiers.depends_on_type() ? RuleAction::no_data : RuleAction::name_error;
  }

  RuleTable& table_;
  const List& list_;
  /// Nearly every line has those of the line before.
  std::optional<Modifiers> last_modifiers_;
  RuleTable::EffectId last_effect_ = 0;
};

Result<Done> read_list(ListReader reader, const FileReport& report, Severity if_no_text,
                       const UnusedLines& unused) {
  size_t lines_before = 0;
  bool is_text = true;
  return read_text_in_pieces(report.file, max_list_size, [&](std::string_view text, bool /*is_last*/) {
    if (lines_before == 0) is_text = expect_plain_text(text, report, if_no_text);
    LineScanner lines(text, unused.report(), lines_before);
    for (Line line; lines.next(line);) {
      ListLine read = parse_list_line(line.text);
      if (!is_text) read.pattern.clear();  // A page's scripts could pass for patterns.
      const Result<Done> added = reader.add(read, line.number);
      if (!added) unused.report().error(line.number, added.error().message);
    }
    lines_before = lines.lines_passed();
    return text.size();
  });
}

Result<Done> read_rpz(RpzReader reader, const FileReport& report, const UnusedLines& unused) {
  size_t records = 0;
  const auto add = [&](const dns::Record& record, const dns::Name& origin, size_t line) {
    ++records;
    if (const auto added = reader.add(record, origin, line); !added) {
      unused.report().error(line, added.error().message);
    }
  };
  const Result<Done> read = zone::stream_master_file(report.file, max_list_size, RpzReader::default_origin(),
                                                     unused.report().diagnostics, add);
  return unused.count() > 0 && records == 0 ? Error{"not a master file; a list of names is for --block"}
                                            : read;
}

}  // namespace

void UnusedLines::warn_in(Diagnostics& diagnostics) const {
  for (Diagnostic complaint : complaints_.all()) {
    complaint.severity = Severity::warning;
    diagnostics.add(std::move(complaint));
  }
  if (count() == 0) return;
  diagnostics.add(
      {report_.file, 0, Severity::warning, counted(count(), "line", "lines") + " could not be used"});
}

bool expect_plain_text(std::string_view start, const FileReport& report, Severity severity) {
  const bool is_page = is_web_page(start);
  const bool is_binary = start.starts_with("\x1f\x8b") || start.find('\0') != std::string_view::npos;
  if (!is_page && !is_binary) return true;
  report.diagnostics.add(
      {report.file, 0, severity,
       is_page ? "it is an HTML page, not a list" : "it is compressed or binary, not plain text"});
  return false;
}

void read_rules(const List& list, const FileReport& report, Severity if_no_text, RuleTable& table) {
  table.reserve_for(size_on_disk(report.file));
  const UnusedLines unused(report.file);
  const Result<Done> read = list.tier == Tier::policy_zone
                                ? read_rpz(RpzReader(table), report, unused)
                                : read_list({table, list}, report, if_no_text, unused);
  unused.warn_in(report.diagnostics);
  if (!read) report.error(0, read.error().message);
  if (const Result<Done> compiled = table.compile(); !compiled) report.error(0, compiled.error().message);
  if (table.is_over_limit()) {
    report.error(0, fmt::format("the lists together are over the limit of {} rules", RuleTable::max_rules));
  }
}

}  // namespace rootwalk::policy
