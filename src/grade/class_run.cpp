#include "grade/class_run.h"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <list>

#include "base/process.h"
#include "grade/examiner.h"
#include "grade/namespaces.h"
#include "grade/system.h"
#include "net/alarm.h"

namespace rootwalk::grade {
namespace {

// Marks cross a pipe as lines, each behind a letter for its kind. Their texts hold no line end and no tab.
std::string pack(const Marks& marks) {
  std::string text;
  for (const Verdict& verdict : marks.verdicts) text += fmt::format("v{}\t{}\n", verdict.name, verdict.why);
  for (const std::string& line : marks.last_errors) text += fmt::format("e{}\n", line);
  return text + "end";
}

Marks unpack(const std::string& path, std::string_view text) {
  if (text.starts_with('!')) throw SystemError(std::string(text.substr(1)));
  if (!text.ends_with("\nend")) {
    return no_marks(path,
                    "Its examination broke off, as when a program uses up the machine's memory or time.");
  }
  Marks marks{path};
  for (const std::string_view line : split(text.substr(0, text.rfind('\n')), '\n')) {
    const std::vector<std::string_view> parts = split(line.substr(1), '\t');
    if (line.starts_with('v')) marks.verdicts.push_back({std::string(parts.at(0)), std::string(parts.at(1))});
    if (line.starts_with('e')) marks.last_errors.emplace_back(parts.at(0));
  }
  return marks;
}

void reporting_errors(const Descriptor& results, const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    results.write_all(fmt::format("!{}", error.what()));
  }
}

/// A parallel build takes memory for each core, so with two it fits the limit alike on any machine.
void keep_to_two_cores(size_t slot) {
  const std::vector<size_t> usable = usable_cores();
  require(!usable.empty(), "count the cores");
  cpu_set_t cores;
  CPU_ZERO(&cores);
  for (const size_t place : {2 * slot, 2 * slot + 1}) CPU_SET(usable[place % usable.size()], &cores);
  require(::sched_setaffinity(0, sizeof cores, &cores) == 0, "choose two cores");
}

/// One submission's processes. They end with it.
class Job : Pinned {
 public:
  Job(size_t index, size_t slot, const Options& options)
      : index_(index),
        slot_(slot),
        path_(options.folders.at(index)),
        deadline_(net::now() + options.build_time + 2min) {
    Pipe pipe = Pipe::open();
    child_ = run_in_child(
        [&] { reporting_errors(pipe.writing, [&] { isolate_and_examine(options, pipe.writing); }); });
    results_ = std::move(pipe.reading);
  }

  ~Job() {
    ::kill(child_, SIGKILL);
    ::waitpid(child_, nullptr, 0);
  }

  size_t index() const { return index_; }
  /// No two jobs that run at the same time have the same.
  size_t slot() const { return slot_; }
  int descriptor() const { return results_.get(); }

  /// The pipe ends only once all of the submission's processes have.
  std::optional<Marks> take_marks() {
    if (read_some(results_, text_) && net::now() < deadline_) return std::nullopt;
    return unpack(path_, text_);
  }

 private:
  void isolate_and_examine(const Options& options, const Descriptor& results) const {
    keep_to_two_cores(slot_);
    enter_namespaces();
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);  // A change of credentials may have cleared it.
    const pid_t first = run_in_child(
        [&] { reporting_errors(results, [&] { results.write_all(pack(examine(path_, options))); }); });
    ::waitpid(first, nullptr, 0);
  }

  size_t index_;
  size_t slot_;
  std::string path_;
  /// In case the examiner, which keeps the time itself, cannot.
  Instant deadline_;
  pid_t child_ = 0;
  Descriptor results_;
  std::string text_;
};

}  // namespace

std::vector<Marks> grade_class(const Options& options,
                               const std::function<void(const std::string&)>& progress) {
  const size_t count = options.folders.size();
  std::vector<Marks> all(count);
  std::list<Job> jobs;
  for (size_t started = 0, ended = 0; ended < count;) {
    for (; started < count && jobs.size() < options.jobs; ++started) {
      progress(fmt::format("grading {}", printable(options.folders[started])));
      size_t slot = 0;
      while (std::ranges::count(jobs, slot, &Job::slot) > 0) ++slot;
      jobs.emplace_back(started, slot, options);
    }
    std::vector<int> descriptors;
    for (const Job& job : jobs) descriptors.push_back(job.descriptor());
    wait_for_input(descriptors, 1s);
    jobs.remove_if([&](Job& job) {
      const std::optional<Marks> marks = job.take_marks();
      if (!marks) return false;
      all[job.index()] = *marks;
      progress(fmt::format("[{}/{}] {}: {} of {} cases", ++ended, count, printable(marks->path),
                           marks->passed(), marks->verdicts.size()));
      return true;
    });
  }
  return all;
}

}  // namespace rootwalk::grade
