#include "base/draft_file.h"

#include <fcntl.h>

namespace rootwalk {

DraftFile::DraftFile(std::filesystem::path target)
    : target_(std::move(target)), path_(target_.string() + ".tmp") {
  ::unlink(path_.c_str());
  file_ = Descriptor(::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  if (!file_) error_ = errno;
}

bool DraftFile::write(std::string_view bytes) {
  if (error_ == 0 && !file_.write_all(bytes)) error_ = errno;
  return error_ == 0;
}

Result<Done> DraftFile::status() const {
  if (error_ != 0) return Error{errno_text(error_)};
  return Done{};
}

Result<Done> DraftFile::sync() {
  if (error_ == 0 && ::fsync(file_.get()) != 0) error_ = errno;
  return status();
}

Result<Done> DraftFile::commit() {
  if (Result<Done> synced = sync(); !synced) return synced;
  if (::rename(path_.c_str(), target_.c_str()) != 0) return Error{errno_text()};
  return Done{};
}

Result<Done> replace_file(const std::filesystem::path& path, std::string_view bytes) {
  DraftFile draft(path);
  draft.write(bytes);
  return draft.commit();
}

}  // namespace rootwalk
