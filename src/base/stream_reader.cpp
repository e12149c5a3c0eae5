#include "base/stream_reader.h"

namespace rootwalk {

Bytes framed(BytesView message) {
  Bytes frame;
  put_u16(frame, message.size());
  return frame.append(message);
}

Bytes StreamReader::take(size_t count) {
  Bytes bytes(buffered().substr(0, count));
  taken_ += bytes.size();
  return bytes;
}

Task<NetStatus> StreamReader::fill(size_t count, Instant deadline) {
  while (buffered().size() < count) {
    buffer_.erase(0, std::exchange(taken_, 0));
    const NetStatus status = co_await stream_.read(buffer_, deadline);
    if (!status) co_return status;
  }
  co_return Done{};
}

std::optional<Bytes> StreamReader::take_frame() {
  if (buffered().size() < 2) return std::nullopt;
  const size_t length = get_u16(buffered(), 0);
  if (buffered().size() < 2 + length) return std::nullopt;
  taken_ += 2;
  return take(length);
}

Task<Result<Bytes, NetError>> StreamReader::read_frame(Instant deadline) {
  while (true) {
    if (std::optional<Bytes> frame = take_frame()) co_return std::move(*frame);
    const NetStatus status = co_await fill(buffered().size() + 1, deadline);
    if (!status) co_return status.error();
  }
}

}  // namespace rootwalk
