#pragma once

#include <functional>

#include "grade/cases.h"
#include "grade/hierarchy.h"
#include "grade/verdict.h"

namespace rootwalk::grade {

/// All cases for one program: when each request is due, how long its reply is awaited, and the verdicts. It
/// has no socket and no clock.
class Exam : Pinned {
 public:
  using TraceReader = std::function<std::optional<Result<std::string>>(uint16_t id)>;

  Exam();

  Hierarchy& hierarchy() { return hierarchy_; }
  /// Once the program listens. No wait goes past the deadline.
  void begin(Instant deadline) { deadline_ = deadline; }
  /// The trial whose request is to be sent now, or null. Its reply goes to `take_reply`.
  Trial* take_due(Instant now);
  void take_reply(Trial& trial, BytesView reply, Instant now);
  /// The program has ended, or was ended. `cause` is a clause.
  void note_end(std::string cause) { end_ = std::move(cause); }

  /// Whether it is worth waiting on. Near its end it reads the traces, which may be written after the
  /// replies.
  bool goes_on(Instant now, const TraceReader& read_trace);

  bool has_had_no_reaction() const;
  /// `output` is the start of what the program wrote to standard output.
  std::vector<Verdict> verdicts(std::string_view output) const;
  /// For a program that could not be tried.
  std::vector<Verdict> all_failed(std::string_view why) const;

 private:
  Duration pause_before(const Trial& trial) const;
  bool awaits_reply(const Trial& trial, Instant now) const;
  bool has_all_traces() const;
  Complaint judge(const Case& judged, std::span<const Trial> trials) const;

  std::vector<Case> cases_;
  /// The probes of all cases, in order.
  std::vector<Trial> trials_;
  Hierarchy hierarchy_;
  size_t next_ = 0;
  Instant deadline_;
  std::optional<Instant> last_reply_at_;
  std::optional<Instant> replies_ended_at_;
  Instant next_reading_at_;
  std::string end_;
};

}  // namespace rootwalk::grade
