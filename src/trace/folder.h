#pragma once

#include <filesystem>
#include <list>
#include <optional>
#include <unordered_map>
#include <vector>

#include "base/descriptor.h"
#include "base/result.h"

namespace rootwalk::trace {

/// The folder of `<id>.txt` files. Its methods block, and belong to one thread.
class Folder {
 public:
  /// The ids of the traces that were deleted to make room.
  using Evicted = std::vector<uint16_t>;

  /// Creates the folder, proves it writable and clears the drafts of dead processes; or throws.
  /// With a `size_limit`, the oldest traces make room for new ones.
  Folder(std::filesystem::path path, std::optional<size_t> size_limit);

  /// Replaces `<id>.txt` in one step. On failure an older file of that id goes too, since it would
  /// pass for this request's.
  Result<Evicted> write(uint16_t id, std::string_view text);

 private:
  struct Kept {
    uint16_t id;
    size_t size;
  };

  // Each fails with errno set.
  bool create_draft(std::string_view text) const;
  bool replace(const std::string& target, std::string_view text) const;
  void remove(const std::string& name) const;
  void clear_abandoned_drafts() const;
  void adopt_existing_traces();
  void account(uint16_t id, size_t length);
  Evicted make_room();

  std::filesystem::path path_;
  std::string draft_;
  bool has_unnamed_files_ = false;
  std::optional<size_t> size_limit_;
  std::list<Kept> oldest_first_;
  std::unordered_map<uint16_t, std::list<Kept>::iterator> by_id_;
  size_t size_ = 0;
};

}  // namespace rootwalk::trace
