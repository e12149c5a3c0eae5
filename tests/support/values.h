#pragma once

#include <filesystem>

#include "base/diagnostics.h"
#include "base/pinned.h"
#include "zone/authority.h"

/// Values from short texts. Each throws on a typing mistake in a test.
namespace rootwalk::test {

using Texts = std::vector<std::string>;

IpAddress ip(std::string_view text);
dns::Name name(std::string_view text);
/// "shop.test MX"
dns::Question question(std::string_view text);
Bytes from_hex(std::string_view digits);

/// Master-file lines, split at newlines or `|`. Names are relative to `origin`; the default TTL is 300.
dns::Records records(std::string_view text, std::string_view origin = ".");
/// Adds an SOA whose negative TTL is 60.
dns::Records zone_records(std::string_view origin, std::string_view text);
std::shared_ptr<const zone::RecordZone> make_zone(std::string_view origin, std::string_view text);

/// "shop.test A 192.0.2.1" for each.
Texts texts(const dns::Records& all);
Texts texts(const Diagnostics& diagnostics);

/// The worked examples of the specifications. They are not ours to ship, so they may be absent.
inline std::filesystem::path spec_examples() { return ROOTWALK_SOURCE "/../shared/spec/examples"; }

/// How many seeds a property test tries: `usual`, or what ROOTWALK_SEEDS says.
uint32_t seed_count(uint32_t usual);

class ScratchFolder : Pinned {
 public:
  ScratchFolder();
  ~ScratchFolder() { std::filesystem::remove_all(path_); }

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& file, std::string_view bytes) const;
  /// File names, sorted.
  Texts list() const;

 private:
  std::filesystem::path path_;
};

}  // namespace rootwalk::test
