#pragma once

#include "model/answer.h"

/// Sentences about an answer that is not the data that was asked for.
namespace rootwalk {

/// "a.test does not exist (NXDOMAIN)."
std::string explain_denial(const Answer& answer, const dns::Question& question, bool is_local);
/// "a.test is blocked by the rule at hosts.txt:812."
std::string explain_rule(const Answer& answer, const dns::Name& name, bool is_redirected,
                         std::string_view place);

}  // namespace rootwalk
