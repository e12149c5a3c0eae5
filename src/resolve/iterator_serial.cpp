// The part of Iterator that puts one question to one zone under the Sharif rules, where nothing overlaps.

#include "resolve/iterator.h"

namespace rootwalk::resolve {

Task<upstream::Conclusion> Iterator::ask_zone_serially(LookUp& look_up, Delegation& zone,
                                                       const dns::Question& question) {
  using Round = upstream::SerialTries::Round;
  upstream::Conclusion conclusion{.type = question.type};
  while (!conclusion.reply && !reason_to_stop(look_up)) {
    auto choice = serial_tries_.choose(zone, question, Round::first);
    if (!choice || choice->is_poor) {
      const bool found_more = co_await find_one_more_address(look_up, zone, !choice);
      if (found_more) continue;
    }
    if (!choice) choice = serial_tries_.choose(zone, question, Round::second);
    if (!choice || reason_to_stop(look_up)) break;
    conclusion.reply = co_await serial_tries_.ask(zone, std::move(*choice), question, look_up.depth());
  }
  co_return conclusion;
}

Task<bool> Iterator::find_one_more_address(LookUp& look_up, Delegation& zone, bool is_last_resort) {
  for (const SearchStep& step : plan_search(zone, {dns::Type::a, dns::Type::aaaa})) {
    NameServer& server = zone.servers[step.server];
    if (!is_last_resort && (!server.endpoints.empty() || step.type != dns::Type::a)) co_return false;
    const ServerAddresses* ipv4 = find_addresses(answered_, {server.name, dns::Type::a});
    if (step.type == dns::Type::aaaa && (ipv4 == nullptr || ipv4->absence == Cause::Kind::no_such_name)) {
      continue;
    }
    const dns::Question question{server.name, step.type};
    const std::vector<Endpoint> found = co_await addresses_of(look_up, question, Glue::is_not_enough);
    if (add_endpoints(server, found)) co_return true;
  }
  co_return is_last_resort&& add_glue(zone);
}

}  // namespace rootwalk::resolve
