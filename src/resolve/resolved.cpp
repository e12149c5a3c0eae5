#include "resolve/resolved.h"

#include "model/failure_text.h"

namespace rootwalk::resolve {

std::string Resolved::reason() const {
  if (!outcome) return describe(outcome.error());
  if (outcome->rewrite) return "by the rule at " + outcome->rewrite->place;
  return stale_reason ? describe(*stale_reason) : "";
}

}  // namespace rootwalk::resolve
