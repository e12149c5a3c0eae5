#include "resolve/resolved.h"

#include "model/failure_text.h"

namespace rootwalk::resolve {

std::string Resolved::reason() const {
  if (!outcome) return describe(outcome.error());
  if (outcome->rewrite) return "by the rule at " + outcome->rewrite->place;
  return stale_reason ? describe(*stale_reason) : "";
}

void Resolved::record(history::RequestRecord request, observe::EventSink& events) const {
  using history::ResultKind;
  history::RequestRecord::Head& head = request.head;
  head.source = source;
  head.walk = recorded_as;
  head.cached_at = cached_at;
  if (stale_reason) head.result = ResultKind::stale;
  if (outcome && outcome->rewrite) {
    head.result =
        outcome->rewrite->action == RuleAction::local_data ? ResultKind::redirected : ResultKind::blocked;
    request.rule = outcome->rewrite->place;
  }
  std::string cause;
  if (const Failure* failure = outcome ? stale_reason.get() : &outcome.error()) {
    request.reason = cause = describe(*failure);
    head.is_held = failure->is_held && recorded_as == history::WalkId();
    request.failed_zone = failure->zone.wire();
  }
  events.record(request);
}

}  // namespace rootwalk::resolve
