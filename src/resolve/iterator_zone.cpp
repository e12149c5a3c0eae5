// The part of Iterator that puts one question to one zone, and finds more of its servers meanwhile.

#include "resolve/iterator.h"

namespace rootwalk::resolve {

Task<upstream::Conclusion> Iterator::ask_zone(LookUp& look_up, Delegation& zone,
                                              const dns::Question& question,
                                              const Consultation::Terms& terms) {
  return settings_.is_serial() ? ask_zone_serially(look_up, zone, question)
                               : consult(look_up, zone, question, terms);
}

Task<upstream::Conclusion> Iterator::consult(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                             Consultation::Terms terms) {
  TimedWakeup wakeup;
  Consultation consultation(upstream_, zone, question, terms, wakeup);
  TaskGroup look_ups(wakeup);
  AddressSearch search(zone, look_ups, [this, &look_up](const dns::Question& server, Glue glue) {
    return addresses_of(look_up, server, glue);
  });
  co_await look_ups.run(supervise(zone, consultation, search, wakeup));
  co_return consultation.conclude(look_up.is_cancelled());
}

Task<> Iterator::supervise(Delegation& zone, Consultation& consultation, AddressSearch& search,
                           TimedWakeup& wakeup) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  while (!cancellation->is_requested()) {
    if (search.has_started()) {
      add_known_addresses(zone);
      if (search.is_exhausted()) add_glue(zone);
      consultation.add_new_addresses();
    }
    consultation.advance();
    if (consultation.is_decided() || consultation.is_over()) break;

    const bool is_searching = consultation.wants_addresses() && !search.is_exhausted();
    const bool awaits_addresses = !search.running().empty() && consultation.takes_addresses();
    if (!is_searching && !awaits_addresses && !consultation.has_hope()) break;
    const Instant next =
        std::min(consultation.next_event(), is_searching ? search_on(search) : Instant::max());
    const bool has_waited = co_await wakeup.wait(runtime_, next);
    if (!has_waited && !cancellation->is_requested()) upstream_.note_stopping();
  }
  if (context_.find_server_in_background && !consultation.is_over()) {
    explore(zone, consultation.winner(), search);
  }
}

/// Returns when to come back.
Instant Iterator::search_on(AddressSearch& search) {
  const Instant now = runtime_.now();
  if (!search.has_started()) {
    std::vector<dns::Type> types;
    if (settings_.ipv4) types.push_back(dns::Type::a);
    if (settings_.ipv6) types.push_back(dns::Type::aaaa);
    if (stats().is_family_down(true, now)) std::ranges::reverse(types);
    search.start(types, upstream::Timers(settings_.timeout).short_pause());
  }
  return search.go_on(now);
}

}  // namespace rootwalk::resolve
