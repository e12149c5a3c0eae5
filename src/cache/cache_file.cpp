#include "cache/cache_file.h"

#include <fmt/format.h>

#include <istream>

#include "cache/digest.h"
#include "cache/saved_entry.h"

namespace rootwalk::cache {
namespace {

constexpr uint16_t format_version = 1;

uint64_t milliseconds_of(WallTime date) { return static_cast<uint64_t>(date.time_since_epoch() / 1ms); }

void put_sized(Bytes& bytes, BytesView field) {
  put_u16(bytes, field.size());
  bytes += field;
}

class CacheReader {
 public:
  CacheReader(std::istream& file, const FileContext& file_context) : file_(file), context_(file_context) {
    file_.clear();
    file_.seekg(0);
  }

  /// Gives how long ago the file was written.
  Result<Duration> read_header() {
    if (take(cache_file_mark.size()) != cache_file_mark) return Error{"it is not a cache file"};
    if (const uint16_t version = get_u16(take(2), 0); file_ && version != format_version) {
      return Error{
          fmt::format("it has version {}, and this program reads version {}", version, format_version)};
    }
    view_ = take(Digest::size);
    const Bytes date = take(8);
    const uint64_t written = uint64_t{get_u32(date, 0)} << 32 | get_u32(date, 4);
    const uint64_t now = milliseconds_of(context_.date);
    is_from_future_ = written > now + 1000;
    constexpr uint64_t longer_than_any_ttl = uint64_t{1} << 32;
    return Duration(std::chrono::milliseconds(std::min(now - std::min(now, written), longer_than_any_ttl)));
  }

  bool next(SavedEntry& entry) {
    entry.kind = get_u8(take(1), 0);
    if (entry.kind == 0) return false;
    const Bytes times = take(8);
    entry.age_ms = get_u32(times, 0);
    entry.ttl = get_u32(times, 4);
    entry.marks = take(get_u16(take(2), 0));
    entry.message = take(get_u16(take(2), 0));
    return true;
  }

  /// Once the entries are read. Damage is named first, since it can look like any other fault.
  std::optional<Error> objection() {
    const Bytes expected = std::exchange(digest_, {}).finish();
    const Bytes found = take(Digest::size);
    if (!file_) return Error{"it is cut short"};
    if (found != expected) return Error{"it is damaged"};
    if (view_ != Digest::of(context_.view)) {
      return Error{"it was made under other roots, routes or trust anchors"};
    }
    if (is_from_future_) return Error{"its date is in the future, so its age is not known"};
    return std::nullopt;
  }

 private:
  /// Past the end of the file it gives zeros.
  Bytes take(size_t count) {
    Bytes bytes(count, '\0');
    file_.read(bytes.data(), static_cast<std::streamsize>(count));
    digest_.add(bytes);
    return bytes;
  }

  Digest digest_;
  std::istream& file_;
  const FileContext& context_;
  Bytes view_;
  bool is_from_future_ = false;
};

}  // namespace

size_t write_cache(const ByteStore& store, const FileContext& file_context,
                   const std::function<void(BytesView)>& write) {
  constexpr size_t chunk_size = 256 << 10;
  Digest digest;
  Bytes chunk(cache_file_mark);
  put_u16(chunk, format_version);
  chunk += Digest::of(file_context.view);
  put_u32(chunk, static_cast<uint32_t>(milliseconds_of(file_context.date) >> 32));
  put_u32(chunk, static_cast<uint32_t>(milliseconds_of(file_context.date)));
  size_t count = 0;
  store.for_each(SavedEntry::is_saved, [&](BytesView key, BytesView value, const ByteStore::Stamp& stamp) {
    if (file_context.now >= stamp.expiry() + file_context.grace) return;
    const std::optional<SavedEntry> entry = SavedEntry::of(key, value, stamp, file_context.now);
    if (!entry) return;
    ++count;
    put_u8(chunk, entry->kind);
    put_u32(chunk, entry->age_ms);
    put_u32(chunk, entry->ttl);
    put_sized(chunk, entry->marks);
    put_sized(chunk, entry->message);
    if (chunk.size() < chunk_size) return;
    digest.add(chunk);
    write(std::exchange(chunk, {}));
  });
  put_u8(chunk, 0);
  digest.add(chunk);
  write(chunk + digest.finish());
  return count;
}

Result<size_t> read_cache(std::istream& file, const FileContext& file_context, ByteStore& store) {
  CacheReader checker(file, file_context);
  const Result<Duration> age = checker.read_header();
  if (!age) return age.error();
  SavedEntry entry;
  while (checker.next(entry)) {
  }
  if (std::optional<Error> objection = checker.objection()) return std::move(*objection);

  CacheReader reader(file, file_context);
  static_cast<void>(reader.read_header());
  size_t count = 0;
  while (reader.next(entry)) {
    const Duration life = std::chrono::seconds(entry.ttl) + file_context.grace;
    const bool is_of_use = *age + std::chrono::milliseconds(entry.age_ms) < life;
    if (is_of_use && entry.restore(store, file_context.now - *age, file_context.port)) ++count;
  }
  return count;
}

}  // namespace rootwalk::cache
