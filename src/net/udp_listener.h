#pragma once

#include <array>

#include "net/socket.h"

namespace rootwalk::net {

/// Where a reply goes, and on a wildcard socket the address that it must come from.
struct ReturnPath {
  SocketAddress client;
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(in6_pktinfo))> control{};
  size_t control_size = 0;
};

/// Receives and replies in batches.
class UdpListener : Pinned {
 public:
  /// Fills `reply` to answer in this batch, or keeps the path and calls `send` later.
  using Handler = std::function<void(BytesView request, const ReturnPath& path, Bytes& reply)>;
  /// What to send in place of a reply that is too big for the interface. Without one, it is fragmented.
  using Truncator = std::function<std::optional<Bytes>(BytesView reply)>;

  UdpListener(Loop& loop, Descriptor socket, Handler handler, Truncator truncator);

  /// Until the loop is interrupted.
  Task<> run();
  /// The reply leaves with the others of this turn of the loop.
  void send(const ReturnPath& path, BytesView reply);

 private:
  static constexpr size_t batch_size = 64;
  static constexpr size_t max_request_size = 4096;

  struct Slot {
    ReturnPath path;
    Bytes reply;
    iovec request_part{};
    iovec reply_part{};
  };

  void prepare(size_t index);
  size_t serve_batch();
  void send_all(mmsghdr* messages, size_t count);
  void send_oversized(msghdr message);
  void send_late_replies();
  Task<> send_late_replies_soon();

  Loop& loop_;
  Socket socket_;
  Handler handler_;
  Truncator truncator_;
  std::unique_ptr<char[]> requests_;
  std::array<Slot, batch_size> slots_;
  std::array<Slot, batch_size> late_;
  size_t late_count_ = 0;
  std::array<mmsghdr, batch_size> incoming_{};
  std::array<mmsghdr, batch_size> outgoing_{};
};

}  // namespace rootwalk::net
