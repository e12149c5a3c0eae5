#include "policy/list.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::policy {

List List::of_names(std::string label, Tier tier, RuleAction action, const std::vector<dns::Name>& names) {
  const auto table = std::make_shared<RuleTable>();
  const RuleTable::EffectId effect = table->intern({action});
  for (const dns::Name& name : names) table->add(to_lower(name.wire()), Scope::name_and_below, effect, 0);
  static_cast<void>(table->compile());  // Only patterns can fail.
  return {.label = std::move(label), .tier = tier, .rules = table};
}

bool is_url(std::string_view source) {
  const size_t end = source.find("://");
  return end != std::string_view::npos && end > 0 && std::ranges::all_of(source.substr(0, end), is_letter);
}

std::string without_secrets(std::string source) {
  if (!is_url(source)) return source;
  const size_t host = source.find("://") + 3;
  const size_t at_sign = source.rfind('@', source.find('/', host));
  if (at_sign != std::string::npos) source.erase(host, at_sign + 1 - host);
  return source.substr(0, source.find_first_of("?#"));
}

}  // namespace rootwalk::policy
