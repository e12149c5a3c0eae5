#include "model/routes.h"

#include "base/text.h"

namespace rootwalk {

Routes::Routes(std::initializer_list<Delegation> routes) {
  for (const Delegation& route : routes) put(route);
}

void Routes::put(Delegation route) {
  if (table_.use_count() > 1) table_ = std::make_shared<Table>(*table_);
  const auto [place, is_new] = table_->places.try_emplace(to_lower(route.zone.wire()), all().size());
  (is_new ? table_->all.emplace_back() : table_->all[place->second]) = std::move(route);
}

const Delegation* Routes::closest_to(const dns::Name& name) const {
  if (all().size() == 1) return name.is_within(all().front().zone) ? &all().front() : nullptr;
  const Bytes wire = to_lower(name.wire());
  for (BytesView rest = wire; !rest.empty(); rest.remove_prefix(1 + get_u8(rest, 0))) {
    const auto found = table_->places.find(rest);
    if (found != table_->places.end()) return &all()[found->second];
  }
  return nullptr;
}

}  // namespace rootwalk
