#include "model/answer_text.h"

#include <fmt/format.h>

#include "dns/presentation.h"

namespace rootwalk {

namespace {

/// Worded to stand before a verb: the name, and where its aliases end.
std::string subject_of(const Answer& answer, const dns::Name& name) {
  const auto target = answer.sets.empty() ? std::nullopt : answer.sets.back().record().target();
  return name.to_string() + (target ? fmt::format(" is an alias of {}, which", target->to_string()) : "");
}

}  // namespace

std::string explain_denial(const Answer& answer, const dns::Question& question, bool is_local) {
  if (answer.rcode == dns::Rcode::name_too_long) {
    return fmt::format("a DNAME would make {} longer than a name may be.", question.name.to_string());
  }
  const std::string fact = answer.rcode == dns::Rcode::name_error
                               ? "does not exist (NXDOMAIN)"
                               : fmt::format("has no {} record", dns::to_string(question.type));
  return fmt::format("{} {}{}.", subject_of(answer, question.name), fact,
                     is_local ? "; such names are answered locally" : "");
}

std::string explain_rule(const Answer& answer, const dns::Name& name, bool is_redirected,
                         std::string_view place) {
  // The last alias of a redirection may be the rule's own.
  if (is_redirected) return fmt::format("{} is redirected by the rule at {}.", name.to_string(), place);
  return fmt::format("{} is blocked by the rule at {}.", subject_of(answer, name), place);
}

}  // namespace rootwalk
