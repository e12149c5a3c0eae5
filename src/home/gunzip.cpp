#include "home/gunzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include <utility>

namespace rootwalk::home {

Gunzip::Gunzip(Sink sink) : sink_(std::move(sink)) {}

Gunzip::~Gunzip() {
  if (stream_) inflateEnd(stream_.get());
}

bool Gunzip::write(std::string_view bytes) {
  if (bytes.empty()) return true;
  if (!std::exchange(has_begun_, true) && bytes.front() == '\x1f') {
    constexpr int only_gzip = 16;
    stream_ = std::make_unique<z_stream>();
    if (inflateInit2(stream_.get(), MAX_WBITS + only_gzip) != Z_OK) return false;
  }
  if (!stream_) return sink_(bytes);
  stream_->next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream_->avail_in = static_cast<uInt>(bytes.size());
  do {
    if (is_whole_) inflateReset(stream_.get());  // Several streams may follow each other.
    char plain[1 << 16];
    stream_->next_out = reinterpret_cast<Bytef*>(plain);
    stream_->avail_out = sizeof plain;
    const int code = inflate(stream_.get(), Z_NO_FLUSH);
    is_whole_ = code == Z_STREAM_END;
    if (code != Z_OK && code != Z_BUF_ERROR && !is_whole_) return false;
    if (!sink_({plain, sizeof plain - stream_->avail_out})) return false;
  } while (stream_->avail_in > 0 || (stream_->avail_out == 0 && !is_whole_));
  return true;
}

}  // namespace rootwalk::home
