#include "app/trust.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"
#include "dnssec/anchor_files.h"
#include "dnssec/records.h"
#include "model/trust_text.h"

namespace rootwalk::app {
namespace {

TrustConfig::RootAnchor root_anchor_for(const ResolverOptions& options) {
  if (options.lab) return TrustConfig::RootAnchor::lab;
  const bool is_asked_for = options.dnssec.is_on == true && options.dnssec.anchor_files.empty();
  return is_asked_for || std::ranges::count(options.roots, "iana") > 0 ? TrustConfig::RootAnchor::internet
                                                                       : TrustConfig::RootAnchor::none;
}

}  // namespace

TrustConfig trust_config_of(const ResolverOptions& options) {
  const DnssecOptions& dnssec = options.dnssec;
  if (dnssec.is_on == false) return {};
  TrustConfig config{root_anchor_for(options), dnssec.anchor_files, dnssec.insecure_files, dnssec.insecure};
  config.support.takes_sha1 = dnssec.takes_sha1;
  dns::ZoneSet validated;
  for (const dns::Name& zone : dnssec.validated) validated.add(zone);
  config.is_asked_for = dnssec.asks_for_validation();
  for (const RouteOption& route : options.routes) {
    if (!route.zone.is_root() && validated.closest_to(route.zone) != route.zone) {
      config.private_zones.push_back(route.zone);
    }
    // The lab's own root is then not asked.
    if (route.zone.is_root() && options.lab) config.root = TrustConfig::RootAnchor::none;
  }
  return config;
}

dnssec::SharedAnchors load_anchors(const TrustConfig& config, const lab::LabPlan* lab,
                                   Diagnostics& diagnostics) {
  dnssec::TrustAnchors trusted{.support = config.support};
  const auto read_each = [&](const std::vector<std::filesystem::path>& files, auto read) {
    for (const std::filesystem::path& file : files) {
      const FileReport report{diagnostics, file};
      if (const auto text = read_or_report(report)) read(*text, report, trusted);
    }
  };
  read_each(config.anchor_files, dnssec::read_anchors);
  if (trusted.at({}) == nullptr) {
    if (config.root == TrustConfig::RootAnchor::internet) {
      dnssec::add_root_anchors(dnssec::packaged_root_keys, diagnostics, trusted);
    }
    if (config.root == TrustConfig::RootAnchor::lab && lab != nullptr && lab->root_ds) {
      trusted.add({}, *lab->root_ds);
    }
  }
  for (const dns::Name& zone : config.private_zones) {
    if (dns::find_set(trusted.anchors, zone, dns::Type::ds) == nullptr) trusted.insecure.add(zone);
  }
  for (const dns::Name& zone : config.insecure) trusted.insecure.add(zone);
  read_each(config.insecure_files, dnssec::read_insecure_zones);
  return trusted.anchors.empty() ? nullptr : std::make_shared<const dnssec::TrustAnchors>(std::move(trusted));
}

std::string describe(const dnssec::TrustAnchors& anchors) {
  std::vector<std::string> zones;
  for (const dns::RRset& anchor : anchors.anchors) {
    std::vector<uint16_t> tags;
    for (const dnssec::Ds& ds : dnssec::read_all<dnssec::Ds>(anchor.rdatas)) tags.push_back(ds.tag);
    zones.push_back(fmt::format("{} ({})", anchor.name.to_string(), keys_text(tags)));
  }
  return join(zones, ", ");
}

}  // namespace rootwalk::app
