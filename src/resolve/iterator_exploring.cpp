// The part of Iterator that has servers looked up in the background, for the requests to come.

#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {

/// A question to the zone has ended. The look-ups that it did not wait for are finished for the cache, and a
/// slow zone gets one more, in case an address that is not known is faster.
void Iterator::explore(const Delegation& zone, const upstream::Candidate* winner,
                       const AddressSearch& search) {
  for (const dns::Question& unfinished : search.running()) find_server_in_background(unfinished);
  if (winner == nullptr || zone.source != Delegation::Source::referral) return;
  for (const NameServer& server : zone.servers) {
    if (!server.endpoints.empty() || zone.lacks_glue(server)) continue;
    const dns::Question question{server.name, settings_.ipv4 ? dns::Type::a : dns::Type::aaaa};
    if (find_if_worth_it(question, upstream::worth_of_unknown_server(*winner))) return;
  }
  const NameServer& fastest = zone.servers[winner->server];
  if (!fastest.name.is_within(zone.zone) && may_have_unknown_ipv6(fastest)) {
    find_if_worth_it({fastest.name, dns::Type::aaaa}, upstream::worth_of_other_family(*winner));
  }
}

/// A server inside the zone that the parent does not list can be looked up only while the zone works.
void Iterator::find_own_servers(const Delegation& zone, const std::vector<NameServer>& own) {
  if (!context_.find_server_in_background || zone.source != Delegation::Source::referral) return;
  for (const NameServer& server : own) {
    const dns::Question question{server.name, settings_.ipv4 ? dns::Type::a : dns::Type::aaaa};
    if (server.name.is_within(zone.zone) && zone.find(server.name) == nullptr) {
      find_server_in_background(question);
    }
  }
}

/// Glue brings both families, but a look-up only one.
bool Iterator::may_have_unknown_ipv6(const NameServer& server) const {
  return settings_.ipv6 && std::ranges::all_of(server.endpoints, &IpAddress::is_v4, &Endpoint::address) &&
         cached_addresses({server.name, dns::Type::a}) && !stats().is_family_down(false, runtime_.now());
}

bool Iterator::find_if_worth_it(const dns::Question& question, Duration worth) {
  const bool is_known = cached_addresses(question) || known_.cache.find_failure(question, runtime_.now());
  if (is_known || !stats().spend_on_exploring(worth)) return false;
  find_server_in_background(question);
  return true;
}

void Iterator::find_server_in_background(const dns::Question& question) {
  if (background_look_ups_++ >= limits::background_look_ups) return;
  context_.find_server_in_background(question, upstream_.budget().address_queries());
}

Task<> Iterator::find_server(dns::Question question) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp nobody({}, nullptr, *cancellation);
  const Glue glue = question.type == dns::Type::a ? Glue::will_do : Glue::is_not_enough;
  co_await addresses_of(nobody, std::move(question), glue);
}

}  // namespace rootwalk::resolve
