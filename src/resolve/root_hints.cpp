#include "resolve/root_hints.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"
#include "zone/master_file.h"

namespace rootwalk::resolve {
namespace {

/// Servers a to m, as IANA publishes them in named.root.
constexpr std::array<std::string_view, 13> iana_addresses{
    "198.41.0.4 2001:503:ba3e::2:30",   "170.247.170.2 2801:1b8:10::b",  "192.33.4.12 2001:500:2::c",
    "199.7.91.13 2001:500:2d::d",       "192.203.230.10 2001:500:a8::e", "192.5.5.241 2001:500:2f::f",
    "192.112.36.4 2001:500:12::d0d",    "198.97.190.53 2001:500:1::53",  "192.36.148.17 2001:7fe::53",
    "192.58.128.30 2001:503:c27::2:30", "193.0.14.129 2001:7fd::1",      "199.7.83.42 2001:500:9f::42",
    "202.12.27.33 2001:dc3::35"};

std::vector<NameServer> iana_servers(uint16_t port) {
  std::vector<NameServer> servers;
  for (const std::string_view addresses : iana_addresses) {
    NameServer server{
        dns::known_name(fmt::format("{}.root-servers.net", static_cast<char>('a' + servers.size())))};
    for (const std::string_view address : split_words(addresses)) {
      server.endpoints.push_back({IpAddress::parse(address).value(), port});
    }
    servers.push_back(std::move(server));
  }
  return servers;
}

}  // namespace

Result<std::vector<NameServer>> load_root_hints(const std::string& source, uint16_t port) {
  if (source == "iana") return iana_servers(port);
  if (const auto endpoint = Endpoint::parse(source, port)) return std::vector{NameServer{{}, {*endpoint}}};
  const auto text = read_text_file(source);
  if (!text) {
    return Error{fmt::format("{} is not an IP address, 'iana' or a hints file ({})", quote(source),
                             text.error().message)};
  }

  Diagnostics diagnostics;
  dns::Records records;
  for (auto& item : zone::parse_master_file(*text, source, dns::Name(), diagnostics).items) {
    records.push_back(std::move(item.record));
  }
  if (diagnostics.error_count() > 0) return Error{diagnostics.summary()};
  std::vector<NameServer> servers = Delegation::from_records({}, records, records, port).servers;
  std::erase_if(servers, [](const NameServer& server) { return server.endpoints.empty(); });
  if (servers.empty()) {
    return Error{fmt::format("{} gives no root server (NS for '.') with an address", source)};
  }
  return servers;
}

}  // namespace rootwalk::resolve
