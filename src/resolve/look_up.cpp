#include "resolve/look_up.h"

namespace rootwalk::resolve {

const ServerAddresses* find_addresses(const std::vector<ServerAddresses>& all,
                                      const dns::Question& question) {
  const auto found = std::ranges::find(all, question, &ServerAddresses::question);
  return found != all.end() ? &*found : nullptr;
}

bool LookUp::is_part_of(const dns::Question& question) const {
  return question == question_ || (parent_ != nullptr && parent_->is_part_of(question));
}

const ServerAddresses* LookUp::find_failed(const dns::Question& question) const {
  const ServerAddresses* own = find_addresses(failed_, question);
  return own != nullptr || parent_ == nullptr ? own : parent_->find_failed(question);
}

void LookUp::pass_failures_up() {
  if (parent_ == nullptr || is_cancelled()) return;
  for (ServerAddresses& failed : std::exchange(failed_, {})) parent_->add_failed(std::move(failed));
}

}  // namespace rootwalk::resolve
