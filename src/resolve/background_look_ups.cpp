#include "resolve/background_look_ups.h"

#include "model/limits.h"

namespace rootwalk::resolve {

Context BackgroundLookUps::context_for_requests(std::function<void(const dns::Name&)> on_stall) {
  Context context = context_;
  context.upstream.on_stall = std::move(on_stall);
  context.find_server_in_background = [this](const dns::Question& question,
                                             std::shared_ptr<AddressQueries> sent) {
    runtime_.spawn(look_up(question, std::move(sent)));
  };
  context.doubt_cut_in_background = [this](const dns::Name& zone) {
    runtime_.spawn(look_up({zone, dns::Type::ds}, nullptr));
  };
  return context;
}

Task<> BackgroundLookUps::look_up(dns::Question question, std::shared_ptr<AddressQueries> sent) {
  constexpr size_t max_running = 64;
  if (running_.size() == max_running || std::ranges::count(running_, question) > 0) co_return;
  running_.push_back(question);
  const ScopeExit leave([&] { std::erase(running_, question); });
  trace::Walk unread;
  Budget budget(limits::background_queries, runtime_.now() + limits::time, std::move(sent));
  const auto guard = state_.guard_proofs();
  Iterator iterator(context_, budget, unread);
  const Task<> work =
      question.type == dns::Type::ds ? iterator.doubt_cut(question.name) : iterator.find_server(question);
  co_await work;
}

void BackgroundLookUps::prime_if_due(const dns::Name& name) {
  constexpr Duration between_checks = 1min;
  const Instant now = runtime_.now();
  Instant due = state_.next_priming;
  if (now < due) return;
  const Delegation* route = context_.upstream.settings.root_route_for(name);
  if (route == nullptr) return;
  const bool is_ours_to_do = state_.next_priming.compare_exchange_strong(due, now + between_checks);
  if (is_ours_to_do && !context_.known.cache.find_delegation(route->zone, now)) runtime_.spawn(prime());
}

Task<> BackgroundLookUps::prime() {
  trace::Walk unread;
  Budget budget(limits::queries, runtime_.now() + limits::time);
  const auto guard = state_.guard_proofs();
  Iterator iterator(context_, budget, unread);
  co_await iterator.prime();
}

}  // namespace rootwalk::resolve
