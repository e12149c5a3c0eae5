#pragma once

#include <filesystem>

#include "base/descriptor.h"
#include "base/pinned.h"
#include "base/result.h"

namespace rootwalk {

/// A file that takes the place of another only once all of it is on the disk, so that a crash or a full disk
/// leaves the old one. It is for its owner alone. Errors name the cause, not the file.
class DraftFile : Pinned {
 public:
  explicit DraftFile(std::filesystem::path target);
  ~DraftFile() { ::unlink(path_.c_str()); }

  /// Where it is until `commit`.
  const std::filesystem::path& path() const { return path_; }
  /// False from the first failure on, which the next three report.
  bool write(std::string_view bytes);
  Result<Done> status() const;
  Result<Done> sync();
  Result<Done> commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path path_;
  Descriptor file_;
  int error_ = 0;
};

Result<Done> replace_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace rootwalk
