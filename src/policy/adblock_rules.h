#pragma once

#include "policy/list_line.h"

namespace rootwalk::policy {

/// Reads a rule of one word: a name, or a pattern or regular expression with its modifiers.
ListLine parse_rule(std::string_view word);

}  // namespace rootwalk::policy
