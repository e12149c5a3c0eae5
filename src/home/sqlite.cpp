#include "home/sqlite.h"

#include <sqlite3.h>

namespace rootwalk::home {

Database::Database(const std::filesystem::path& file, Access access) : handle_(nullptr, sqlite3_close) {
  const int flags =
      SQLITE_OPEN_NOMUTEX | (access == Access::read ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE);
  sqlite3* opened = nullptr;
  // A relative path could start as a `file:` URI does.
  const int code = sqlite3_open_v2(std::filesystem::absolute(file).c_str(), &opened, flags, nullptr);
  handle_.reset(opened);
  check(code);
  sqlite3_busy_timeout(opened, 1000);
}

void Database::check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return;
  throw SqliteError(sqlite3_errmsg(handle_.get()), code == SQLITE_CORRUPT || code == SQLITE_NOTADB);
}

void Database::execute(const char* sql) {
  check(sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr));
}

int64_t Database::number(const char* sql) {
  Statement statement(*this, sql);
  return statement.step() ? statement.number(0) : 0;
}

Statement::Statement(Database& database, const char* sql)
    : database_(database), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  database.check(sqlite3_prepare_v2(database.handle_.get(), sql, -1, &prepared, nullptr));
  handle_.reset(prepared);
}

void Statement::reset() { sqlite3_reset(handle_.get()); }

void Statement::bind(int index, int64_t number) {
  database_.check(sqlite3_bind_int64(handle_.get(), index, number));
}

// An empty view may point nowhere, which SQLite takes for NULL.
void Statement::bind(int index, std::string_view text) {
  database_.check(sqlite3_bind_text(handle_.get(), index, text.empty() ? "" : text.data(),
                                    static_cast<int>(text.size()), SQLITE_STATIC));
}

void Statement::bind(int index, Blob blob) {
  database_.check(sqlite3_bind_blob(handle_.get(), index, blob.bytes.empty() ? "" : blob.bytes.data(),
                                    static_cast<int>(blob.bytes.size()), SQLITE_STATIC));
}

bool Statement::step() {
  const int code = sqlite3_step(handle_.get());
  database_.check(code);
  return code == SQLITE_ROW;
}

int64_t Statement::number(int column) const { return sqlite3_column_int64(handle_.get(), column); }

std::string_view Statement::bytes(int column) const {
  const auto* start = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
  return {start, static_cast<size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

}  // namespace rootwalk::home
