#include "grade/exam.h"

#include <fmt/format.h>

#include "base/text.h"
#include "grade/trace_checks.h"

namespace rootwalk::grade {
namespace {

/// A program may open its port long before it reads from it.
constexpr Duration first_reply_patience = 10s;
/// Counted from the last reply to any request, so that a program which works through a queue gets to its end.
constexpr Duration reply_patience = 5s;
/// For a program's own timeouts.
constexpr Duration slow_reply_patience = 15s;
constexpr Duration trace_patience = 2s;
/// Pauses end this long before the deadline, so that the last requests still have time.
constexpr Duration last_requests_time = 3s;

constexpr std::string_view output_case = "nothing on standard output";

std::vector<Trial> trials_of(const std::vector<Case>& cases) {
  std::vector<Trial> trials;
  for (const Case& each : cases) {
    for (const Probe& probe : each.probes) trials.push_back({probe});
  }
  return trials;
}

std::string fit_to_print(std::string_view why) { return printable(shortened(std::string(why), 700)); }

}  // namespace

Exam::Exam() : cases_(all_cases()), trials_(trials_of(cases_)), hierarchy_(trials_) {}

Trial* Exam::take_due(Instant now) {
  if (next_ == trials_.size()) return nullptr;
  Trial& trial = trials_[next_];
  if (next_ > 0 && now < deadline_ - last_requests_time) {
    const Trial& before = trials_[next_ - 1];
    if (!before.reply && now < before.sent_at.value() + pause_before(trial)) return nullptr;
  }
  ++next_;
  trial.sent_at = now;
  return &trial;
}

Duration Exam::pause_before(const Trial& trial) const {
  if (last_reply_at_) return trial.probe.pause;
  return next_ == 1 ? first_reply_patience : std::min<Duration>(trial.probe.pause, 50ms);
}

void Exam::take_reply(Trial& trial, BytesView reply, Instant now) {
  if (trial.reply) return;
  trial.reply = reply;
  last_reply_at_ = now;
}

bool Exam::awaits_reply(const Trial& trial, Instant now) const {
  if (!trial.sent_at) return true;
  if (trial.reply || !trial.probe.needs_reply) return false;
  if (trial.probe.is_slow && last_reply_at_) return now < *trial.sent_at + slow_reply_patience;
  return now < std::max(*trial.sent_at, last_reply_at_.value_or(Instant())) + reply_patience;
}

bool Exam::goes_on(Instant now, const TraceReader& read_trace) {
  const bool must_end = now >= deadline_ || !end_.empty();
  if (!must_end && std::ranges::any_of(trials_, [&](const Trial& each) { return awaits_reply(each, now); })) {
    return true;
  }
  if (!must_end && now < next_reading_at_) return true;
  next_reading_at_ = now + 250ms;
  if (!replies_ended_at_) replies_ended_at_ = now;
  for (Trial& trial : trials_) trial.trace = read_trace(trial.probe.id());
  return !must_end && now < *replies_ended_at_ + trace_patience && !has_all_traces();
}

bool Exam::has_had_no_reaction() const {
  return std::ranges::none_of(trials_, [](const Trial& trial) {
    return trial.reply || !trial.exchanges.empty() || !trial.stray_query.empty();
  });
}

bool Exam::has_all_traces() const {
  return std::ranges::none_of(trials_, [](const Trial& trial) {
    const bool is_traced = !trial.probe.is_slow && trial.exchanges.size() == trial.probe.steps.size() &&
                           !trial.exchanges.empty();
    return is_traced && check_trace(trial);
  });
}

Complaint Exam::judge(const Case& judged, std::span<const Trial> trials) const {
  for (const Trial& trial : trials) {
    const std::string request = fmt::format("Request {} {}", trial.probe.id(), trial.probe.subject);
    if (!end_.empty() && !trial.reply && (trial.probe.needs_reply || !trial.sent_at)) {
      return fmt::format("{} got no reply: {}.", trial.sent_at ? request : "This case", end_);
    }
    for (const auto check : judged.checks) {
      if (const Complaint wrong = check(trial)) {
        return fmt::format("{}: {}. The rule of this case: {}", request, *wrong, judged.rule);
      }
    }
  }
  const Complaint wrong = judged.joint_check != nullptr ? judged.joint_check(trials) : std::nullopt;
  return wrong ? Complaint(fmt::format("{}. The rule of this case: {}", *wrong, judged.rule)) : std::nullopt;
}

std::vector<Verdict> Exam::verdicts(std::string_view output) const {
  std::vector<Verdict> verdicts;
  std::span<const Trial> rest = trials_;
  for (const Case& each : cases_) {
    verdicts.push_back({each.name, fit_to_print(judge(each, rest.first(each.probes.size())).value_or(""))});
    rest = rest.subspan(each.probes.size());
  }
  verdicts.push_back({std::string(output_case)});
  if (!output.empty()) {
    verdicts.back().why = fmt::format(
        "Expected nothing, but the program or its build wrote {}. Send such text to standard error, as 'make "
        ">&2' does.",
        quote(output.substr(0, output.find_first_of("\r\n", 1))));
  }
  return verdicts;
}

std::vector<Verdict> Exam::all_failed(std::string_view why) const {
  std::vector<Verdict> all = verdicts("");
  for (Verdict& verdict : all) verdict.why = fit_to_print(why);
  return all;
}

}  // namespace rootwalk::grade
