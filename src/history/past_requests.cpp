#include "history/past_requests.h"

namespace rootwalk::history {

PastRequests::PastRequests(const Recorders& recorders, const Archive* archive,
                           const SharedDeviceNames& devices)
    : archive_(archive), unarchived_(recorders, archive != nullptr ? archive->end() : Cursor(), devices) {
  if (archive != nullptr) archived_too_.emplace(recorders, Cursor(), devices);
}

Result<Done> PastRequests::for_each(const RequestFilter& filter, const RequestVisitor& use) const {
  bool wants_more = true;
  unarchived_.for_each(filter, [&](const RequestRecord& request) { return wants_more = use(request); });
  if (!wants_more || archive_ == nullptr) return Done{};
  return archive_->for_each(filter, [&](const RequestRecord& row) {
    if (unarchived_.find(row.head.id)) return true;  // It was written while we read.
    // Only the record in memory leads to its walk.
    std::optional<RequestRecord> whole = in_memory().find(row.head.id);
    if (!whole) return use(row);
    whole->count = row.count;
    whole->device = row.device;
    whole->storage = row.storage;
    return use(*whole);
  });
}

std::optional<RequestRecord> PastRequests::find(RequestId id) const {
  std::optional<RequestRecord> found = in_memory().find(id);
  if (found || archive_ == nullptr) return found;
  static_cast<void>(archive_->for_each({.id = id}, [&](const RequestRecord& row) {
    found = row;
    return false;
  }));
  return found;
}

}  // namespace rootwalk::history
