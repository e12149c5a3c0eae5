#pragma once

#include <fmt/format.h>

#include <array>
#include <chrono>
#include <functional>
#include <stdexcept>
#include <vector>

#include "base/descriptor.h"

namespace rootwalk::grade {

/// This machine does not let us do what grading takes. No submission is at fault.
struct SystemError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// For a call that sets errno. `action` follows "cannot".
inline void require(bool has_worked, std::string_view action) {
  if (!has_worked) throw SystemError(fmt::format("cannot {}: {}", action, errno_text()));
}

/// Appends what one read gives. False at the end of the stream.
inline bool read_some(const Descriptor& source, std::string& text) {
  std::array<char, 16 << 10> buffer{};
  const ssize_t count = ::read(source.get(), buffer.data(), buffer.size());
  if (count > 0) text.append(buffer.data(), static_cast<size_t>(count));
  return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
}

struct Pipe {
  Descriptor reading;
  Descriptor writing;

  /// Only its reading end does not block.
  static Pipe open();
};

void wait_for_input(const std::vector<int>& descriptors, std::chrono::milliseconds longest);

/// Runs `work` in a child process that dies with this one, and gives its id.
pid_t run_in_child(const std::function<void()>& work);

}  // namespace rootwalk::grade
