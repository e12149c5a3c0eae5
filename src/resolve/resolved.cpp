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
    request.failed_zone = failure->zone.wire();
    if (failure->rewrite) request.rule = failure->rewrite->place;
    // A look-up can also fail without a query: by a cached delegation, cached aliases, or our own routes.
    const bool asked_nobody = recorded_as == history::WalkId();
    head.is_held = asked_nobody && (failure->is_held || (walk && failure->is_the_zones()));
    if (!outcome && asked_nobody && walk) {
      head.source = failure->kind == Failure::Kind::no_route ? AnswerSource::local_zone : AnswerSource::cache;
    }
  }
  events.record(request);
}

}  // namespace rootwalk::resolve
