#include "app/cache_keeper.h"

#include <fcntl.h>
#include <fmt/format.h>

#include <fstream>

#include "base/descriptor.h"

namespace rootwalk::app {
namespace {

namespace fs = std::filesystem;

fs::path with_suffix(fs::path path, const char* suffix) { return path += suffix; }

fs::path behind_link(const fs::path& path) {
  std::error_code is_no_link;
  const fs::path target = fs::read_symlink(path, is_no_link);
  return is_no_link ? path : path.parent_path() / target;
}

/// What is no file, such as /dev/null, must not be read, nor renamed over.
bool is_file_or_absent(const fs::path& path) {
  std::error_code ignored;
  return !fs::exists(path, ignored) || fs::is_regular_file(path, ignored);
}

/// It may be named by mistake, and be dear to someone.
bool is_foreign(const fs::path& path) {
  std::ifstream file(path);
  std::string start(cache::cache_file_mark.size(), '\0');
  start.resize(static_cast<size_t>(file.read(start.data(), std::ssize(start)).gcount()));
  return !cache::cache_file_mark.starts_with(start);
}

}  // namespace

CacheKeeper::CacheKeeper(const ResolverRole& role, standard::SharedResolverState& state,
                         observe::ServiceLog& log, std::vector<std::string>& warnings)
    : path_(behind_link(role.cache_file.path)),
      interval_(role.cache_file.interval),
      has_lab_(role.resolver.lab.has_value()),
      state_(state),
      log_(log) {
  if (const Result<size_t> loaded = load(); !loaded) {
    warnings.push_back(
        fmt::format("starting with an empty cache: {}: {}", path_.string(), loaded.error().message));
  } else if (*loaded > 0) {
    log_.write(
        observe::LogLevel::info,
        fmt::format("loaded {} from {}", counted(*loaded, "cache entry", "cache entries"), path_.string()));
  }
  if (::access(path_.has_parent_path() ? path_.parent_path().c_str() : ".", W_OK) != 0) {
    warnings.push_back(fmt::format("the cache cannot be saved in {}: {}", path_.string(), errno_text()));
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { save_now_and_then(stop); });
}

void CacheKeeper::finish() {
  thread_ = {};
  save_and_log(observe::LogLevel::info);
}

cache::Circumstances CacheKeeper::circumstances() const {
  const Settings settings = state_.rules()->settings;
  const dnssec::SharedAnchors anchors = state_.anchors.get();
  // A lab's port is drawn at each start.
  return {fmt::format("{}\n{}\n{}", settings.identity_of_routes(), has_lab_ ? 0 : settings.upstream_port,
                      anchors ? anchors->identity() : ""),
          settings.upstream_port, std::chrono::steady_clock::now(), std::chrono::system_clock::now(),
          state_.policy.grace()};
}

Result<size_t> CacheKeeper::load() {
  if (!is_file_or_absent(path_)) return Error{"it is not a regular file"};
  std::ifstream file(path_, std::ios::binary);
  if (!file) return errno == ENOENT ? Result<size_t>(0) : Error{errno_text()};
  return cache::read_cache(file, circumstances(), state_.store);
}

/// The file gets its name only once all of it is on the disk.
Result<size_t> CacheKeeper::save() const {
  if (!is_file_or_absent(path_)) return Error{"it is not a regular file"};
  const fs::path draft = with_suffix(path_, ".tmp");
  ::unlink(draft.c_str());
  // It tells which names were asked for, so it is for its owner alone.
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  if (!file) return Error{errno_text()};
  const ScopeExit tidy([&] { ::unlink(draft.c_str()); });
  const cache::ByteStore::Epoch epoch = state_.store.epoch();
  int error = 0;
  const size_t count = cache::write_cache(state_.store, circumstances(), [&](BytesView bytes) {
    if (error == 0 && !file.write_all(bytes)) error = errno;
  });
  if (error == 0 && ::fsync(file.get()) != 0) error = errno;
  if (error != 0) return Error{errno_text(error)};
  if (epoch != state_.store.epoch()) return Error{"a reload or a flush came between"};
  if (const fs::path aside = with_suffix(path_, ".foreign"); is_foreign(path_)) {
    if (::link(path_.c_str(), aside.c_str()) != 0) {
      return Error{
          fmt::format("it is no cache file, and cannot be kept as {}: {}", aside.string(), errno_text())};
    }
    log_.write(observe::LogLevel::warning,
               fmt::format("{} was no cache file, and is now {}", path_.string(), aside.string()));
  }
  if (::rename(draft.c_str(), path_.c_str()) != 0) return Error{errno_text()};
  return count;
}

void CacheKeeper::save_and_log(observe::LogLevel level) const {
  Result<size_t> saved = Error();
  try {
    saved = save();
  } catch (const std::exception& error) {
    saved = Error{error.what()};
  }
  log_.write(
      saved ? level : observe::LogLevel::warning,
      saved ? fmt::format("saved {} in {}", counted(*saved, "cache entry", "cache entries"), path_.string())
            : fmt::format("the cache was not saved in {}: {}", path_.string(), saved.error().message));
}

void CacheKeeper::save_soon() {
  const std::lock_guard lock(mutex_);
  is_due_ = true;
  wake_.notify_one();
}

void CacheKeeper::save_now_and_then(const std::stop_token& stop) {
  while (true) {
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, stop, interval_, [this] { return is_due_; });
    is_due_ = false;
    lock.unlock();
    if (stop.stop_requested()) return;
    save_and_log(observe::LogLevel::debug);
  }
}

}  // namespace rootwalk::app
