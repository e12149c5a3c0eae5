#pragma once

#include "base/runtime.h"

namespace rootwalk {

/// `message` behind its two-byte length, as DNS frames it on TCP.
Bytes framed(BytesView message);

/// Cuts a stream into messages.
class StreamReader {
 public:
  /// `unread` has come over the stream already.
  explicit StreamReader(Stream& stream, Bytes unread = {}) : stream_(stream), buffer_(std::move(unread)) {}

  /// What has arrived and is not yet taken.
  BytesView buffered() const { return BytesView(buffer_).substr(taken_); }
  Bytes take(size_t count);
  /// The next message that has a two-byte length before it, if all of it has arrived.
  std::optional<Bytes> take_frame();

  /// Waits until at least `count` bytes are buffered.
  Task<NetStatus> fill(size_t count, Instant deadline);
  /// Waits for `take_frame`.
  Task<Result<Bytes, NetError>> read_frame(Instant deadline);

 private:
  Stream& stream_;
  Bytes buffer_;
  size_t taken_ = 0;
};

}  // namespace rootwalk
