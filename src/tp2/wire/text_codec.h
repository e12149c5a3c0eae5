#pragma once

#include "tp2/wire/message.h"

namespace rootwalk::tp2 {

/// The concise form on one line, as it is sent and logged.
std::string to_text(const Message& message, Sections sections = Sections::nonempty);
/// The concise form with one entry a line (the handout's Example 7).
std::string to_lines(const Message& message);
/// The long form (the handout's Example 6).
std::string to_long_form(const Message& message);

/// Takes the concise form in the spellings that other implementations use.
Decoded from_text(std::string_view text);

}  // namespace rootwalk::tp2
