#pragma once

#include <spdlog/logger.h>

#include <shared_mutex>

#include "history/past_requests.h"
#include "home/pending_rows.h"
#include "home/request_table.h"

namespace rootwalk::home {

/// Keeps requests in SQLite. Trouble with the disk costs rows, which are counted, and nothing else.
class QueryLog final : public history::Archive {
 public:
  static constexpr Duration between_writes = 2s;

  /// Throws if the file is from a later release.
  QueryLog(std::filesystem::path file, RequestTable::Limits limits, spdlog::logger& log);

  /// For each worker in turn, before any runs.
  PendingRows& add_worker() { return *pending_.emplace_back(std::make_unique<PendingRows>()); }
  /// Writes what has come since the last time.
  void write(WallTime now, const history::SharedDeviceNames& devices);
  /// Deletes all of it, and what is on its way.
  void wipe();
  uint64_t written() const { return written_; }
  uint64_t lost() const { return lost_; }

  history::Cursor end() const override;
  size_t size() const override { return size_; }
  Result<Done> for_each(const history::RequestFilter& filter,
                        const history::RequestVisitor& use) const override;

 private:
  /// False if it failed.
  bool with_table(const std::function<void(RequestTable&)>& work);
  std::vector<PendingRows::Batch> take_batches();
  void advance_past(const std::vector<PendingRows::Batch>& batches);

  const std::filesystem::path file_;
  const RequestTable::Limits limits_;
  spdlog::logger& log_;
  std::vector<std::unique_ptr<PendingRows>> pending_;
  std::atomic<size_t> size_ = 0;
  std::atomic<uint64_t> written_ = 0;
  std::atomic<uint64_t> lost_ = 0;

  /// It guards the next two.
  std::mutex writing_;
  /// Empty after a failure.
  std::optional<RequestTable> table_;
  bool is_failing_ = false;
  /// Readers share it, and it is held alone while the file is taken away.
  mutable std::shared_mutex reading_;
  mutable std::mutex end_mutex_;
  history::Cursor end_;
};

}  // namespace rootwalk::home
