#include "resolve/address_search.h"

namespace rootwalk::resolve {

bool add_endpoints(NameServer& server, const std::vector<Endpoint>& found) {
  const size_t known = server.endpoints.size();
  for (const Endpoint& endpoint : found) {
    if (std::ranges::count(server.endpoints, endpoint) == 0) server.endpoints.push_back(endpoint);
  }
  return server.endpoints.size() > known;
}

void AddressSearch::plan(bool prefers_ipv6) {
  has_started_ = true;
  std::array types{dns::Type::a, dns::Type::aaaa};
  if (prefers_ipv6) std::ranges::reverse(types);
  for (const dns::Type type : types) {
    if (!(type == dns::Type::a ? settings_.ipv4 : settings_.ipv6)) continue;
    // Servers without an address come first. Those with one follow, as glue may be out of date.
    for (const bool has_address : {false, true}) {
      for (size_t index = 0; index < zone_.servers.size(); ++index) {
        const NameServer& server = zone_.servers[index];
        if (server.endpoints.empty() != has_address && !server.name.is_within(zone_.zone))
          steps_.push_back({index, type});
      }
    }
  }
}

std::optional<Instant> AddressSearch::next_start() const {
  if (next_step_ == steps_.size() || (settings_.is_serial() && !running_.empty())) return std::nullopt;
  return running_.empty() ? Instant::min() : overdue_at_;
}

void AddressSearch::start_next(Instant now) {
  const Step step = steps_.at(next_step_++);
  const auto domain_of = [this](const Step& each) { return zone_.servers[each.server].name.parent(); };
  // The first two start together, unless they would only wait for the same servers.
  const bool has_partner = next_step_ == 1 && steps_.size() > 1 && domain_of(steps_[1]) != domain_of(step);
  overdue_at_ = has_partner ? now : now + settings_.timeout / 2;
  group_.start(run(step));
}

Task<> AddressSearch::run(Step step) {
  const dns::Question question{zone_.servers[step.server].name, step.type};
  running_.push_back(question);
  const ScopeExit leave([&] { running_.erase(std::ranges::find(running_, question)); });
  const std::vector<Endpoint> found = co_await find_(question);
  if (!add_endpoints(zone_.servers[step.server], found)) overdue_at_ = Instant::min();
}

}  // namespace rootwalk::resolve
