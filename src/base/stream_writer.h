#pragma once

#include "base/runtime.h"
#include "base/wakeup.h"

namespace rootwalk {

/// Writes to a stream in the background, so that any number of tasks may send on it.
class StreamWriter : Pinned {
 public:
  /// `patience` is for the peer to take one write. After a failure the stream is shut down.
  StreamWriter(Runtime& runtime, Stream& stream, Duration patience)
      : runtime_(runtime), stream_(stream), patience_(patience) {}

  /// `owner` keeps this and its stream alive until the bytes are out.
  void send(BytesView bytes, std::shared_ptr<const void> owner);
  bool is_broken() const { return is_broken_; }
  /// While this is false its user should stop reading, so that a peer which sends faster than it reads is
  /// held back by TCP, and not by our memory.
  bool has_room() const { return outbox_.size() < max_outbox; }
  /// Signalled when all is out, or it has broken.
  Wakeup& progress() { return progress_; }

 private:
  static constexpr size_t max_outbox = 64 << 10;

  Task<> flush(std::shared_ptr<const void> owner);

  Runtime& runtime_;
  Stream& stream_;
  Duration patience_;
  Bytes outbox_;
  Wakeup progress_;
  bool is_flushing_ = false;
  bool is_broken_ = false;
};

}  // namespace rootwalk
