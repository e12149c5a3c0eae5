#pragma once

#include <filesystem>
#include <mutex>

#include "home/root_zone.h"

namespace rootwalk::home {

/// Follows `--local-root`. No trouble with it is fatal, since the root servers are still there.
class RootFile : Pinned {
 public:
  static constexpr size_t max_size = 16 << 20;

  explicit RootFile(std::filesystem::path path) : path_(std::move(path)) {}

  /// For one thread. It reads the file at first, and again once that has changed. True if `copy` is now
  /// another.
  bool poll(const dnssec::SharedAnchors& anchors, WallTime now, std::vector<std::string>& warnings);

  // For any thread.
  /// Null if there is no good one.
  std::shared_ptr<const RootZone> copy() const;
  /// Which copy is in use, and what is wrong with the file.
  std::string status() const;

 private:
  /// When the file was written, and its size.
  using Stamp = std::pair<WallTime, size_t>;

  Stamp stamp() const;
  Result<std::shared_ptr<const RootZone>> load(const dnssec::SharedAnchors& anchors, WallTime now) const;

  const std::filesystem::path path_;
  std::optional<Stamp> seen_;
  Stamp read_;
  WallTime read_at_;
  /// What of the anchors its validation depends on.
  Bytes read_with_;

  /// It guards the next two.
  mutable std::mutex mutex_;
  std::shared_ptr<const RootZone> copy_;
  std::string fault_;
};

}  // namespace rootwalk::home
