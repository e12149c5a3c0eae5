#pragma once

#include <filesystem>
#include <mutex>

#include "dnssec/anchors.h"
#include "home/root_keys.h"
#include "model/settings.h"

namespace rootwalk::home {

/// Keeps `RootKeys` up to date, and in their file. Any thread may call it.
class KeyFollower : Pinned {
 public:
  struct Refreshed {
    /// Until the next refresh.
    Duration pause;
    bool has_new_anchors = false;
    /// For the log.
    std::vector<std::string> news;
  };

  /// A damaged file is set aside, since a box that does not start is as dark as one without keys. Throws for
  /// that of a later release.
  KeyFollower(std::filesystem::path file, std::vector<std::string>& warnings);

  /// Gives the configured anchors with the root's replaced by those that are trusted now.
  dnssec::SharedAnchors amend(const dnssec::SharedAnchors& configured);
  /// Fetches the root's keys. `anchors` are those in force.
  Task<Refreshed> refresh(Runtime& runtime, Settings settings, dnssec::SharedAnchors anchors);

 private:
  Refreshed take(const Result<dns::RRset>& fetched, const dnssec::Support& support, WallTime now);

  const std::filesystem::path file_;
  std::mutex mutex_;
  RootKeys keys_;
  std::string saved_;
  bool has_tried_ = false;
};

}  // namespace rootwalk::home
