#include "audit/server.h"

#include <fmt/format.h>

#include <algorithm>

#include "dnssec/records.h"

namespace rootwalk::audit {
namespace {

/// The zone that a reply names as its source, by a signature or an SOA record.
std::optional<dns::Name> source_of(const Probe& probe) {
  if (!probe.is_answer()) return std::nullopt;
  if (!probe.set) return probe.soa ? std::optional(probe.soa->name) : std::nullopt;
  if (probe.set->type == dns::Type::soa) return probe.set->name;
  const auto signatures = dnssec::read_all<dnssec::Rrsig>(probe.set->signatures);
  return signatures.empty() ? std::nullopt : std::optional(signatures.front().signer);
}

}  // namespace

void Server::add_name(const dns::Name& name) {
  if (std::ranges::count(names, name) > 0) return;
  names.push_back(name);
  std::ranges::sort(names, {}, &dns::Name::to_string);
}

std::string Server::label() const {
  if (names.empty()) return address.to_string();
  return fmt::format("{} ({})", names.front().to_string(), address.to_string());
}

const Probe& Server::contact() const {
  if (shows_the_zone(with_edns)) return with_edns;
  return plain.rtt || !with_edns.rtt ? plain : with_edns;
}

std::optional<dns::Soa> Server::soa() const { return works() ? contact().set->record().soa() : std::nullopt; }

const Probe* Server::find(const dns::Name& name, dns::Type type) const {
  const dns::Question question{name, type};
  if (question == contact().question) return &contact();
  const auto found = std::ranges::find(probes, question, &Probe::question);
  return found != probes.end() ? &*found : nullptr;
}

const Probe* Server::answer(const dns::Name& name, dns::Type type) const {
  const Probe* probe = find(name, type);
  return probe != nullptr && probe->is_answer() && !denies_wrongly(*probe) ? probe : nullptr;
}

bool Server::denies_wrongly(const Probe& probe) const {
  const auto shows_the_name = [&](const Probe& other) {
    return other.is_answer() && other.set && other.question.name == probe.question.name;
  };
  return probe.kind == Probe::Kind::no_name &&
         (shows_the_name(contact()) || std::ranges::any_of(probes, shows_the_name));
}

bool Server::is_in_child_zone(const dns::Name& name) const {
  const dns::Name& zone = contact().question.name;
  return std::ranges::any_of(probes, [&](const Probe& probe) {
    const std::optional<dns::Name> source = source_of(probe);
    return source && *source != zone && source->is_within(zone) && name.is_within(*source);
  });
}

/// An alias at the apex is a fault of its own, and the server is still the zone's.
bool Server::shows_the_zone(const Probe& soa_probe) {
  return soa_probe.is_answer() && !soa_probe.is_denial();
}

const Probe* first_answer(const std::vector<const Server*>& servers, const dns::Name& name, dns::Type type) {
  for (const Server* server : servers) {
    if (const Probe* probe = server->answer(name, type)) return probe;
  }
  return nullptr;
}

}  // namespace rootwalk::audit
