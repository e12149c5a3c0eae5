#include "observe/counters.h"

namespace rootwalk::observe {
namespace {

void count_validation(Counters& counters, const Outcome& outcome) {
  if (!outcome && outcome.error().kind == Failure::Kind::bogus) counters.bogus.add();
  if (outcome && outcome->security == dns::Security::secure) counters.secure.add();
  if (outcome && outcome->security == dns::Security::insecure) counters.insecure.add();
}

}  // namespace

void Counters::count(const Completed& request) {
  if (const Completed::Refusal* refusal = request.refusal()) {
    return (refusal->walk != nullptr ? failures : refused).add();
  }
  const Resolved* resolved = request.resolved();
  if (resolved == nullptr) return cache_hits.add();

  const std::optional<trace::ResultKind> result = resolved->unusual_result();
  if (result == trace::ResultKind::failed) failures.add();
  if (result == trace::ResultKind::blocked) blocked.add();
  if (result == trace::ResultKind::redirected) redirected.add();
  if (resolved->rewrite && resolved->rewrite->hits) ++*resolved->rewrite->hits;
  switch (resolved->source) {
    case AnswerSource::servers: count_validation(*this, resolved->outcome); return cache_misses.add();
    case AnswerSource::cache: return (resolved->outcome ? cache_hits : cached_failures).add();
    case AnswerSource::shared_cache: return shared_cache_hits.add();
    case AnswerSource::stale_cache: return stale_answers.add();
    case AnswerSource::walk:
    case AnswerSource::local_zone: return;
  }
}

}  // namespace rootwalk::observe
