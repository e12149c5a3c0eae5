#pragma once

#include <filesystem>
#include <optional>

#include "base/runtime.h"
#include "grade/namespaces.h"
#include "grade/system.h"
#include "grade/usage.h"

namespace rootwalk::grade {

/// A submission's `dns.sh` and all that it starts, within limits. For the first process of the namespaces,
/// whose end is theirs too.
class Program : Pinned {
 public:
  /// Before `enter_private_root`, which leaves no way to open a terminal.
  explicit Program(size_t memory_limit);

  void start(const std::filesystem::path& folder);
  /// What to wait on.
  std::vector<int> descriptors() const { return {terminal_.get(), errors_.reading.get()}; }
  /// Takes its output, and holds it to the limits.
  void watch(Instant now);

  const Usage& usage() const { return usage_; }
  /// Why it runs no more, as a clause.
  const std::optional<std::string>& end() const { return end_; }
  /// The start of its standard output.
  const std::string& output() const { return output_; }
  /// The last lines of its standard error, safe to print.
  std::vector<std::string> last_errors() const;
  /// Empty if there is no such file.
  std::optional<Result<std::string>> read_trace(uint16_t id) const;

 private:
  void become_script() const;
  void take_output();
  void reap();
  void stop(std::string_view excess);

  size_t memory_limit_;
  /// Its standard input and output. On a pipe, most languages would keep what is printed in a buffer, unseen.
  Descriptor terminal_;
  Descriptor its_terminal_;
  Pipe errors_ = Pipe::open();
  /// The one that it will see is read-only.
  Descriptor proc_ = open_proc();
  Descriptor folder_;
  pid_t script_ = 0;
  std::string script_end_;

  Usage usage_;
  Instant next_count_at_;
  size_t bytes_written_ = 0;
  std::string output_;
  std::string last_errors_;
  std::optional<std::string> end_;
};

}  // namespace rootwalk::grade
