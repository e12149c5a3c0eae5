#include "tp2/wire/message.h"

#include "base/text.h"

namespace rootwalk::tp2 {

std::optional<Question> Question::parse(std::string_view name, std::optional<Type> type) {
  if (!type || !is_field(name)) return std::nullopt;
  auto parsed = dns::Name::parse(name);
  if (!parsed) return std::nullopt;
  return Question{std::string(name), std::move(*parsed), *type};
}

std::string Question::key() const { return to_lower(name.wire()) + static_cast<char>(type); }

}  // namespace rootwalk::tp2
