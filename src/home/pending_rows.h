#pragma once

#include <mutex>
#include <unordered_map>

#include "base/keyed_hash.h"
#include "history/request_record.h"

namespace rootwalk::home {

/// One worker's requests on their way to the query log. A row costs the disk's thread about as much as a
/// cache hit costs the worker, so when requests come fast, repeats only add to the count of a row.
class PendingRows : Pinned {
 public:
  /// Until a batch has this many, each request gets a row.
  static constexpr size_t folds_from = 1000;
  static constexpr size_t max_size = 12 << 20;

  struct Batch {
    struct Row {
      size_t offset = 0;
      size_t count = 1;
    };

    Bytes packed;
    std::vector<Row> rows;
    /// The requests that found no room.
    size_t lost = 0;
    /// The last that it has heard of, in this batch or before.
    history::RequestId last{};

    /// It points into the batch.
    history::RequestRecord record_of(const Row& row) const;
  };

  /// For the worker. It never waits for the disk.
  void add(const history::RequestRecord& request);
  Batch take();

 private:
  uint64_t fingerprint_of(const history::RequestRecord& request);

  KeyedHash hash_;
  Bytes scratch_;
  /// It guards the rest.
  std::mutex mutex_;
  Batch batch_;
  std::unordered_map<uint64_t, size_t> row_by_fingerprint_;
};

}  // namespace rootwalk::home
