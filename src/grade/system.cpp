#include "grade/system.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>

#include <csignal>

#include "base/text.h"

namespace rootwalk::grade {

Pipe Pipe::open() {
  std::array<int, 2> ends{};
  require(::pipe2(ends.data(), O_CLOEXEC) == 0, "open a pipe");
  Pipe pipe{Descriptor(ends[0]), Descriptor(ends[1])};
  require(::fcntl(pipe.reading.get(), F_SETFL, O_NONBLOCK) == 0, "open a pipe");
  return pipe;
}

void wait_for_input(const std::vector<int>& descriptors, std::chrono::milliseconds longest) {
  std::vector<pollfd> watched;
  watched.reserve(descriptors.size());
  for (const int descriptor : descriptors) watched.push_back({descriptor, POLLIN, 0});
  ::poll(watched.data(), watched.size(), static_cast<int>(longest.count()));
}

pid_t run_in_child(const std::function<void()>& work) {
  const pid_t child = ::fork();
  require(child >= 0, "start a process");
  if (child > 0) return child;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    work();
  } catch (const std::exception& error) {
    print_error(error.what());
    ::_exit(1);
  }
  ::_exit(0);
}

}  // namespace rootwalk::grade
