#include "cli/signals.h"

#include <sys/socket.h>

#include "base/process.h"
#include "cli/command.h"
#include "net/unix_socket.h"

namespace rootwalk::cli {
namespace {

void exit_unless_stopped_in_time(std::future<void> stopped, std::chrono::seconds patience) {
  if (stopped.wait_for(patience) == std::future_status::ready) return;
  complain("rootwalk", "stopping without the last traces and log lines: the disk does not respond");
  std::_Exit(static_cast<int>(Exit::failure));
}

}  // namespace

ServingProcess::ServingProcess() {
  use_one_heap();
  sigemptyset(&held_);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&held_, signal);
  pthread_sigmask(SIG_BLOCK, &held_, nullptr);
  // A closed pipe and a file-size limit are errors to handle, not reasons to die.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  raise_open_file_limit();
}

void ServingProcess::announce_ready() const {
  const char* path = secure_getenv("NOTIFY_SOCKET");
  if (path == nullptr) return;
  if (const auto link = net::connect_unix(path, SOCK_DGRAM)) link->write_all("READY=1");
}

std::string_view ServingProcess::wait_for_stop(const std::function<Result<Done>()>& reload,
                                               std::chrono::seconds patience) {
  int signal = 0;
  while (sigwait(&held_, &signal) == 0 && signal == SIGHUP) {
    if (const auto reloaded = reload(); !reloaded) {
      complain("rootwalk", "keeping the old data: " + reloaded.error().message);
    }
  }
  watchdog_ = std::jthread(exit_unless_stopped_in_time, alive_.get_future(), patience);
  return signal == SIGINT ? "SIGINT" : "SIGTERM";
}

}  // namespace rootwalk::cli
