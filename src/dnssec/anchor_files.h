#pragma once

#include <filesystem>

#include "base/diagnostics.h"
#include "dnssec/anchors.h"

namespace rootwalk::dnssec {

/// Adds the DS and DNSKEY records of a text in master-file form. Comments may also start with `#`.
void read_anchors(std::string_view text, const FileReport& report, TrustAnchors& into);
/// Adds negative anchors, one name a line.
void read_insecure_zones(std::string_view text, const FileReport& report, TrustAnchors& into);

/// Where the package dns-root-data keeps the internet's root keys.
constexpr std::string_view packaged_root_keys = "/usr/share/dns/root.key";

/// Adds the keys of the internet's root: those in the `packaged` file, or else the built-in ones.
void add_root_anchors(const std::filesystem::path& packaged, Diagnostics& diagnostics, TrustAnchors& into);

}  // namespace rootwalk::dnssec
