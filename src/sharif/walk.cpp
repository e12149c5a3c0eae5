#include "sharif/walk.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "dns/presentation.h"
#include "model/failure_text.h"
#include "model/limits.h"
#include "resolve/uncached.h"
#include "sharif/obstacle.h"
#include "sharif/walk_rules.h"
#include "upstream/exchange.h"

namespace rootwalk::sharif {
namespace {

/// For all the look-ups of server names in one walk. Its own queries are bounded by `max_hops`.
constexpr size_t max_look_up_queries = 8 * limits::queries;

class Walker {
 public:
  Walker(Runtime& runtime, const Settings& settings, Goal goal, trace::Walk& walk)
      : runtime_(runtime),
        settings_(settings),
        rules_(std::move(goal), settings.routes.all().front().servers.front().endpoints.front().address,
               settings.is_lenient),
        walk_(walk),
        began_at_(runtime.now()),
        deadline_(began_at_ + time_limit),
        budget_(max_look_up_queries, deadline_) {}

  Task<Result<dns::Record, Refusal>> run() {
    NextStep step = rules_.first_step();
    while (!step.answer) {
      const Result<Candidate> server = co_await ask_first_that_replies(step);
      if (!server) co_return refusal(server.error().message);
      const trace::Hop& last = walk_.hops.back();
      step = rules_.apply(*server, last.reply.value());
      if (step.is_dead_end()) co_return refusal(last.server + " " + rules_.dead_end());
    }
    co_return std::move(*step.answer);
  }

 private:
  Refusal refusal(const std::string& ending) const {
    const auto obstacle =
        rules_.is_lenient() ? std::nullopt : explain_obstacle(rules_.goal(), walk_.hops, ending);
    return {obstacle.value_or(ending), obstacle.has_value()};
  }

  /// The reply is that of the walk's last hop.
  Task<Result<Candidate>> ask_first_that_replies(const NextStep& step) {
    std::vector<size_t> order(step.candidates.size());
    std::iota(order.begin(), order.end(), 0);
    std::string trouble;
    for (size_t turn = 0; turn < order.size(); ++turn) {
      if (auto limit = limit_reached()) co_return std::move(*limit);
      const Candidate& candidate = step.candidates[order[turn]];
      trace::Hop hop{.server = to_string(candidate), .question = rules_.question()};
      const Result<IpAddress> address = co_await address_of(candidate, turn + 1 == order.size());
      if (!address) {
        trouble = hop.server + " " + address.error().message;
        continue;
      }
      if (std::ranges::count(asked_, std::pair(*address, rules_.question())) > 0) {
        co_return Error{fmt::format("the next server, {}, was already asked", hop.server)};
      }
      hop.address = *address;
      hop.choice = turn == order[turn]
                       ? explain_choice(step, turn)
                       : fmt::format("again, for {}: ANY got no reply", dns::to_string(hop.question->type));
      asked_.emplace_back(*address, rules_.question());
      co_await visit(std::move(hop));
      if (walk_.hops.back().reply) co_return candidate;
      trouble = walk_.hops.back().server + " " + walk_.hops.back().problem;
      if (rules_.note_silence()) order.push_back(size_t{order[turn]});
    }
    if (runtime_.now() >= deadline_) co_return limit_reached().value();
    co_return Error{fmt::format("no server is left to ask: {}", trouble)};
  }

  std::optional<Error> limit_reached() const {
    if (is_stopping_) return Error{"the server is shutting down"};
    if (runtime_.now() >= deadline_) return Error{fmt::format("no answer after {} seconds", time_limit / 1s)};
    if (asked_.size() >= max_hops) return Error{fmt::format("no answer after {} hops", max_hops)};
    return std::nullopt;
  }

  Task<Result<IpAddress>> address_of(const Candidate& candidate, bool is_last) {
    if (const auto* address = std::get_if<IpAddress>(&candidate)) co_return *address;
    trace::Walk aside;
    if (walk_.observer) {
      aside.observer = [this, offset = runtime_.now() - began_at_](trace::Hop hop) {
        ++hop.depth;
        hop.sent_after = offset + hop.sent_after.value_or(Duration());
        walk_.observer(hop);
      };
    }
    // One name in a dead zone must leave time for the next.
    const resolve::UncachedResolver resolver(runtime_, settings_,
                                             (deadline_ - runtime_.now()) / (is_last ? 1 : 2), {});
    Task<Outcome> look_up = resolver.resolve(
        resolve::AliasChain({std::get<dns::Name>(candidate), dns::Type::a}), aside, &budget_);
    const Outcome outcome = co_await look_up;
    if (!outcome) co_return Error{fmt::format("has no known address ({})", describe(outcome.error()))};
    const std::vector<IpAddress> addresses = outcome->addresses();
    if (addresses.empty()) co_return Error{"has no address"};
    co_return std::ranges::min(addresses);
  }

  Task<> visit(trace::Hop hop) {
    co_await exchange(std::move(hop));
    const trace::Hop& done = walk_.hops.back();
    if (!done.reply || !rules_.needs_tcp(*done.reply)) co_return;
    trace::Hop again{.server = done.server,
                     .address = done.address,
                     .question = done.question,
                     .transport = Transport::tcp,
                     .choice = "again over TCP: the truncated reply held nothing usable"};
    co_await exchange(std::move(again));
  }

  /// One block of the trace: up to two tries.
  Task<> exchange(trace::Hop hop) {
    const Instant start = runtime_.now();
    hop.sent_after = start - began_at_;
    upstream::UpstreamQuery query{.server = {hop.address.value(), settings_.upstream_port},
                                  .question = hop.question.value(),
                                  .transport = hop.transport,
                                  .deadline = deadline_};
    upstream::Reply reply = co_await upstream::ask_up_to_twice(runtime_, std::move(query), settings_.timeout);
    if (reply) {
      hop.reply = std::move(*reply);
      hop.rtt = runtime_.now() - start;
    } else {
      hop.waited_in_vain = runtime_.now() - start;
      hop.problem = describe(reply.error().cause());
      hop.was_dropped = reply.error().error == NetError::cancelled;
      is_stopping_ = reply.error().error == NetError::stopping;
    }
    walk_.add(std::move(hop));
  }

  Runtime& runtime_;
  const Settings& settings_;
  WalkRules rules_;
  trace::Walk& walk_;
  Instant began_at_;
  Instant deadline_;
  Budget budget_;
  std::vector<std::pair<IpAddress, dns::Question>> asked_;
  bool is_stopping_ = false;
};

}  // namespace

Settings settings_for(const IpAddress& root, uint16_t upstream_port, Duration timeout) {
  return {.routes = {Delegation::from_endpoints({}, {{root, upstream_port}}, Delegation::Source::configured)},
          .upstream_port = upstream_port,
          .timeout = timeout,
          .follow_loopback_glue = true,
          .order = ServerOrder::smallest_first};
}

Task<Result<dns::Record, Refusal>> walk(Runtime& runtime, const Settings& settings, Goal goal,
                                        trace::Walk& record) {
  Walker walker(runtime, settings, std::move(goal), record);
  co_return co_await walker.run();
}

}  // namespace rootwalk::sharif
