#pragma once

#include "base/diagnostics.h"
#include "policy/list.h"

/// Reads the files of rules and of hosts. One that cannot be read is an error. Lines that cannot be used are
/// counted, and the first few become warnings.
namespace rootwalk::policy {

/// Of one block list or response policy zone.
constexpr size_t max_list_size = size_t{1} << 30;

/// The complaints about one file's lines, none of which is fatal.
class UnusedLines {
 public:
  explicit UnusedLines(const std::string& file) : report_{complaints_, file} {}

  const FileReport& report() const { return report_; }
  size_t count() const { return complaints_.error_count(); }
  void warn_in(Diagnostics& diagnostics) const;

 private:
  static constexpr size_t shown = 5;

  Diagnostics complaints_{shown};
  FileReport report_;
};

/// Complains if a file starts as what a failed download leaves: a web page, or binary data. False then.
bool expect_plain_text(std::string_view start, const FileReport& report, Severity severity);

/// Fills and compiles the table, from a file of the kind that `list` is. `if_no_text` is for
/// `expect_plain_text`.
void read_rules(const List& list, const FileReport& report, Severity if_no_text, RuleTable& table);

}  // namespace rootwalk::policy
