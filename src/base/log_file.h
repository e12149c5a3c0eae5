#pragma once

#include <filesystem>
#include <functional>

#include "base/descriptor.h"

namespace rootwalk {

/// A file that lines are appended to, and that outlasts a full disk. spdlog's own file is buffered, so it
/// would cut a batch mid-line, and could not tell how much was lost.
class LogFile {
 public:
  /// Makes the line, with its end, that says how many lines were lost.
  using LossNotice = std::function<std::string(size_t lines)>;

  /// Creates the file and its folder. Throws std::system_error.
  explicit LogFile(std::filesystem::path path);

  /// Appends whole lines in one write, so that they stay whole when several servers share the file. Those
  /// that cannot be written are counted, and standard error hears of each outage once. After it, the file
  /// goes on at a new line, with the notice.
  void append(std::string_view lines, const LossNotice& notice);
  /// The next lines go to whatever file then has the name.
  void close();

  const std::filesystem::path& path() const { return path_; }
  /// Zero while it is closed.
  size_t size() const { return size_; }

 private:
  bool open();
  /// Takes what it has written off the front.
  bool write(std::string_view& text);

  std::filesystem::path path_;
  Descriptor file_;
  size_t size_ = 0;
  size_t lost_ = 0;
  bool ends_mid_line_ = false;
  bool is_failing_ = false;
};

}  // namespace rootwalk
