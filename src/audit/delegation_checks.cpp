#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.h"

namespace rootwalk::audit {
namespace {

std::vector<std::string> texts_of(const auto& all) {
  std::vector<std::string> texts;
  texts.reserve(all.size());
  for (const auto& each : all) texts.push_back(each.to_string());
  return texts;
}

template <class Items>
Items without(Items items, const Items& others) {
  std::erase_if(items, [&](const auto& item) { return std::ranges::count(others, item) > 0; });
  return items;
}

class DelegationCheck {
 public:
  DelegationCheck(const Survey& survey, Findings& findings)
      : survey_(survey),
        findings_(findings),
        delegation_(survey.delegation()),
        own_set_(survey.answer(survey.zone(), dns::Type::ns)) {
    for (const ListedServer& server : delegation_) parents_names_.push_back(server.name);
    if (own_set_ != nullptr && own_set_->kind == Probe::Kind::records) own_names_ = own_set_->targets();
  }

  void run() {
    if (delegation_.empty()) return;
    ServerList all = delegation_;
    for (const dns::Name& name : own_names_) {
      if (all.size() <= limits::server_names) entry_for(all, name);
    }
    for (const ListedServer& server : all) check_name(server, survey_.host(server.name));
    compare_sets();
    check_redundancy(all);
    if (own_set_ == nullptr || !survey_.knows_glue()) return;
    for (const auto& [address, server] : survey_.servers) findings_.note_checked(Check::delegation, server);
  }

 private:
  /// Those that the names lead to, as findings list them.
  std::vector<std::string> servers_of(const std::vector<dns::Name>& names) const {
    std::vector<std::string> servers;
    for (const dns::Name& name : names) {
      const size_t before = servers.size();
      for (const auto& [address, server] : survey_.servers) {
        if (std::ranges::count(server.names, name) > 0) servers.push_back(address.to_string());
      }
      if (servers.size() == before) servers.push_back(name.to_string());
    }
    return servers;
  }

  void report(const Issue& issue, Severity severity, const dns::Name& name, const std::string& predicate) {
    findings_.add(issue, severity, fmt::format("The name server {} {}", name.to_string(), predicate),
                  servers_of({name}));
  }

  Severity severity_of_loss() const { return survey_.servers.empty() ? Severity::error : Severity::warning; }

  void check_name(const ListedServer& server, const Host& host) {
    const bool is_inside = server.name.is_within(survey_.zone());
    // Another zone may not have the planned address yet.
    const bool is_foreseen = !survey_.plan.servers.empty() && !is_inside && !server.glue.empty();
    if (host.leads_nowhere()) {
      return report(issue::ns_unresolvable, is_foreseen ? Severity::notice : severity_of_loss(), server.name,
                    host.fault());
    }
    if (host.is_alias()) {
      report(issue::ns_is_alias, Severity::warning, server.name,
             fmt::format("is an alias (CNAME) of {}. Some resolvers do not follow that",
                         host.target.to_string()));
    }
    if (host.state == Host::State::not_tested && !host.reason.empty() && server.glue.empty()) {
      report(issue::not_tested, Severity::notice, server.name,
             fmt::format("was not found ({})", host.reason));
    }
    if (!survey_.knows_glue() || std::ranges::count(parents_names_, server.name) == 0) return;
    if (is_inside && server.glue.empty()) {
      report(issue::glue_missing, severity_of_loss(), server.name,
             "is inside the zone, and the parent has no address (glue) for it");
    } else if (host.is_complete && !server.glue.empty()) {
      compare_glue(server, host, is_foreseen ? Severity::notice : Severity::warning);
    }
  }

  void compare_glue(const ListedServer& server, const Host& host, Severity severity) {
    const std::string name = server.name.to_string();
    if (const auto outdated = without(server.glue, host.addresses); !outdated.empty()) {
      findings_.add(issue::glue_outdated, severity,
                    fmt::format("The parent's glue has {} for {}, but that name now has {}",
                                listed(texts_of(outdated)), name, listed(texts_of(host.addresses))),
                    texts_of(outdated));
    } else if (const auto lacking = without(host.addresses, server.glue);
               !lacking.empty() && server.name.is_within(survey_.zone())) {
      findings_.add(issue::glue_missing, Severity::notice,
                    fmt::format("The parent's glue for {} lacks {}", name, listed(texts_of(lacking))),
                    texts_of(lacking));
    }
  }

  void compare_sets() {
    // With an alias at the apex there is no NS set to see. A list that was cut cannot be compared.
    if (own_set_ == nullptr || own_set_->kind == Probe::Kind::alias || !survey_.knows_glue() ||
        parents_names_.size() > limits::server_names) {
      return;
    }
    const auto report_surplus = [this](const std::vector<dns::Name>& names, std::string_view lister,
                                       std::string_view other) {
      if (names.empty()) return;
      findings_.add(
          issue::ns_sets_differ, Severity::warning,
          fmt::format("The {} lists {}, which the {} does not", lister, listed(texts_of(names)), other),
          servers_of(names));
    };
    report_surplus(without(parents_names_, own_names_), "parent", "zone");
    report_surplus(without(own_names_, parents_names_), "zone", "parent");
  }

  void check_redundancy(const ServerList& all) {
    std::array<size_t, 2> by_family{};
    std::vector<dns::Name> names;
    for (const ListedServer& server : all) names.push_back(server.name);
    std::vector<dns::Name> unreached = names;
    bool is_one_machine = true;
    for (const auto& [address, server] : survey_.servers) {
      unreached = without(std::move(unreached), server.names);
      is_one_machine &= ++by_family.at(address.is_v4() ? 0 : 1) == 1 && without(names, server.names).empty();
    }
    if (!unreached.empty()) return;
    if (is_one_machine) {
      const std::string subject = listed(texts_of(names)) + (names.size() > 1 ? " share their address" : "");
      findings_.add(issue::single_server, Severity::warning, "The zone has only one server: " + subject,
                    servers_of(names));
    }
    if (by_family[0] == 0) {
      findings_.add(issue::no_ipv4, Severity::warning,
                    "No server has an IPv4 address, and many resolvers have only IPv4");
    }
  }

  const Survey& survey_;
  Findings& findings_;
  ServerList delegation_;
  const Probe* own_set_;
  std::vector<dns::Name> parents_names_;
  std::vector<dns::Name> own_names_;
};

}  // namespace

void check_delegation(const Survey& survey, Findings& findings) { DelegationCheck(survey, findings).run(); }

}  // namespace rootwalk::audit
