#include "home/devices.h"

#include <algorithm>
#include <set>

#include "policy/host_names.h"

namespace rootwalk::home {
namespace {

/// One label, and none that other machines would take their proxy, their tunnel or themselves from.
bool is_fit_for_dns(const std::string& name) {
  return name.find('.') == std::string::npos && policy::parse_host_name(name) && !name.starts_with('_') &&
         !policy::is_stock_host_name(name) && name != "wpad" && name != "isatap";
}

bool is_another_hosts(const policy::LocalData& local_data, const dns::Name& name, const IpAddress& address) {
  const dns::Question question{name, address.is_v4() ? dns::Type::a : dns::Type::aaaa};
  const auto listed = local_data.hosts ? local_data.hosts->answer(question) : std::nullopt;
  return listed ? std::ranges::count(listed->addresses(), address) == 0 : local_data.is_in_a_zone(name);
}

}  // namespace

/// Most DUIDs end with the hardware address, and nothing else ties a device's two leases together.
bool Devices::is_late_for_other_family(const Lease& lease) const {
  const auto other = owners_.find({lease.name, !lease.address.is_v4()});
  return other != owners_.end() && !owners_.contains({lease.name, lease.address.is_v4()}) &&
         !lease.holder.ends_with(other->second) && !other->second.ends_with(lease.holder);
}

bool Devices::update(const std::vector<Lease>& leases, WallTime now) {
  // When a newcomer claims a name, dnsmasq takes it off the older lease.
  std::map<Claim, std::vector<const Lease*>> claims;
  std::multimap<std::string, const Lease*> nameless;
  std::set<std::string> holders;
  for (const Lease& lease : leases) {
    if (lease.end <= now) continue;
    holders.insert(lease.holder);
    if (lease.name.empty()) nameless.emplace(lease.holder, &lease);
    if (!lease.name.empty()) claims[{lease.name, lease.address.is_v4()}].push_back(&lease);
  }
  std::erase_if(owners_, [&](const auto& each) { return !holders.contains(each.second); });
  std::map<Claim, std::string> owners;
  std::map<IpAddress, std::string> names;
  for (auto& [claim, claimants] : claims) {
    std::erase_if(claimants, [&](const Lease* lease) { return is_late_for_other_family(*lease); });
    if (claimants.empty()) continue;
    const auto old = owners_.find(claim);
    const auto is_owners = [&](const Lease* lease) {
      return old != owners_.end() && lease->holder == old->second;
    };
    if (old != owners_.end() && std::ranges::none_of(claimants, is_owners) &&
        nameless.contains(old->second)) {
      claimants = {nameless.find(old->second)->second};
    }
    const std::string& owner = owners[claim] =
        std::ranges::any_of(claimants, is_owners) ? old->second : claimants.front()->holder;
    for (const Lease* lease : claimants) {
      if (lease->holder == owner) {
        names.emplace(lease->address, claim.first.substr(0, dns::Name::max_label_size + 1));
      }
    }
  }
  owners_ = std::move(owners);
  return std::exchange(names_, names) != names;
}

history::SharedDeviceNames Devices::amend(policy::LocalData& local_data) const {
  const auto hosts = std::make_shared<policy::Hosts>();
  const auto shown = std::make_shared<std::map<IpAddress, std::string>>();
  for (const auto& [address, label] : names_) {
    const auto name = local_data.domain && is_fit_for_dns(label)
                          ? dns::Name::from_labels({label}, *local_data.domain)
                          : std::nullopt;
    const bool passes_for_another = label.find_first_of(".:") != std::string::npos;
    if (passes_for_another || (name && is_another_hosts(local_data, *name, address))) continue;
    if (name) hosts->add(address, *name);
    shown->emplace(address, label);
  }
  local_data.devices = hosts;
  return shown;
}

}  // namespace rootwalk::home
