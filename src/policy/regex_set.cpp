#include "policy/regex_set.h"

#ifdef ROOTWALK_HAS_RE2

#include <fmt/format.h>
#include <re2/re2.h>
#include <re2/set.h>

#include <ctime>

#include "base/text.h"

namespace rootwalk::policy {
namespace {

RE2::Options regex_options(int64_t memory) {
  RE2::Options options(RE2::Latin1);
  options.set_case_sensitive(false);
  options.set_never_capture(true);
  options.set_log_errors(false);
  options.set_max_mem(memory);
  return options;
}

Duration thread_cpu_time() {
  timespec time{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

struct RegexSet::Compiled {
  /// Most of the memory is for states, which are made as names need them.
  RE2::Set set{regex_options(24 << 20), RE2::UNANCHORED};
  size_t size = 0;
};

Result<Done> RegexSet::add(const std::string& expression) {
  if (!compiled_) compiled_ = std::make_unique<Compiled>();
  const Error too_large{fmt::format("is over the limit of {} RE2 instructions in one list", max_size)};
  if (compiled_->size >= max_size) return too_large;
  const RE2 alone(expression, regex_options(256 << 10));
  if (!alone.ok()) return Error{"is no regular expression that RE2 takes: " + printable(alone.error())};
  // Alone, RE2 keeps an anchored prefix out of the program.
  compiled_->size += std::max<size_t>(alone.ProgramSize(), expression.size());
  if (compiled_->size > max_size || compiled_->set.Add(expression, nullptr) < 0) return too_large;
  return Done{};
}

Result<Done> RegexSet::compile() {
  if (!compiled_ || compiled_->set.Compile()) return Done{};
  return Error{"its regular expressions together need more memory than RE2 is given"};
}

std::vector<int> RegexSet::find(std::string_view text) const {
  std::vector<int> numbers;
  if (!compiled_ || is_too_slow()) return numbers;
  const Duration start = thread_cpu_time();
  compiled_->set.Match({text.data(), text.size()}, &numbers);
  allowance_.charge(thread_cpu_time() - start);
  return numbers;
}

}  // namespace rootwalk::policy

#else

namespace rootwalk::policy {

struct RegexSet::Compiled {};

Result<Done> RegexSet::add(const std::string& /*expression*/) {
  return Error{"needs RE2, which dns.sh leaves out to start sooner: run scripts/package.sh"};
}
Result<Done> RegexSet::compile() { return Done{}; }
std::vector<int> RegexSet::find(std::string_view /*text*/) const { return {}; }

}  // namespace rootwalk::policy

#endif

rootwalk::policy::RegexSet::RegexSet() = default;
rootwalk::policy::RegexSet::~RegexSet() = default;
