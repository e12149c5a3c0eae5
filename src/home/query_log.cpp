#include "home/query_log.h"

#include <algorithm>

#include "base/text_file.h"

namespace rootwalk::home {

QueryLog::QueryLog(std::filesystem::path file, RequestTable::Limits limits, spdlog::logger& log)
    : file_(std::move(file)), limits_(limits), log_(log) {
  const auto only_open = [](RequestTable& /*table*/) {};
  if (!with_table(only_open)) with_table(only_open);  // A damaged file is out of the way by now.
}

bool QueryLog::with_table(const std::function<void(RequestTable&)>& work) {
  try {
    if (size_on_disk(file_) == 0) table_.reset();  // Someone has deleted it.
    if (!table_) table_.emplace(file_, limits_);
    work(*table_);
    size_ = table_->size();
    return true;
  } catch (const SqliteError& error) {
    table_.reset();
    if (error.is_damage) {
      const std::lock_guard lock(reading_);
      std::error_code stays;
      std::filesystem::rename(file_, file_.string() + ".damaged", stays);
      log_.warn("{0} is damaged: {1}. It is now {0}.damaged, and a new query log begins", file_.string(),
                error.what());
    } else if (!std::exchange(is_failing_, true)) {
      log_.warn("requests are not logged until {} can be written: {}", file_.string(), error.what());
    }
    return false;
  }
}

std::vector<PendingRows::Batch> QueryLog::take_batches() {
  std::vector<PendingRows::Batch> batches;
  batches.reserve(pending_.size());
  for (const auto& worker : pending_) lost_ += batches.emplace_back(worker->take()).lost;
  return batches;
}

void QueryLog::advance_past(const std::vector<PendingRows::Batch>& batches) {
  const std::lock_guard lock(end_mutex_);
  end_.clear();
  for (const PendingRows::Batch& batch : batches) end_.push_back(history::Recorder::number_of(batch.last));
}

void QueryLog::write(WallTime now, const history::SharedDeviceNames& devices) {
  const std::lock_guard lock(writing_);
  const std::vector<PendingRows::Batch> batches = take_batches();
  std::vector<history::RequestRecord> requests;
  size_t count = 0;
  for (const PendingRows::Batch& batch : batches) {
    for (const PendingRows::Batch::Row& row : batch.rows) {
      history::RequestRecord& request = requests.emplace_back(batch.record_of(row));
      request.device = history::device_name(devices, request.head.client.address);
      count += row.count;
    }
  }
  const auto date_of = [](const history::RequestRecord& request) { return request.head.date; };
  if (!std::ranges::is_sorted(requests, {}, date_of)) std::ranges::sort(requests, {}, date_of);
  const bool is_written = with_table([&](RequestTable& table) { table.write(requests, now); });
  (is_written ? written_ : lost_) += count;
  // While the disk fails, readers take the latest requests from memory.
  if (!is_written || count == 0) return;
  advance_past(batches);
  if (std::exchange(is_failing_, false)) {
    log_.warn("requests are logged again; {} are lost in all", lost_.load());
  }
}

/// It removes the file, which works on a full disk too.
void QueryLog::wipe() {
  const std::lock_guard lock(writing_);
  {
    const std::lock_guard without_readers(reading_);
    advance_past(take_batches());
    table_.reset();
    size_ = 0;
    RequestTable::remove(file_);
  }
  with_table([](RequestTable& /*table*/) {});
}

history::Cursor QueryLog::end() const {
  const std::lock_guard lock(end_mutex_);
  return end_;
}

Result<Done> QueryLog::for_each(const history::RequestFilter& filter,
                                const history::RequestVisitor& use) const {
  const std::shared_lock lock(reading_);
  try {
    if (size_on_disk(file_) > 0) RequestTable::read(file_, filter, use);
    return Done{};
  } catch (const SqliteError& error) {
    return Error{file_.string() + " cannot be read: " + error.what()};
  }
}

}  // namespace rootwalk::home
