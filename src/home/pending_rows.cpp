#include "home/pending_rows.h"

#include "base/text.h"

namespace rootwalk::home {

history::RequestRecord PendingRows::Batch::record_of(const Row& row) const {
  history::RequestRecord record = history::RequestRecord::unpack(BytesView(packed).substr(row.offset));
  record.count = row.count;
  return record;
}

/// The same for requests of one client that ended alike. A walk or a cache entry stands for its data.
uint64_t PendingRows::fingerprint_of(const history::RequestRecord& request) {
  const history::RequestRecord::Head& head = request.head;
  const std::array<uint64_t, 2> origin{
      static_cast<uint64_t>(head.walk) ^ static_cast<uint64_t>(head.cached_at.time_since_epoch().count()),
      static_cast<uint64_t>(head.type) << 16 | static_cast<uint64_t>(head.result) << 8 |
          static_cast<uint64_t>(head.transport)};
  scratch_.clear();
  append_all(scratch_, BytesView(reinterpret_cast<const char*>(origin.data()), sizeof origin),
             head.client.address.ipv6_bytes(), request.name, request.rule, request.reason);
  return hash_(scratch_);
}

void PendingRows::add(const history::RequestRecord& request) {
  const std::lock_guard lock(mutex_);
  batch_.last = request.head.id;
  const bool folds = batch_.rows.size() >= folds_from;
  const uint64_t fingerprint = folds ? fingerprint_of(request) : 0;
  if (const auto alike = row_by_fingerprint_.find(fingerprint); folds && alike != row_by_fingerprint_.end()) {
    ++batch_.rows[alike->second].count;
    return;
  }
  if (batch_.packed.size() >= max_size) {
    ++batch_.lost;
    return;
  }
  constexpr size_t max_reply_size = 1232;
  history::RequestRecord kept = request;
  if (kept.reply.size() > max_reply_size) kept.reply = kept.reply.substr(0, dns::header_size);
  kept.pack(scratch_);
  if (folds) row_by_fingerprint_.emplace(fingerprint, batch_.rows.size());
  batch_.rows.push_back({batch_.packed.size()});
  batch_.packed += scratch_;
}

PendingRows::Batch PendingRows::take() {
  std::unordered_map<uint64_t, size_t> freed_after_the_lock;
  const std::lock_guard lock(mutex_);
  row_by_fingerprint_.swap(freed_after_the_lock);
  return std::exchange(batch_, {.last = batch_.last});
}

}  // namespace rootwalk::home
