#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace rootwalk::trace {

/// What validation made of a look-up, in the words that every view shows.
struct TrustReport {
  /// RFC 4033 section 5. `unknown` is for what could not be fetched, or was not reached.
  enum class Status : uint8_t { secure, insecure, bogus, unknown };

  /// One step down the chain: what vouches for a zone's keys, the keys, or the data that they sign.
  struct Step {
    enum class Kind : uint8_t { anchor, ds, keys, data };

    Kind kind = Kind::anchor;
    Status status = Status::secure;
    std::string text;
    std::vector<uint16_t> key_tags;
  };

  struct Zone {
    std::string name;
    /// The zone above it in the chain. Empty if it has none, or an anchor.
    std::string parent;
    std::vector<Step> steps;
  };

  /// Who can mend a broken chain.
  struct Repair {
    /// "zone", "parent" or "resolver".
    std::string party;
    std::string sentence;
  };

  Status status = Status::secure;
  /// From the top down.
  std::vector<Zone> zones;
  /// The Extended DNS Error that a client would get.
  std::optional<uint16_t> extended_error;
  std::optional<Repair> repair;
};

inline std::string_view to_string(TrustReport::Status status) {
  constexpr std::array<std::string_view, 4> words{"secure", "insecure", "bogus", "unknown"};
  return words.at(static_cast<size_t>(status));
}

inline std::string_view to_string(TrustReport::Step::Kind kind) {
  constexpr std::array<std::string_view, 4> words{"anchor", "DS", "keys", "data"};
  return words.at(static_cast<size_t>(kind));
}

/// A step's mark in a view: the broken link stands out from the rest.
inline std::string_view mark_of(TrustReport::Status status) {
  constexpr std::array<std::string_view, 4> words{"ok", "unsigned", "BROKEN", "FAILED"};
  return words.at(static_cast<size_t>(status));
}

}  // namespace rootwalk::trace
