#include "home/state_folder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

namespace rootwalk::home {

StateFolder::StateFolder(std::filesystem::path path) : path_(std::move(path)) {
  const auto fail = [this](const std::string& cause) {
    return std::runtime_error(fmt::format("cannot use --state-dir {}: {}", path_.string(), cause));
  };
  std::error_code error;
  if (std::filesystem::create_directories(path_, error)) ::chmod(path_.c_str(), S_IRWXU);
  if (error) throw fail(error.message());
  locked_ = Descriptor(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!locked_ || ::access(path_.c_str(), W_OK) != 0) throw fail(errno_text());
  if (::flock(locked_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw fail("another server has it");
  }
}

}  // namespace rootwalk::home
