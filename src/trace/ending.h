#pragma once

#include "trace/walk_report.h"

namespace rootwalk::trace {

/// What a client got, as people sort requests.
enum class ResultKind : uint8_t {
  answered,
  nodata,
  nxdomain,
  truncated,
  blocked,
  redirected,
  stale,
  failed,
  /// It was turned away before any look-up.
  refused
};

constexpr std::array<std::string_view, 9> result_words{
    "answered", "nodata", "nxdomain", "truncated", "blocked", "redirected", "stale", "failed", "refused"};

inline std::string_view to_string(ResultKind kind) { return result_words.at(static_cast<size_t>(kind)); }

/// How a request ended, as far as people are told. `resolve`, `trace show`, `ctl why` and the page all tell
/// it from this, so they cannot disagree.
struct Ending {
  ResultKind result = ResultKind::answered;
  dns::Rcode rcode = dns::Rcode::no_error;
  /// Aliases in the order followed, then the data. Without signatures.
  dns::Records records;
  /// Our own names answered it, and no server.
  bool is_local = false;
  /// Why it was refused, failed or stale.
  std::string reason;
  /// The file and line of the rule that changed the answer.
  std::string rule;
  /// The zone whose fault it is that the request failed.
  std::optional<dns::Name> blamed_zone;

  /// Gives the report its answer, or the sentence that stands in place of one.
  void tell(WalkReport& report) const;
};

}  // namespace rootwalk::trace
