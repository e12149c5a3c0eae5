#include "app/cache_keeper.h"

#include <fmt/format.h>

#include <fstream>

#include "base/draft_file.h"
#include "base/text_file.h"
#include "net/alarm.h"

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

Result<size_t> without_throwing(const std::function<Result<size_t>()>& work) {
  try {
    return work();
  } catch (const std::exception& error) {
    return Error{error.what()};
  }
}

/// It may be named by mistake, and be dear to someone.
bool is_foreign(const fs::path& path) {
  std::ifstream file(path);
  std::string start(cache::cache_file_mark.size(), '\0');
  start.resize(static_cast<size_t>(file.read(start.data(), std::ssize(start)).gcount()));
  return !cache::cache_file_mark.starts_with(start);
}

}  // namespace

CacheKeeper::CacheKeeper(const Config& config, standard::SharedResolverState& state, spdlog::logger& log,
                         std::vector<std::string>& warnings)
    : path_(behind_link(config.options.cache_file.path)),
      interval_(config.options.cache_file.interval),
      has_lab_(config.options.resolver.lab.has_value()),
      state_(state),
      log_(log) {
  constexpr uintmax_t loads_in_an_instant = 1 << 20;
  state_.is_loading = size_on_disk(path_) > loads_in_an_instant;
  if (auto warning = state_.is_loading ? std::nullopt : load_and_log()) {
    warnings.push_back(std::move(*warning));
  }
  if (::access(path_.has_parent_path() ? path_.parent_path().c_str() : ".", W_OK) != 0) {
    warnings.push_back(fmt::format("the cache cannot be saved in {}: {}", path_.string(), errno_text()));
  }
  thread_ = std::jthread([this](const std::stop_token& stop) {
    if (const auto warning = state_.is_loading ? load_and_log() : std::nullopt) log_.warn(*warning);
    save_now_and_then(stop);
  });
}

std::optional<std::string> CacheKeeper::load_and_log() {
  const Result<size_t> loaded = without_throwing([this] { return load(); });
  state_.is_loading = false;
  loading_.set_value();
  if (!loaded) {
    return fmt::format("starting with an empty cache: {}: {}", path_.string(), loaded.error().message);
  }
  if (*loaded > 0) {
    log_.info("loaded {} from {}", counted(*loaded, "cache entry", "cache entries"), path_.string());
  }
  return std::nullopt;
}

void CacheKeeper::finish() {
  thread_ = {};
  save_and_log(spdlog::level::info);
}

cache::FileContext CacheKeeper::file_context() const {
  const Settings settings = state_.rules()->settings;
  const dnssec::SharedAnchors anchors = state_.anchors.get();
  // A lab's port is drawn at each start.
  return {fmt::format("{}\n{}\n{}", settings.cache_identity(), has_lab_ ? 0 : settings.upstream_port,
                      anchors ? anchors->identity() : ""),
          settings.upstream_port, net::now(), std::chrono::system_clock::now(), state_.policy.grace()};
}

Result<size_t> CacheKeeper::load() {
  if (!is_file_or_absent(path_)) return Error{"it is not a regular file"};
  std::ifstream file(path_, std::ios::binary);
  if (!file) return errno == ENOENT ? Result<size_t>(0) : Error{errno_text()};
  return cache::read_cache(file, file_context(), state_.store);
}

Result<size_t> CacheKeeper::save() const {
  if (!is_file_or_absent(path_)) return Error{"it is not a regular file"};
  DraftFile draft(path_);
  const cache::ByteStore::Epoch epoch = state_.store.epoch();
  const size_t count =
      cache::write_cache(state_.store, file_context(), [&](BytesView bytes) { draft.write(bytes); });
  if (const Result<Done> synced = draft.sync(); !synced) return synced.error();
  if (epoch != state_.store.epoch()) return Error{"a reload or a flush came between"};
  if (const fs::path aside = with_suffix(path_, ".foreign"); is_foreign(path_)) {
    if (::link(path_.c_str(), aside.c_str()) != 0) {
      return Error{
          fmt::format("it is no cache file, and cannot be kept as {}: {}", aside.string(), errno_text())};
    }
    log_.warn("{} was no cache file, and is now {}", path_.string(), aside.string());
  }
  if (const Result<Done> renamed = draft.commit(); !renamed) return renamed.error();
  return count;
}

bool CacheKeeper::save_and_log(spdlog::level::level_enum level) const {
  const Result<size_t> saved = without_throwing([this] { return save(); });
  saved ? log_.log(level, "saved {} in {}", counted(*saved, "cache entry", "cache entries"), path_.string())
        : log_.warn("the cache was not saved in {}: {}", path_.string(), saved.error().message);
  return static_cast<bool>(saved);
}

Result<Done> CacheKeeper::save_after_flush() {
  const std::lock_guard lock(mutex_);
  // A reload spoils the write that it comes between, and is no reason to give the file up.
  for (std::optional<cache::ByteStore::Epoch> tried_in; tried_in != state_.store.epoch();) {
    tried_in = state_.store.epoch();
    if (save_and_log(spdlog::level::debug)) return Done{};
  }
  if (!is_file_or_absent(path_) || is_foreign(path_)) return Done{};
  if (::unlink(path_.c_str()) == 0 || (errno != ENOENT && ::truncate(path_.c_str(), 0) == 0)) {
    log_.warn("discarded {}, so that flushed names do not come back from it", path_.string());
  } else if (errno != ENOENT) {
    return Error{fmt::format("{} can be neither rewritten nor removed: {}", path_.string(), errno_text())};
  }
  return Done{};
}

void CacheKeeper::save_now_and_then(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, stop, interval_, [&] { return stop.stop_requested(); })) {
    save_and_log(spdlog::level::debug);
  }
}

}  // namespace rootwalk::app
