#include "audit/look_ups.h"

#include "model/limits.h"
#include "resolve/iterator.h"
#include "resolve/uncached.h"

namespace rootwalk::audit {
namespace {

/// From the answer to a question for SOA. An alias says nothing of the zone that it is in.
std::optional<dns::Name> zone_holding(const dns::Name& name, const Answer& answer) {
  if (dns::find_set(answer.sets, name, dns::Type::soa) != nullptr) return name;
  const bool is_denied = answer.sets.empty() && !answer.authority.empty();
  if (is_denied && name.is_within(answer.authority.front().name)) return answer.authority.front().name;
  return name.is_root() ? std::optional(name) : std::nullopt;
}

std::optional<IpAddress> last_to_answer(const trace::Walk& walk) {
  std::optional<IpAddress> address;
  for (const trace::Hop& hop : walk.hops) {
    if (hop.depth == 0 && hop.reply && hop.problem.empty()) address = hop.address;
  }
  return address;
}

}  // namespace

LookUps::LookUps(Runtime& runtime, const Settings& settings, dnssec::SharedAnchors anchors)
    : runtime_(runtime),
      settings_(settings),
      anchors_(std::move(anchors)),
      servers_(std::make_shared<upstream::InfraCache>(settings.timeout)) {}

Task<Outcome> LookUps::resolve(dns::Question question, resolve::Checking checking) {
  trace::Walk walk = trace::Walk::begin(runtime_, question);
  co_return co_await run(std::move(question), checking, walk);
}

Task<Outcome> LookUps::run(dns::Question question, resolve::Checking checking, trace::Walk& walk) {
  upstream::Sender sender(runtime_, settings_, servers_);
  const resolve::Context context{
      {runtime_, settings_, sender}, {cache::RecordCache(cache_)}, &anchors_, &crypto_, &signatures_};
  Budget budget(rootwalk::limits::queries, runtime_.now() + limits::look_up_time, &budget_);
  resolve::Iterator iterator(context, budget, walk);
  Task<Outcome> look_up = iterator.complete(resolve::AliasChain(question), checking);
  co_return co_await look_up;
}

Task<Result<LookUps::Parent, Failure>> LookUps::find_parent(dns::Name zone) {
  for (dns::Question question{zone.parent(), dns::Type::soa};; question.name = question.name.parent()) {
    trace::Walk walk = trace::Walk::begin(runtime_, question);
    const Outcome outcome = co_await run(question, resolve::Checking::disabled, walk);
    if (!outcome) co_return outcome.error();
    if (auto holder = zone_holding(question.name, *outcome)) {
      co_return Parent{holder->lowercased(), last_to_answer(walk)};
    }
  }
}

/// Without the cache, so that the report has every link.
Task<LookUps::Chain> LookUps::validate_chain_to(dns::Name zone) {
  if (!validates() || zone.is_root()) co_return Chain();
  const resolve::UncachedResolver resolver(runtime_, settings_, limits::time, {nullptr, anchors_.get()});
  const dns::Question question{zone, dns::Type::ds};
  trace::Walk walk = trace::Walk::begin(runtime_, question);
  Task<Outcome> look_up = resolver.resolve(resolve::AliasChain(question), walk, &budget_);
  const Outcome outcome = co_await look_up;
  const bool is_bogus = !outcome && outcome.error().kind == Failure::Kind::bogus;
  co_return Chain{std::move(walk.trust), is_bogus ? outcome.error().trust : nullptr};
}

}  // namespace rootwalk::audit
