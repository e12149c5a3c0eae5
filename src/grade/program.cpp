#include "grade/program.h"

#include <fcntl.h>
#include <grp.h>
#include <linux/close_range.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <termios.h>

#include <csignal>

#include "base/process.h"
#include "base/text.h"
#include "grade/private_root.h"
#include "grade/probe.h"

namespace rootwalk::grade {
namespace {

constexpr size_t max_threads = 512;
constexpr size_t max_open_files = 1024;
constexpr size_t max_output = 16 << 20;
constexpr size_t max_trace_size = 256 << 10;

void set_limit(decltype(RLIMIT_CORE) resource, rlim_t most) {
  rlimit limit{};
  ::getrlimit(resource, &limit);
  limit.rlim_cur = limit.rlim_max = std::min(most, limit.rlim_max);
  require(::setrlimit(resource, &limit) == 0, "set a limit");
}

/// In a user namespace of its own it has no right over ours, and its processes are counted apart. Its user
/// there is not root, so running the script drops the capabilities that come with the namespace.
void give_up_privileges(const Descriptor& proc) {
  const bool is_nobody = ::setgroups(0, nullptr) == 0 && ::setresgid(nobody, nobody, nobody) == 0 &&
                         ::setresuid(nobody, nobody, nobody) == 0;
  const Owner outside = Owner::of_this_process();
  if (::unshare(CLONE_NEWUSER) == 0) {
    require(::prctl(PR_SET_DUMPABLE, 1) == 0, "map a user");  // Or else its files in /proc are root's.
    map_user(proc, outside, nobody);
    // In further namespaces it could mount memory that is not counted. A container may not let us say so.
    write_file(proc, "sys/user/max_user_namespaces", "0");
  } else {
    require(is_nobody, "make a second user namespace");
  }
  require(::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0, "give up privileges");
  set_limit(RLIMIT_NPROC, max_threads);
  set_limit(RLIMIT_NOFILE, max_open_files);
  set_limit(RLIMIT_CORE, 0);
}

void execute(std::vector<std::string> command) {
  std::vector<std::string> variables = private_environment();
  ::execvpe(command.front().c_str(), pointers_to(command).data(), pointers_to(variables).data());
}

std::string end_in_words(int status) {
  if (WIFEXITED(status)) return fmt::format("dns.sh exited with status {}", WEXITSTATUS(status));
  return fmt::format("dns.sh was ended by signal {}", WTERMSIG(status));
}

}  // namespace

Program::Program(size_t memory_limit)
    : memory_limit_(memory_limit), terminal_(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
  require(terminal_ && ::unlockpt(terminal_.get()) == 0, "open a terminal");
  its_terminal_ = Descriptor(::ioctl(terminal_.get(), TIOCGPTPEER, O_RDWR | O_NOCTTY | O_CLOEXEC));
  termios unchanged{};
  require(::tcgetattr(its_terminal_.get(), &unchanged) == 0, "open a terminal");
  unchanged.c_oflag = 0;
  require(::tcsetattr(its_terminal_.get(), TCSANOW, &unchanged) == 0, "open a terminal");
}

void Program::start(const std::filesystem::path& folder) {
  folder_ = Descriptor(::open(folder.c_str(), O_PATH | O_CLOEXEC));
  // It must not read this process, which holds the marks.
  require(folder_ && ::prctl(PR_SET_DUMPABLE, 0) == 0, "open the copy");
  script_ = run_in_child([this] { become_script(); });
}

void Program::become_script() const {
  require(::setsid() > 0 && ::fchdir(folder_.get()) == 0, "enter the copy");
  for (const auto& [from, to] : {std::pair{its_terminal_.get(), STDIN_FILENO},
                                 {its_terminal_.get(), STDOUT_FILENO},
                                 {errors_.writing.get(), STDERR_FILENO}}) {
    require(::dup2(from, to) == to, "redirect its output");
    // So that it can open /dev/stderr. It fails where there is only one user.
    [[maybe_unused]] const int result = ::fchown(to, nobody, nobody);
  }
  require(::syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC) == 0, "close our files");
  give_up_privileges(proc_);
  // A shell runs it, as at a grader's prompt, so it needs no first line that names one.
  execute({"bash", "-c", "./dns.sh \"$0\"", std::string(root_address)});
  require(false, "run bash");
}

void Program::watch(Instant now) {
  reap();
  take_output();
  if (now < next_count_at_) return;
  next_count_at_ = now + 50ms;
  usage_ = Usage::now();
  if (usage_.memory > memory_limit_) stop(fmt::format("{} MiB of memory (--memory)", memory_limit_ >> 20));
  if (usage_.threads >= max_threads) stop(fmt::format("{} processes and threads", max_threads));
  if (bytes_written_ > max_output) stop(fmt::format("{} MiB of output", max_output >> 20));
}

void Program::take_output() {
  constexpr size_t kept = 4096;
  constexpr size_t most_reads = 8;
  for (size_t count = 0; count < most_reads; ++count) {
    const size_t before = output_.size() + last_errors_.size();
    read_some(terminal_, output_);
    read_some(errors_.reading, last_errors_);
    const size_t added = output_.size() + last_errors_.size() - before;
    if (added == 0) return;
    bytes_written_ += added;
    output_.resize(std::min(output_.size(), kept));
    last_errors_.erase(0, std::max(last_errors_.size(), kept) - kept);
  }
}

/// The script may start its server in the background, so only the last process's end is the program's.
void Program::reap() {
  int status = 0;
  pid_t child = 0;
  for (size_t count = 0; count < max_threads && (child = ::waitpid(-1, &status, WNOHANG | __WALL)) > 0;
       ++count) {
    if (child == script_) script_end_ = end_in_words(status);
  }
  if (child < 0 && !end_) end_ = "the program had ended, and " + script_end_;
}

void Program::stop(std::string_view excess) {
  // From the first process of a namespace, this reaches all others in it, and none outside.
  if (::getpid() == 1) ::kill(-1, SIGKILL);
  if (!end_) end_ = fmt::format("the program was stopped at the limit of {}", excess);
}

std::vector<std::string> Program::last_errors() const {
  constexpr size_t most_lines = 8;
  std::vector<std::string> lines;
  for (const std::string_view line : split(last_errors_, '\n')) {
    if (!trim(line).empty()) lines.push_back(printable(shortened(std::string(line), 200)));
  }
  lines.erase(lines.begin(), lines.end() - static_cast<ptrdiff_t>(std::min(lines.size(), most_lines)));
  return lines;
}

std::optional<Result<std::string>> Program::read_trace(uint16_t id) const {
  const std::string name = fmt::format("{}.txt", id);
  const Descriptor file(
      ::openat(folder_.get(), name.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  if (!file && errno == ENOENT) return std::nullopt;
  struct stat status {};
  if (!file || ::fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) {
    return Error{"is not an ordinary file"};
  }
  std::string text;
  while (read_some(file, text)) {
    if (text.size() > max_trace_size) {
      return Error{fmt::format("is over {} KiB, far more than its walk", max_trace_size >> 10)};
    }
  }
  return text;
}

}  // namespace rootwalk::grade
