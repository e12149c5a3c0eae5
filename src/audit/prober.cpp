#include "audit/prober.h"

#include "base/first_of.h"

namespace rootwalk::audit {

Task<Probe> Prober::ask(IpAddress address, dns::Question question, Form form, Duration rtt) {
  if (const auto objection = objection_to(address)) co_return Probe::without_reply(question, *objection);
  const bool has_edns = form == Form::edns || form == Form::edns_with_cookie;
  upstream::UpstreamQuery query{.server = {address, settings_.upstream_port},
                                .question = question,
                                .transport = form == Form::tcp ? Transport::tcp : Transport::udp,
                                .edns = has_edns,
                                .is_guarded = true,
                                .dnssec_ok = has_edns};
  if (form == Form::edns_with_cookie) {
    put_u32(query.cookie, runtime_.random(UINT32_MAX));
    put_u32(query.cookie, runtime_.random(UINT32_MAX));
  }
  Probe probe = co_await exchange(query, rtt);
  const bool is_oversized = probe.cause.kind == Cause::Kind::oversized;
  if (query.transport == Transport::udp && (is_oversized || probe.cause.kind == Cause::Kind::truncated)) {
    query.transport = Transport::tcp;
    probe = co_await exchange(query, rtt);
    probe.was_oversized = is_oversized;
  }
  co_return probe;
}

std::optional<Cause> Prober::objection_to(const IpAddress& address) const {
  if (settings_.forbids_glue_to(address)) return Cause{Cause::Kind::forbidden_address};
  return settings_.uses_family_of(address) ? std::nullopt : std::optional(Cause{Cause::Kind::family_off});
}

Task<Probe> Prober::exchange(upstream::UpstreamQuery query, Duration rtt) {
  const Cause over_budget{Cause::Kind::over_budget};
  if (!budget_.charge(runtime_.now())) co_return Probe::without_reply(query.question, over_budget);
  query.deadline = runtime_.now() + limits::patience + rtt;
  // The kernel repeats what TCP loses, so a second connection is all that may help.
  const Duration interval =
      query.transport == Transport::tcp ? limits::patience / 2 : limits::resend_interval;
  Tries tries{query, interval};
  std::optional<Probe> probe = co_await first_of(try_now(query), try_later(tries, rtt + interval));
  if (probe->cause.is_silence() && tries.were_cut_short && tries.sent < limits::least_tries) {
    co_return Probe::without_reply(query.question, over_budget);
  }
  probe->transport = query.transport;
  co_return std::move(*probe);
}

/// All tries listen until the same deadline, so the first that ends, in any way, ends the rest.
Task<std::optional<Probe>> Prober::try_now(const upstream::UpstreamQuery& query) {
  const Instant sent_at = runtime_.now();
  const upstream::Reply reply = co_await upstream::ask(runtime_, query);
  if (!reply) co_return Probe::without_reply(query.question, reply.error().cause());
  Probe probe = Probe::of_reply(query.question, *reply);
  probe.rtt = runtime_.now() - sent_at;
  co_return probe;
}

Task<std::optional<Probe>> Prober::try_later(Tries& tries, Duration delay) {
  if (runtime_.now() + delay + limits::resend_interval >= tries.query.deadline) co_return std::nullopt;
  const bool has_slept = co_await runtime_.sleep(delay);
  tries.were_cut_short = !has_slept || !budget_.charge(runtime_.now());
  if (tries.were_cut_short) co_return std::nullopt;
  ++tries.sent;
  co_return co_await first_of(try_now(tries.query), try_later(tries, tries.interval));
}

}  // namespace rootwalk::audit
