#include "base/stream_writer.h"

namespace rootwalk {

void StreamWriter::send(BytesView bytes, std::shared_ptr<const void> owner) {
  if (bytes.empty() || is_broken_) return;
  outbox_ += bytes;
  if (!std::exchange(is_flushing_, true)) runtime_.spawn(flush(std::move(owner)));
}

Task<> StreamWriter::flush([[maybe_unused]] std::shared_ptr<const void> owner) {
  while (!outbox_.empty() && !is_broken_) {
    const Bytes sending = std::exchange(outbox_, {});
    const NetStatus sent = co_await stream_.write(sending, runtime_.now() + patience_);
    is_broken_ = !sent;
  }
  if (is_broken_) stream_.shut_down();
  is_flushing_ = false;
  progress_.signal();
}

}  // namespace rootwalk
