#pragma once

#include <string>
#include <vector>

namespace rootwalk {

enum class Severity { warning, error };

/// A complaint about a line of a file. Line 0 stands for the file as a whole.
struct Diagnostic {
  std::string file;
  size_t line = 0;
  Severity severity = Severity::error;
  std::string cause;

  /// `file:line: error: cause`, safe to print.
  std::string to_string() const;
};

class Diagnostics {
 public:
  static constexpr size_t max_kept = 100'000;

  Diagnostics() = default;
  /// Complaints past this many are counted, not kept, so that a file of junk costs bounded memory.
  explicit Diagnostics(size_t limit) : limit_(limit - 1) {}

  void add(Diagnostic diagnostic);
  const std::vector<Diagnostic>& all() const { return kept_; }
  size_t error_count() const { return errors_; }
  /// The first error as text, and how many follow it.
  std::string summary() const;

 private:
  size_t limit_ = max_kept;
  std::vector<Diagnostic> kept_;
  Diagnostic first_error_;
  size_t errors_ = 0;
};

/// Complains about one file.
struct FileReport {
  Diagnostics& diagnostics;
  std::string file;

  void error(size_t line, std::string cause) const {
    diagnostics.add({file, line, Severity::error, std::move(cause)});
  }
  void warning(size_t line, std::string cause) const {
    diagnostics.add({file, line, Severity::warning, std::move(cause)});
  }
};

}  // namespace rootwalk
