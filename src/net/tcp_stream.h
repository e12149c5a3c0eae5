#pragma once

#include "net/socket.h"

namespace rootwalk::net {

/// One reader and one writer may wait at the same time.
class TcpStream final : public Stream {
 public:
  TcpStream(Loop& loop, Descriptor descriptor);

  Task<NetStatus> connect(Endpoint server, Instant deadline);
  Task<NetStatus> read(Bytes& buffer, Instant deadline) override;
  Task<NetStatus> write(BytesView bytes, Instant deadline) override;
  void shut_down() override;
  void end_writing() override;
  std::optional<size_t> unacknowledged() override;

 private:
  int take_error();

  Socket socket_;
  /// The kernel reports an error only once.
  bool has_failed_ = false;
};

}  // namespace rootwalk::net
