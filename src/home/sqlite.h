#pragma once

#include <filesystem>
#include <memory>
#include <stdexcept>

#include "base/pinned.h"

struct sqlite3;
struct sqlite3_stmt;

/// SQLite behind RAII types. Every failure is thrown as a SqliteError.
namespace rootwalk::home {

struct SqliteError : std::runtime_error {
  SqliteError(const std::string& message, bool damaged) : runtime_error(message), is_damage(damaged) {}

  /// The file is not a sound database.
  bool is_damage;
};

class Database {
 public:
  enum class Access { read, write };

  /// The file must exist.
  Database(const std::filesystem::path& file, Access access);

  /// Statements that take no values.
  void execute(const char* sql);
  /// The first column of a statement's first row.
  int64_t number(const char* sql);

 private:
  friend class Statement;

  void check(int code) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

/// Values reach SQL only through its parameters.
class Statement : Pinned {
 public:
  struct Blob {
    std::string_view bytes;
  };

  Statement(Database& database, const char* sql);

  /// Starts it anew with these parameters. Texts must last until its last step.
  template <class... Values>
  Statement& with(const Values&... values) {
    reset();
    int index = 0;
    (bind(++index, values), ...);
    return *this;
  }
  /// False if there is no further row.
  bool step();

  int64_t number(int column) const;
  /// Of a text or a blob. They last until the next step.
  std::string_view bytes(int column) const;

 private:
  void reset();
  void bind(int index, int64_t number);
  void bind(int index, std::string_view text);
  void bind(int index, Blob blob);

  Database& database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

}  // namespace rootwalk::home
