#include "home/root_file.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include "base/text.h"
#include "model/trust_text.h"
#include "zone/master_file.h"

namespace rootwalk::home {

RootFile::Stamp RootFile::stamp() const {
  struct stat status {};
  ::stat(path_.c_str(), &status);
  return {WallTime(std::chrono::seconds(status.st_mtim.tv_sec) +
                   std::chrono::nanoseconds(status.st_mtim.tv_nsec)),
          status.st_size};
}

Result<std::shared_ptr<const RootZone>> RootFile::load(const dnssec::SharedAnchors& anchors,
                                                       WallTime now) const {
  std::error_code ignored;
  // A pipe would hold up the thread, and could not be read again.
  if (std::filesystem::is_other(path_, ignored)) return Error{"it is not a regular file"};
  dns::Records records;
  Diagnostics diagnostics(10);
  const Result<Done> read = zone::stream_master_file(
      path_, max_size, {}, diagnostics,
      [&](const dns::Record& record, const dns::Name&, size_t) { records.push_back(record); });
  if (!read) return read.error();
  if (diagnostics.error_count() > 0) return Error{diagnostics.summary()};
  return RootZone::of(records, anchors, read_.first, now);
}

bool RootFile::poll(const dnssec::SharedAnchors& anchors, WallTime now, std::vector<std::string>& warnings) {
  const Stamp present = stamp();
  // One that is still being written would only be found to be cut short.
  if (std::exchange(seen_, present).value_or(present) != present) return false;
  const std::shared_ptr<const RootZone> old = copy();
  const dns::RRset* root = anchors ? anchors->at({}) : nullptr;
  const Bytes trust =
      root != nullptr ? join(root->rdatas, "") + (anchors->support.takes_sha1 ? "" : "-") : "";
  const bool is_old_good = old && old->is_current(now) && trust == read_with_;
  // What was wrong may have been the clock.
  const bool is_due = old ? !is_old_good : trust != read_with_ || std::chrono::abs(now - read_at_) >= 1min;
  if (!is_due && present == read_) return false;
  read_ = present;
  read_at_ = now;
  read_with_ = trust;

  const Result<std::shared_ptr<const RootZone>> loaded = load(anchors, now);
  const std::lock_guard lock(mutex_);
  if (loaded || !is_old_good) copy_ = loaded ? *loaded : nullptr;
  const std::string before = std::exchange(fault_, loaded ? "" : loaded.error().message);
  if (!loaded && (fault_ != before || copy_ != old)) {
    warnings.push_back(fmt::format("--local-root {} is not used, and {} instead: {}", path_.string(),
                                   copy_ ? "its last good copy is" : "the root servers are asked", fault_));
  }
  return copy_ != old;
}

std::shared_ptr<const RootZone> RootFile::copy() const {
  const std::lock_guard lock(mutex_);
  return copy_;
}

std::string RootFile::status() const {
  const std::lock_guard lock(mutex_);
  if (!copy_) return "not used: " + fault_;
  return fmt::format("serial {}, good until {}{}", copy_->serial(),
                     date_text(copy_->expires_at().time_since_epoch() / 1s),
                     fault_.empty() ? "" : "; the file is now bad: " + fault_);
}

}  // namespace rootwalk::home
