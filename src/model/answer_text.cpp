#include "model/answer_text.h"

#include <fmt/format.h>

#include "dns/presentation.h"

namespace rootwalk {

std::string explain_denial(const Answer& answer, const dns::Question& question, bool is_local) {
  const auto target = answer.sets.empty() ? std::nullopt : answer.sets.back().record().target();
  const std::string subject = question.name.to_string() +
                              (target ? fmt::format(" is an alias of {}, which", target->to_string()) : "");
  if (answer.rcode == dns::Rcode::name_too_long) {
    return fmt::format("a DNAME would make {} longer than a name may be.", question.name.to_string());
  }
  const std::string fact = answer.rcode == dns::Rcode::name_error
                               ? "does not exist (NXDOMAIN)"
                               : fmt::format("has no {} record", dns::to_string(question.type));
  return fmt::format("{} {}{}.", subject, fact, is_local ? "; such names are answered locally" : "");
}

std::string explain_rule(const dns::Name& name, bool is_redirected, std::string_view place) {
  return fmt::format("{} is {} by the rule at {}.", name.to_string(),
                     is_redirected ? "redirected" : "blocked", place);
}

}  // namespace rootwalk
