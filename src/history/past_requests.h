#pragma once

#include "history/snapshot.h"

namespace rootwalk::history {

/// Requests that are kept on the disk. Any thread may read it.
class Archive : Pinned {
 public:
  virtual ~Archive() = default;

  /// How far it has come in the recorders.
  virtual Cursor end() const = 0;
  virtual size_t size() const = 0;
  /// As `RequestSnapshot::for_each`.
  virtual Result<Done> for_each(const RequestFilter& filter, const RequestVisitor& use) const = 0;
};

/// All that is known of requests: the archive, and from memory those that have not reached it yet.
class PastRequests {
 public:
  /// The last two may be null.
  PastRequests(const Recorders& recorders, const Archive* archive, const SharedDeviceNames& devices);

  /// As `RequestSnapshot::for_each`. An error is about the archive; what memory holds has still been given.
  Result<Done> for_each(const RequestFilter& filter, const RequestVisitor& use) const;
  std::optional<RequestRecord> find(RequestId id) const;
  size_t size() const { return unarchived_.size() + (archive_ != nullptr ? archive_->size() : 0); }

 private:
  const RequestSnapshot& in_memory() const { return archived_too_ ? *archived_too_ : unarchived_; }

  const Archive* archive_;
  RequestSnapshot unarchived_;
  /// All that memory holds. Empty without an archive.
  std::optional<RequestSnapshot> archived_too_;
};

}  // namespace rootwalk::history
