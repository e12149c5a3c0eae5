#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/pinned.h"

struct z_stream_s;

namespace rootwalk::home {

/// Passes a stream on, decompressed if it starts as gzip does. libcurl could do that, but would take half of
/// a stream for all of it.
class Gunzip : Pinned {
 public:
  /// False ends the stream.
  using Sink = std::function<bool(std::string_view)>;

  explicit Gunzip(Sink sink);
  ~Gunzip();

  /// False if the sink has refused, or the stream is damaged.
  bool write(std::string_view bytes);
  bool is_compressed() const { return stream_ != nullptr; }
  /// Of a compressed stream: its checksum has come, and is right.
  bool is_whole() const { return is_whole_; }

 private:
  Sink sink_;
  bool has_begun_ = false;
  bool is_whole_ = false;
  std::unique_ptr<z_stream_s> stream_;
};

}  // namespace rootwalk::home
