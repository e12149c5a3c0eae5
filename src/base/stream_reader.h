#pragma once

#include "base/runtime.h"

namespace rootwalk {

/// `message` behind its two-byte length, as DNS frames it on TCP.
Bytes framed(BytesView message);

/// Cuts a stream into messages.
class StreamReader {
 public:
  explicit StreamReader(Stream& stream) : stream_(stream) {}

  /// What has arrived and is not yet taken.
  BytesView buffered() const { return BytesView(buffer_).substr(taken_); }
  Bytes take(size_t count);

  /// Waits until at least `count` bytes are buffered.
  Task<NetStatus> fill(size_t count, Instant deadline);
  /// The next message that has a two-byte length before it.
  Task<Result<Bytes, NetError>> read_frame(Instant deadline);

 private:
  Stream& stream_;
  Bytes buffer_;
  size_t taken_ = 0;
};

}  // namespace rootwalk
