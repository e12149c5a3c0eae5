#include "home/lease_file.h"

#include <algorithm>

#include "base/text_file.h"

namespace rootwalk::home {

LeaseFile::LeaseFile(std::filesystem::path path, WallTime now, std::vector<std::string>& warnings)
    : path_(std::move(path)) {
  last_read_ = read(warnings);
  poll(now, warnings);
}

/// It warns of each fault once.
std::optional<std::string> LeaseFile::read(std::vector<std::string>& warnings) {
  constexpr size_t max_size = 4 << 20;
  std::error_code ignored;
  const Result<std::string> bytes = std::filesystem::is_other(path_, ignored)
                                        ? Error{"it is not a regular file"}
                                        : read_file(path_, max_size);
  Result<std::string> text = bytes ? decode_text(*bytes) : bytes;
  const std::string fault = text ? "" : text.error().message;
  if (std::exchange(last_fault_, fault) != fault && !text) {
    warnings.push_back(Diagnostic{path_, 0, Severity::warning, fault}.to_string());
  }
  return text ? std::optional(std::move(*text)) : std::nullopt;
}

bool LeaseFile::poll(WallTime now, std::vector<std::string>& warnings) {
  // Each change costs all clients their ready replies, and a device can rename itself all day.
  constexpr Duration between_changes = 10s;
  constexpr int changes_at_once = 10;
  paid_until_ = std::clamp(paid_until_, now, now + changes_at_once * between_changes);
  if (paid_until_ > now + (changes_at_once - 1) * between_changes) return false;
  // dnsmasq rewrites the file in place, so only what is read twice is whole.
  const std::optional<std::string> before = std::exchange(last_read_, read(warnings));
  if (last_read_ && last_read_ == before && *last_read_ != parsed_) {
    parsed_ = *last_read_;
    Diagnostics faults(1);
    leases_ = parse_leases(parsed_, {faults, path_});
    for (Diagnostic fault : faults.all()) {
      fault.severity = Severity::warning;
      warnings.push_back(fault.to_string());
    }
  } else if (now < next_end_) {
    return false;
  }
  next_end_ = WallTime::max();
  for (const Lease& lease : leases_) {
    if (lease.end > now) next_end_ = std::min(next_end_, lease.end);
  }
  const std::lock_guard lock(mutex_);
  const bool has_changed = devices_.update(leases_, now);
  if (has_changed) paid_until_ += between_changes;
  return has_changed;
}

void LeaseFile::amend(policy::LocalData& local_data) {
  const std::lock_guard lock(mutex_);
  names_ = devices_.amend(local_data);
}

history::SharedDeviceNames LeaseFile::names() const {
  const std::lock_guard lock(mutex_);
  return names_;
}

}  // namespace rootwalk::home
