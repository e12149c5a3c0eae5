#include "base/log_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk {

LogFile::LogFile(std::filesystem::path path) : path_(std::move(path)) {
  if (open()) return;
  const int code = errno;
  throw std::system_error(code, std::generic_category(), "cannot write " + path_.string());
}

bool LogFile::open() {
  std::error_code no_folder;
  if (path_.has_parent_path()) std::filesystem::create_directories(path_.parent_path(), no_folder);
  file_ = Descriptor(::open(path_.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666));
  // Opening can only say that the folder is missing, and not why.
  if (!file_ && errno == ENOENT && no_folder) errno = no_folder.value();
  struct stat status {};
  if (!file_ || ::fstat(file_.get(), &status) != 0) return false;
  size_ = static_cast<size_t>(status.st_size);
  char last = '\n';
  ends_mid_line_ = size_ > 0 &&
                   ::pread(Descriptor(::open(path_.c_str(), O_RDONLY | O_CLOEXEC)).get(), &last, 1,
                           status.st_size - 1) == 1 &&
                   last != '\n';
  return true;
}

void LogFile::close() {
  file_ = Descriptor();
  size_ = 0;
}

bool LogFile::write(std::string_view& text) {
  while (!text.empty()) {
    const ssize_t count = ::write(file_.get(), text.data(), text.size());
    if (count < 0) return false;
    size_ += static_cast<size_t>(count);
    text.remove_prefix(static_cast<size_t>(count));
  }
  return true;
}

void LogFile::append(std::string_view lines, const LossNotice& notice) {
  const auto resume = [&] {
    const std::string text = (ends_mid_line_ ? "\n" : "") + (lost_ > 0 ? notice(lost_) : "");
    if (std::string_view rest = text; !write(rest)) return false;
    ends_mid_line_ = false;
    lost_ = 0;
    return true;
  };
  if ((file_ || open()) && resume() && write(lines)) {
    is_failing_ = false;
    return;
  }
  const std::string cause = errno_text();
  if (!std::exchange(is_failing_, true)) print_error("log: cannot write " + path_.string() + ": " + cause);
  lost_ += static_cast<size_t>(std::ranges::count(lines, '\n'));
  close();
}

}  // namespace rootwalk
