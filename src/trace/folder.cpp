#include "trace/folder.h"

#include <fcntl.h>
#include <fmt/core.h>

#include <csignal>
#include <map>

#include "base/text.h"
#include "trace/format.h"

namespace rootwalk::trace {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view draft_prefix = ".rootwalk-";
constexpr size_t block_size = 4096;

std::string file_name(uint16_t id) { return std::to_string(id) + ".txt"; }

/// Only files that look like ours are ever deleted to make room.
bool starts_as_trace(const fs::path& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string start(format::connecting.size(), '\0');
  return ::read(file.get(), start.data(), start.size()) > 0 && start == format::connecting;
}

}  // namespace

Folder::Folder(fs::path path, std::optional<size_t> size_limit)
    : path_(std::move(path)),
      draft_(path_ / fmt::format("{}{}.tmp", draft_prefix, ::getpid())),
      size_limit_(size_limit) {
  std::error_code error;
  fs::create_directories(path_, error);
  ::unlink(draft_.c_str());
  const Result<Done> probe = error ? Error{error.message()} : write_draft("");
  if (!probe) {
    throw std::runtime_error(
        fmt::format("cannot write traces in {}: {}", path_.string(), probe.error().message));
  }
  ::unlink(draft_.c_str());
  clear_abandoned_drafts();
  if (size_limit_) adopt_existing_traces();
}

Result<Done> Folder::write(uint16_t id, std::string_view text) {
  const std::string target = path_.string() + "/" + file_name(id);
  Result<Done> written = write_draft(text);
  if (written && ::rename(draft_.c_str(), target.c_str()) != 0) written = Error{errno_text()};
  if (!written) {
    ::unlink(draft_.c_str());
    ::unlink(target.c_str());
    return Error{fmt::format("cannot write {}: {}", target, written.error().message)};
  }
  if (size_limit_) {
    account(id, text.size());
    make_room();
  }
  return Done{};
}

Result<Done> Folder::write_draft(std::string_view text) const {
  const Descriptor file(::open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644));
  if (!file) return Error{errno_text()};
  while (!text.empty()) {
    const ssize_t count = ::write(file.get(), text.data(), text.size());
    if (count < 0) return Error{errno_text()};
    text.remove_prefix(static_cast<size_t>(count));
  }
  return Done{};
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

void Folder::make_room() {
  while (size_ > size_limit_ && oldest_first_.size() > 1) {
    const Kept oldest = oldest_first_.front();
    remove(file_name(oldest.id));
    size_ -= oldest.size;
    by_id_.erase(oldest.id);
    oldest_first_.pop_front();
  }
}

}  // namespace rootwalk::trace
