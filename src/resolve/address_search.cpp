#include "resolve/address_search.h"

#include "model/limits.h"

namespace rootwalk::resolve {

std::vector<Endpoint> endpoints_in(const Answer& answer, uint16_t port) {
  std::vector<Endpoint> endpoints;
  for (const IpAddress& address : answer.addresses()) {
    if (endpoints.size() < limits::addresses_per_name) endpoints.push_back({address, port});
  }
  return endpoints;
}

bool add_endpoints(NameServer& server, const std::vector<Endpoint>& found) {
  const size_t known = server.endpoints.size();
  for (const Endpoint& endpoint : found) {
    if (std::ranges::count(server.endpoints, endpoint) == 0) server.endpoints.push_back(endpoint);
  }
  return server.endpoints.size() > known;
}

std::vector<SearchStep> plan_search(const Delegation& zone, const std::vector<dns::Type>& types) {
  std::vector<SearchStep> steps;
  for (const dns::Type type : types) {
    for (const Glue glue : {Glue::will_do, Glue::is_not_enough}) {
      for (size_t index = 0; index < zone.servers.size(); ++index) {
        const NameServer& server = zone.servers[index];
        const bool is_its_turn = server.endpoints.empty() == (glue == Glue::will_do);
        if (is_its_turn && !server.name.is_within(zone.zone)) steps.push_back({index, type, glue});
      }
    }
  }
  return steps;
}

void AddressSearch::start(const std::vector<dns::Type>& types, Duration pause) {
  has_started_ = true;
  pause_ = pause;
  steps_ = plan_search(zone_, types);
}

Instant AddressSearch::go_on(Instant now) {
  if (next_step_ == steps_.size()) return running_.empty() ? now : Instant::max();
  if (!running_.empty() && now < overdue_at_) return overdue_at_;
  const SearchStep step = steps_[next_step_++];
  const auto domain_of = [this](const SearchStep& each) { return zone_.servers[each.server].name.parent(); };
  // The first two start together, unless they would only wait for the same servers.
  const bool has_partner = next_step_ == 1 && steps_.size() > 1 && domain_of(steps_[1]) != domain_of(step);
  overdue_at_ = has_partner ? now : now + pause_;
  group_.start(run(step));
  return now;
}

Task<> AddressSearch::run(SearchStep step) {
  const dns::Question question{zone_.servers[step.server].name, step.type};
  running_.push_back(question);
  const ScopeExit leave([&] { running_.erase(std::ranges::find(running_, question)); });
  const std::vector<Endpoint> found = co_await find_(question, step.glue);
  if (!add_endpoints(zone_.servers[step.server], found)) overdue_at_ = Instant::min();
  // What it found may have been glue.
  if (step.glue == Glue::will_do && !found.empty()) {
    steps_.push_back({step.server, step.type, Glue::is_not_enough});
  }
}

}  // namespace rootwalk::resolve
