#pragma once

#include <filesystem>
#include <mutex>

#include "home/devices.h"

namespace rootwalk::home {

/// Follows `--leases`.
class LeaseFile : Pinned {
 public:
  /// Reads it a first time. A DHCP server may not have written it yet, so no trouble is fatal.
  LeaseFile(std::filesystem::path path, WallTime now, std::vector<std::string>& warnings);

  /// For one thread. True if a name has changed.
  bool poll(WallTime now, std::vector<std::string>& warnings);

  // For any thread.
  void amend(policy::LocalData& local_data);
  history::SharedDeviceNames names() const;

 private:
  std::optional<std::string> read(std::vector<std::string>& warnings);

  const std::filesystem::path path_;
  std::optional<std::string> last_read_;
  /// What `leases_` came from.
  std::string parsed_;
  std::vector<Lease> leases_;
  WallTime next_end_ = WallTime::max();
  /// Each change moves it on, and changes wait while it is far ahead.
  WallTime paid_until_;
  std::string last_fault_;
  /// It guards the next two.
  mutable std::mutex mutex_;
  Devices devices_;
  history::SharedDeviceNames names_;
};

}  // namespace rootwalk::home
