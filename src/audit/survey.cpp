#include "audit/survey.h"

#include <algorithm>

namespace rootwalk::audit {

ServerList Survey::listed_by(const Server& parent_server) const {
  const Probe* probe = parent_server.find(zone(), dns::Type::ns);
  if (probe == nullptr || !probe->set || probe->set->name != zone() || probe->set->type != dns::Type::ns ||
      (probe->kind != Probe::Kind::referral && !probe->is_answer())) {
    return {};
  }
  ServerList list;
  for (const dns::Name& name : probe->targets()) {
    if (list.size() > limits::server_names) break;  // One more than is tested, so that the limit is noticed.
    ListedServer& server = entry_for(list, name);
    for (const dns::Record& glue : probe->glue) {
      if (glue.name == name && name.is_within(*parent) && server.glue.size() <= limits::addresses) {
        server.glue.insert(glue.address().value());
      }
    }
  }
  return list;
}

ServerList Survey::delegation() const {
  if (!plan.servers.empty()) return plan.servers;
  const bool wants_referrals = knows_glue();
  ServerList all;
  for (const auto& [address, server] : parent_servers) {
    if (wants_referrals && server.find(zone(), dns::Type::ns)->kind != Probe::Kind::referral) continue;
    for (ListedServer& listed : listed_by(server)) entry_for(all, listed.name).glue.merge(listed.glue);
  }
  return all;
}

bool Survey::knows_glue() const {
  return !plan.servers.empty() || std::ranges::any_of(parent_servers, [this](const auto& entry) {
    return entry.second.find(zone(), dns::Type::ns)->is_delegation();
  });
}

/// Asked for DS, a server then denies the name, or answers from the zone itself.
bool Survey::lacks_cut() const {
  return !zone().is_root() && !knows_glue() && std::ranges::any_of(parent_servers, [this](const auto& entry) {
    const Probe& probe = *entry.second.find(zone(), dns::Type::ds);
    const bool is_from_zone = probe.soa && probe.soa->name == zone();
    return !listed_by(entry.second).empty() && probe.is_answer() &&
           (probe.kind == Probe::Kind::no_name || is_from_zone);
  });
}

std::vector<dns::RRset> Survey::ds_sets() const {
  if (plan.ds) return {{zone(), dns::Type::ds, 0, *plan.ds}};
  if (zone().is_root()) return anchor ? std::vector{*anchor} : std::vector<dns::RRset>();
  std::vector<dns::RRset> sets;
  for (const auto& [address, server] : parent_servers) {
    const Probe* probe = server.find(zone(), dns::Type::ds);
    if (!probe->is_answer()) continue;
    dns::RRset set{zone(), dns::Type::ds};
    if (probe->kind == Probe::Kind::records) set.rdatas = probe->set->rdatas;
    std::ranges::sort(set.rdatas);
    if (std::ranges::count(sets, set) == 0) sets.push_back(std::move(set));
  }
  return sets;
}

bool Survey::has_ds() const {
  return std::ranges::any_of(ds_sets(), [](const dns::RRset& set) { return !set.rdatas.empty(); });
}

std::vector<const Server*> Survey::working_servers() const {
  std::vector<const Server*> working;
  for (const auto& [address, server] : servers) {
    if (server.works()) working.push_back(&server);
  }
  std::stable_partition(working.begin(), working.end(),
                        [this](const Server* server) { return ahead_of(*server) == nullptr; });
  return working;
}

/// Serials wrap around (RFC 1982). Those of two primaries, as at two hosts, have nothing to do with each
/// other.
const Server* Survey::ahead_of(const Server& server) const {
  std::optional<dns::Soa> latest = server.soa();
  const Server* ahead = nullptr;
  for (const auto& [address, other] : servers) {
    const std::optional<dns::Soa> soa = latest ? other.soa() : std::nullopt;
    if (soa && soa->primary == latest->primary && static_cast<int32_t>(soa->serial - latest->serial) > 0) {
      latest = soa;
      ahead = &other;
    }
  }
  return ahead;
}

const Probe* Survey::answer(const dns::Name& name, dns::Type type) const {
  return first_answer(working_servers(), name, type);
}

Host Survey::host(const dns::Name& name) const {
  Host host = resolved.find(name, zone(), working_servers());
  if (!plan.servers.empty() && host.was_looked_up && host.leads_nowhere() && host.target.is_within(zone())) {
    host.state = Host::State::not_tested;
    host.reason = "its look-up goes through today's servers, and not the planned ones";
  }
  return host;
}

}  // namespace rootwalk::audit
