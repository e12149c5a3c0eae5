// The part of Iterator that puts one question to one zone, and finds more of its servers meanwhile.

#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {

Task<upstream::Consultation::Conclusion> Iterator::ask_zone(LookUp& look_up, Delegation& zone,
                                                            const dns::Question& question,
                                                            Consultation::Terms terms) {
  TimedWakeup wakeup;
  look_up.wakeup = &wakeup;
  const ScopeExit leave([&] { look_up.wakeup = nullptr; });
  Consultation consultation(upstream_, zone, question, terms, wakeup);
  TaskGroup look_ups(wakeup);
  AddressSearch search(settings_, zone, look_ups, [this, &look_up](const dns::Question& server) {
    return addresses_of(look_up, server);
  });
  co_await look_ups.run(supervise(look_up, zone, consultation, search));
  co_return consultation.conclude(look_up.is_cancelled());
}

Task<> Iterator::supervise(LookUp& look_up, Delegation& zone, Consultation& consultation,
                           AddressSearch& search) {
  while (!look_up.is_cancelled()) {
    if (search.has_started()) {
      // The zone's own data comes first if look-ups are serial, and a parent's glue only where that fails.
      if (!settings_.is_serial()) add_known_addresses(zone);
      if (search.is_exhausted()) add_glue(zone);
      consultation.add_new_addresses();
    }
    consultation.advance(!search.is_exhausted());
    if (consultation.is_decided() || consultation.is_over()) break;

    std::optional<Instant> next = consultation.next_event();
    if (consultation.wants_addresses() && !search.is_exhausted()) {
      next = std::min(next.value_or(Instant::max()), search_further(search));
    } else if (!next && (search.running().empty() || consultation.has_enough_opinions())) {
      break;
    }
    const bool has_waited = co_await look_up.wakeup->wait(
        runtime_, std::min(next.value_or(Instant::max()), upstream_.deadline()));
    if (!has_waited && !look_up.is_cancelled()) upstream_.note_stopping();
  }
  if (!consultation.is_over()) explore_in_background(zone, consultation, search);
}

/// Starts the next look-up if it is due. Returns when to come back.
Instant Iterator::search_further(AddressSearch& search) {
  const Instant now = runtime_.now();
  if (!search.has_started()) {
    search.plan(context_.upstream.sender.stats().is_family_down(true, now));
    return now;
  }
  const Instant due = search.next_start().value_or(Instant::max());
  if (due > now) return due;
  search.start_next(now);
  return now;
}

/// The client has its reply. The look-ups that it did not wait for are finished for the cache, and a slow
/// zone gets one more, in case a server whose address is not known is faster.
void Iterator::explore_in_background(const Delegation& zone, const Consultation& consultation,
                                     const AddressSearch& search) {
  if (!context_.find_server_in_background) return;
  for (const dns::Question& unfinished : search.running()) find_server_in_background(unfinished);
  const upstream::Candidate* winner = consultation.winner();
  if (winner == nullptr || zone.source != Delegation::Source::referral) return;
  for (const NameServer& server : zone.servers) {
    const dns::Question question{server.name, settings_.ipv4 ? dns::Type::a : dns::Type::aaaa};
    if (server.endpoints.empty() && explore(zone, question, upstream::worth_of_unknown_server(*winner)))
      return;
  }
  const NameServer& fastest = zone.servers[winner->server];
  if (settings_.ipv6 && std::ranges::all_of(fastest.endpoints, &IpAddress::is_v4, &Endpoint::address) &&
      !fastest.name.is_within(zone.zone) &&
      !context_.upstream.sender.stats().is_family_down(false, runtime_.now()) &&
      cached_addresses({fastest.name, dns::Type::a})) {
    explore(zone, {fastest.name, dns::Type::aaaa}, upstream::worth_of_other_family(*winner));
  }
}

/// Whether the look-up was worth starting.
bool Iterator::explore(const Delegation& zone, const dns::Question& question, Duration worth) {
  if (question.name.is_within(zone.zone) || cached_addresses(question) ||
      known_.cache.find_failure(question, runtime_.now()))
    return false;
  if (!context_.upstream.sender.stats().spend_on_exploring(worth)) return false;
  find_server_in_background(question);
  return true;
}

void Iterator::find_server_in_background(const dns::Question& question) {
  if (background_look_ups_++ < limits::background_look_ups) context_.find_server_in_background(question);
}

}  // namespace rootwalk::resolve
