#pragma once

#include "history/snapshot.h"
#include "home/sqlite.h"

namespace rootwalk::home {

/// The query log's file, as its one writer has it open. Failures are thrown.
class RequestTable {
 public:
  struct Limits {
    Duration age{};
    size_t size = 0;
  };

  /// Creates the file if it is missing. If it is of a later version, this throws something else than a
  /// SqliteError.
  RequestTable(std::filesystem::path file, Limits limits);

  /// Adds all of them or none, and deletes the oldest rows that are past the limits.
  void write(const std::vector<history::RequestRecord>& requests, WallTime now);
  size_t size() const { return size_; }

  /// For any thread.
  static void read(const std::filesystem::path& file, const history::RequestFilter& filter,
                   const history::RequestVisitor& use);
  /// With the files that SQLite keeps beside it. It must not be open.
  static void remove(const std::filesystem::path& file);

 private:
  void insert(const std::vector<history::RequestRecord>& requests, int64_t& total);
  void delete_before(int64_t time, int64_t& total);
  bool shrink_journal();

  std::filesystem::path file_;
  Limits limits_;
  Database database_;
  size_t size_ = 0;
};

}  // namespace rootwalk::home
