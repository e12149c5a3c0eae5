// The part of Iterator that finds the addresses of servers named without glue, and says why a zone
// could not be reached.

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {
namespace {

/// Adds those that are new, and says whether any were.
bool add_endpoints(NameServer& server, const std::vector<Endpoint>& found) {
  const size_t known = server.endpoints.size();
  for (const Endpoint& endpoint : found) {
    if (std::ranges::count(server.endpoints, endpoint) == 0) server.endpoints.push_back(endpoint);
  }
  return server.endpoints.size() > known;
}

Result<std::vector<Endpoint>> endpoints_in(const Outcome& outcome, uint16_t port) {
  if (!outcome) return Error{fmt::format("has no known address ({})", outcome.error().text)};
  std::vector<Endpoint> endpoints;
  for (const IpAddress& address : outcome->addresses()) {
    if (endpoints.size() < limits::addresses_per_name) endpoints.push_back({address, port});
  }
  if (endpoints.empty() && outcome->rcode == dns::Rcode::name_error) return Error{"does not exist"};
  return endpoints;
}

}  // namespace

void Iterator::add_cached_addresses(Delegation& zone) const {
  for (NameServer& server : zone.servers) {
    if (!server.endpoints.empty()) continue;
    auto cached = context_.cache.find_answer({server.name, dns::Type::a}, context_.runtime.now());
    if (cached && cached->has(dns::Type::a)) {
      server.endpoints = *endpoints_in(std::move(*cached), context_.settings.upstream_port);
    }
  }
}

Task<bool> Iterator::find_more_addresses(Delegation& zone, bool is_last_resort) {
  // Servers without an address come first. Those with one follow, as glue may be out of date.
  for (const dns::Type type : {dns::Type::a, dns::Type::aaaa}) {
    for (const bool has_glue : {false, true}) {
      for (NameServer& server : zone.servers) {
        if (has_glue && !is_last_resort) co_return false;
        if (server.endpoints.empty() == has_glue || server.name.is_within(zone.zone)) continue;
        const dns::Question question{server.name, type};
        const std::vector<Endpoint> found = co_await addresses_of(question);
        if (add_endpoints(server, found)) co_return true;
      }
    }
  }
  // A parent's glue may still work where the zone's own data does not.
  bool found_glue = false;
  for (NameServer& server : zone.servers) {
    if (!server.name.is_within(zone.zone)) found_glue |= add_endpoints(server, cuts_.glue_for(server.name));
  }
  co_return found_glue;
}

const Iterator::AddressLookUp* Iterator::find_look_up(const dns::Question& question) const {
  const auto found = std::ranges::find(look_ups_, question, &AddressLookUp::question);
  return found != look_ups_.end() ? &*found : nullptr;
}

/// Each look-up runs once a request, which is what ends cycles.
bool Iterator::is_worth_looking_up(const dns::Question& question) const {
  // Look-ups that the cache answers cost no query, so they have a bound of their own.
  if (depth_ >= limits::nested_look_ups || look_ups_.size() >= limits::queries) return false;
  if (upstream_.exhaustion() || find_look_up(question) != nullptr) return false;
  if (question.type == dns::Type::a) return true;
  const AddressLookUp* ipv4 = find_look_up({question.name, dns::Type::a});
  return ipv4 != nullptr && ipv4->result && *ipv4->result;
}

Task<std::vector<Endpoint>> Iterator::addresses_of(dns::Question question) {
  if (is_worth_looking_up(question)) {
    const size_t index = look_ups_.size();
    look_ups_.push_back({question});
    const size_t outer_probes = probes_;
    ++depth_;
    const Outcome outcome = co_await resolve(question);
    --depth_;
    probes_ = outer_probes;
    look_ups_[index].result = endpoints_in(outcome, context_.settings.upstream_port);
  }
  const AddressLookUp* look_up = find_look_up(question);
  if (look_up != nullptr && look_up->result && *look_up->result) co_return **look_up->result;
  co_return std::vector<Endpoint>();
}

Failure Iterator::failure_of(const Delegation& zone) const {
  constexpr size_t max_complaints = 4;
  constexpr size_t max_text = 600;
  std::vector<std::string> complaints = upstream_.complaints(zone);
  const auto exhaustion = upstream_.exhaustion();
  for (const NameServer& server : zone.servers) {
    const AddressLookUp* look_up = find_look_up({server.name, dns::Type::a});
    if (!server.endpoints.empty() || (look_up == nullptr && exhaustion)) continue;
    std::string problem =
        zone.lacks_glue(server) ? "has no address (no glue)" : "is past the limit on server look-ups";
    if (look_up != nullptr && !look_up->result) problem = "is needed to find itself: a delegation cycle";
    if (look_up != nullptr && look_up->result) {
      problem = *look_up->result ? "has no address" : look_up->result->error().message;
    }
    complaints.push_back(server.name.to_string() + " " + problem);
  }
  if (complaints.size() > max_complaints) {
    const size_t hidden = complaints.size() - max_complaints;
    complaints.resize(max_complaints);
    complaints.push_back(fmt::format("and {} more", hidden));
  }
  if (exhaustion && depth_ == 0) complaints.insert(complaints.begin(), *exhaustion);
  const std::string text = fmt::format("zone {}: {}", zone.zone.to_string(), join(complaints, "; "));
  return {upstream_.lacked_sockets() ? Failure::Code::network_error : Failure::Code::no_reachable_authority,
          text.substr(0, max_text)};
}

}  // namespace rootwalk::resolve
