#pragma once

#include "history/recorder.h"
#include "history/request_filter.h"

/// What all workers have recorded, as any other thread reads it. A snapshot keeps its blocks from being
/// freed, so none is held across a wait.
namespace rootwalk::history {

/// For each worker, the number of the last request that a reader has seen.
using Cursor = std::vector<uint64_t>;

using SharedDeviceNames = std::shared_ptr<const std::map<IpAddress, std::string>>;
/// Gives false when it wants no more.
using RequestVisitor = std::function<bool(const RequestRecord&)>;

/// Empty if the client has none, or `names` is null.
std::string_view device_name(const SharedDeviceNames& names, const IpAddress& client);

Cursor end_of(const Recorders& recorders);

class RequestSnapshot {
 public:
  /// Of the requests behind `start`, or of all that are held.
  explicit RequestSnapshot(const Recorders& recorders, Cursor start = {},
                           SharedDeviceNames devices = nullptr);

  /// Calls `use` with each that matches, the newest first.
  void for_each(const RequestFilter& filter, const RequestVisitor& use) const;
  std::optional<RequestRecord> find(RequestId id) const;

  size_t size() const { return size_; }
  /// How many behind the start are no longer held.
  uint64_t lost() const { return lost_; }
  const Cursor& end() const { return end_; }

 private:
  RequestRecord unpack(BytesView packed) const;

  SharedDeviceNames devices_;
  std::vector<Ring::Snapshot> rings_;
  Cursor end_;
  size_t size_ = 0;
  uint64_t lost_ = 0;
};

class WalkSnapshot {
 public:
  struct Entry {
    WalkRecord::Head head;
    BytesView packed;

    WalkRecord unpack() const { return WalkRecord::unpack(packed); }
  };

  /// Of the walks that ended at `since` or later.
  explicit WalkSnapshot(const Recorders& recorders, Instant since = Instant::min());

  /// The one that ended last comes first.
  const std::vector<Entry>& entries() const { return entries_; }
  /// From when on no walk is missing, of any kind. It is not before `since`.
  Instant complete_since() const { return complete_since_; }

 private:
  std::vector<Ring::Snapshot> rings_;
  std::vector<Entry> entries_;
  Instant complete_since_;
};

}  // namespace rootwalk::history
