#include "trace/folder.h"

#include <fcntl.h>
#include <fmt/format.h>

#include <csignal>
#include <map>

#include "base/text.h"
#include "trace/epilogue.h"
#include "trace/format.h"

namespace rootwalk::trace {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view draft_prefix = ".rootwalk-";
constexpr size_t block_size = 4096;

std::string file_name(uint16_t id) { return std::to_string(id) + ".txt"; }

Descriptor create_file(const char* path, int flags, std::string_view text) {
  Descriptor file(::open(path, flags | O_WRONLY | O_CLOEXEC, 0644));
  return file && file.write_all(text) ? std::move(file) : Descriptor();
}

bool give_name(const Descriptor& unnamed, const std::string& path) {
  if (!unnamed) return false;
  if (::linkat(unnamed.get(), "", AT_FDCWD, path.c_str(), AT_EMPTY_PATH) == 0) return true;
  if (errno != ENOENT) return false;  // Before Linux 6.10, that form needs a privilege.
  const std::string through_proc = fmt::format("/proc/self/fd/{}", unnamed.get());
  return ::linkat(AT_FDCWD, through_proc.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

/// Only files that look like ours are ever deleted to make room.
bool starts_as_trace(const fs::path& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string start(format::connecting.size(), '\0');
  return ::read(file.get(), start.data(), start.size()) > 0 &&
         (start == format::connecting || Epilogue::mark.starts_with(start));
}

}  // namespace

Folder::Folder(fs::path path, std::optional<size_t> size_limit)
    : path_(std::move(path)),
      draft_(path_ / fmt::format("{}{}.tmp", draft_prefix, ::getpid())),
      size_limit_(size_limit) {
  std::error_code error;
  fs::create_directories(path_, error);
  ::unlink(draft_.c_str());
  if (error || !create_draft("")) {
    throw std::runtime_error(
        fmt::format("cannot write traces in {}: {}", path_.string(), error ? error.message() : errno_text()));
  }
  ::unlink(draft_.c_str());
  has_unnamed_files_ = give_name(create_file(path_.c_str(), O_TMPFILE, ""), draft_);
  ::unlink(draft_.c_str());
  clear_abandoned_drafts();
  if (size_limit_) adopt_existing_traces();
}

Result<Folder::Evicted> Folder::write(uint16_t id, std::string_view text) {
  const std::string target = path_.string() + "/" + file_name(id);
  const bool is_too_large = size_limit_ && text.size() > *size_limit_;
  if (is_too_large || !replace(target, text)) {
    const std::string cause = is_too_large ? "it is larger than --trace-limit" : errno_text();
    ::unlink(draft_.c_str());
    ::unlink(target.c_str());
    return Error{fmt::format("cannot write {}: {}", target, cause)};
  }
  if (!size_limit_) return Evicted();
  account(id, text.size());
  return make_room();
}

bool Folder::create_draft(std::string_view text) const {
  return static_cast<bool>(create_file(draft_.c_str(), O_CREAT | O_EXCL, text));
}

bool Folder::replace(const std::string& target, std::string_view text) const {
  if (has_unnamed_files_) {  // For a new id this touches the folder once, where a rename does thrice.
    const Descriptor file = create_file(path_.c_str(), O_TMPFILE, text);
    if (give_name(file, target)) return true;
    if (errno != EEXIST || !give_name(file, draft_)) return false;
  } else if (!create_draft(text)) {
    return false;
  }
  return ::rename(draft_.c_str(), target.c_str()) == 0;
}

void Folder::remove(const std::string& name) const { ::unlink((path_ / name).c_str()); }

void Folder::clear_abandoned_drafts() const {
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(path_, ignored)) {
    const std::string stem = entry.path().stem();
    if (!stem.starts_with(draft_prefix) || entry.path().extension() != ".tmp") continue;
    const auto owner = parse_number<pid_t>(stem.substr(draft_prefix.size()));
    if (owner && *owner > 0 && ::kill(*owner, 0) != 0 && errno == ESRCH) remove(entry.path().filename());
  }
}

void Folder::adopt_existing_traces() {
  std::multimap<fs::file_time_type, Kept> by_age;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(path_, ignored)) {
    const auto id = parse_number<uint16_t>(entry.path().stem().string());
    if (id && entry.path().filename() == file_name(*id) && entry.is_regular_file(ignored) &&
        starts_as_trace(entry.path())) {
      by_age.emplace(entry.last_write_time(ignored), Kept{*id, entry.file_size(ignored)});
    }
  }
  for (const auto& [time, kept] : by_age) account(kept.id, kept.size);
}

void Folder::account(uint16_t id, size_t length) {
  if (const auto known = by_id_.find(id); known != by_id_.end()) {
    size_ -= known->second->size;
    oldest_first_.erase(known->second);
  }
  const size_t size = (length / block_size + 1) * block_size;
  by_id_[id] = oldest_first_.insert(oldest_first_.end(), {id, size});
  size_ += size;
}

Folder::Evicted Folder::make_room() {
  Evicted evicted;
  while (size_ > size_limit_ && oldest_first_.size() > 1) {
    const Kept oldest = oldest_first_.front();
    remove(file_name(oldest.id));
    size_ -= oldest.size;
    by_id_.erase(oldest.id);
    oldest_first_.pop_front();
    evicted.push_back(oldest.id);
  }
  return evicted;
}

}  // namespace rootwalk::trace
