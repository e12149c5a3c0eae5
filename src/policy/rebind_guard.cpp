#include "policy/rebind_guard.h"

namespace rootwalk::policy {
namespace {

/// A browser may connect to these without asking for A or AAAA (RFC 9460 section 7.3).
void add_address_hints(BytesView rdata, std::vector<IpAddress>& addresses) {
  constexpr uint16_t ipv4hint = 4;
  constexpr uint16_t ipv6hint = 6;
  if (rdata.size() < 2) return;
  rdata.remove_prefix(2 + dns::wire_name_size(rdata.substr(2)));
  while (rdata.size() >= 4) {
    const uint16_t key = get_u16(rdata, 0);
    const BytesView value = rdata.substr(4, get_u16(rdata, 2));
    const size_t size = key == ipv4hint ? 4 : 16;
    for (size_t at = 0; (key == ipv4hint || key == ipv6hint) && at + size <= value.size(); at += size) {
      addresses.push_back(IpAddress::from_bytes(value.substr(at, size)).value());
    }
    rdata.remove_prefix(4 + value.size());
  }
}

}  // namespace

RebindGuard::RebindGuard(const std::vector<dns::Name>& exempt_domains) {
  // The unspecified addresses reach the client's own host. The last range is that of RFC 6598.
  for (const char* range : {"0.0.0.0/8", "::", "100.64.0.0/10"}) {
    private_addresses_.add(Cidr::parse(range).value());
  }
  for (const dns::Name& domain : exempt_domains) exempt_domains_.add(domain);
}

std::optional<Filter::Match> RebindGuard::match(const dns::Name& asked, const Answer& answer,
                                                const LocalZones& local) const {
  std::vector<IpAddress> addresses = answer.addresses();
  for (const dns::RRset& set : answer.sets) {
    if (set.type != dns::Type::svcb && set.type != dns::Type::https) continue;
    for (const Bytes& rdata : set.rdatas) add_address_hints(rdata, addresses);
  }
  for (const IpAddress& address : addresses) {
    if (!private_addresses_.contains(address)) continue;
    if (exempt_domains_.closest_to(asked) || local.is_private(asked)) break;
    // NXDOMAIN would deny the name's other types too.
    return {{{RuleAction::no_data, "--rebind-protection, for " + address.to_string()}}};
  }
  return std::nullopt;
}

}  // namespace rootwalk::policy
