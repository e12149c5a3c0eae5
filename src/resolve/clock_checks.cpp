#include "resolve/clock_checks.h"

#include <algorithm>

#include "dnssec/signatures.h"
#include "resolve/uncached.h"

namespace rootwalk::resolve {
namespace {

dnssec::SharedAnchors at_time(const dnssec::TrustAnchors& anchors, const dnssec::Validity& time) {
  auto assuming = std::make_shared<dnssec::TrustAnchors>(anchors);
  assuming->assumed_time = time;
  return assuming;
}

/// That of a signature which is valid now, if there is one.
std::optional<RootTime> time_in(const Outcome& soa, WallTime now) {
  std::optional<RootTime> found;
  if (!soa || !soa->has(dns::Type::soa)) return found;
  for (const dnssec::Rrsig& signature : dnssec::read_all<dnssec::Rrsig>(soa->sets.back().signatures)) {
    const dnssec::Validity time = dnssec::validity_of(signature, now);
    if (time.from <= now && now <= time.until) return RootTime{time};
    if (time.until < time.from) continue;
    const bool is_behind = now < time.from;
    const TrustFault fault{
        .kind = is_behind ? TrustFault::Kind::signature_not_yet_valid : TrustFault::Kind::signature_expired,
        .type = dns::Type::soa,
        .key_tag = signature.tag,
        .number = (is_behind ? time.from : time.until).time_since_epoch() / 1s};
    found = {time, fault};
  }
  return found;
}

bool is_for_being_early(const Failure& failure) {
  return (failure.trust && failure.trust->kind == TrustFault::Kind::signature_not_yet_valid) ||
         std::ranges::any_of(failure.servers, [](const ServerFailure& each) {
           return each.cause.is(NetError::certificate_not_yet_valid);
         });
}

}  // namespace

Task<Outcome> ask_about_root(Runtime& runtime, Settings settings, dnssec::SharedAnchors anchors,
                             dns::Type type, Checking checking) {
  settings.root_copy = nullptr;
  const UncachedResolver servers(runtime, settings, limits::time,
                                 {.anchors = std::move(anchors), .checking = checking});
  trace::Walk unread;
  Task<Outcome> look_up = servers.resolve(AliasChain({{}, type}), unread, nullptr);
  co_return co_await look_up;
}

/// The root's keys are signed weeks ahead, but its SOA record daily.
Task<std::optional<RootTime>> check_clock(Runtime& runtime, Settings settings,
                                          dnssec::SharedAnchors anchors) {
  if (!anchors || anchors->at({}) == nullptr) co_return std::nullopt;
  if (settings.tls) settings.tls = settings.tls->without_dates();  // These queries tell of no client.
  const auto ask = [&](const dnssec::SharedAnchors& trusted, Checking checking) {
    return ask_about_root(runtime, settings, trusted, dns::Type::soa, checking);
  };
  // Validation goes on to other servers if the first is behind.
  const Outcome by_clock = co_await ask(anchors, Checking::enabled);
  if (std::optional<RootTime> time = time_in(by_clock, runtime.wall_clock())) {
    co_return RootTime{time->validity};
  }
  if (by_clock || !by_clock.error().is_about_dates()) co_return std::nullopt;

  const Outcome unchecked = co_await ask(anchors, Checking::disabled);
  const std::optional<RootTime> time = time_in(unchecked, runtime.wall_clock());
  if (!time) co_return std::nullopt;
  const dnssec::SharedAnchors assuming = at_time(*anchors, time->validity);
  const Outcome verified = co_await ask(assuming, Checking::enabled);
  co_return verified ? time : std::nullopt;
}

Task<std::optional<Outcome>> resolve_despite_clock(Runtime& runtime, Settings settings,
                                                   dnssec::SharedAnchors anchors, AliasChain chain,
                                                   Failure failure, trace::Walk& walk) {
  constexpr uint32_t ttl = 10;
  std::optional<RootTime> time = co_await check_clock(runtime, settings, anchors);
  const bool is_wrong = time && time->fault;
  // A board that has been off for hours is behind a zone's newest signatures, though not yet behind the
  // root's.
  if (!is_wrong && !is_for_being_early(failure)) co_return std::nullopt;
  if (time && !is_wrong) time->validity.from = runtime.wall_clock();
  if (time) anchors = at_time(*anchors, time->validity);
  if (settings.tls) settings.tls = settings.tls->without_dates();

  const UncachedResolver servers(runtime, settings, limits::time, {.anchors = std::move(anchors)});
  Task<Outcome> look_up = servers.resolve(std::move(chain), walk, nullptr);
  Outcome outcome = co_await look_up;
  if (!outcome) co_return outcome;
  walk.trust.reset();
  outcome->security = std::min(outcome->security, dns::Security::insecure);
  outcome->note = std::make_shared<const TrustFault>(TrustFault{TrustFault::Kind::dates_unchecked});
  outcome->cap_ttls(ttl);
  co_return outcome;
}

}  // namespace rootwalk::resolve
