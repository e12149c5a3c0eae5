#include "net/udp_listener.h"

#include <cstring>

namespace rootwalk::net {
namespace {

msghdr header_for(ReturnPath& path, iovec& part) {
  return {.msg_name = path.client.get(),
          .msg_namelen = path.client.size,
          .msg_iov = &part,
          .msg_iovlen = 1,
          .msg_control = path.control_size > 0 ? path.control.data() : nullptr,
          .msg_controllen = path.control_size};
}

/// Sent back, received packet information names the source. Its interface is left to routing, unless the
/// source is link-local.
void forget_interface(msghdr& received) {
  cmsghdr* control = CMSG_FIRSTHDR(&received);
  if (control == nullptr) return;
  const bool is_v4 = control->cmsg_level == IPPROTO_IP;
  const BytesView source(reinterpret_cast<const char*>(CMSG_DATA(control)), sizeof(in6_addr));
  if (!is_v4 && IpAddress::from_bytes(source)->is_link_local()) return;
  const size_t at = is_v4 ? offsetof(in_pktinfo, ipi_ifindex) : offsetof(in6_pktinfo, ipi6_ifindex);
  std::memset(CMSG_DATA(control) + at, 0, sizeof(int));
}

}  // namespace

UdpListener::UdpListener(Loop& loop, Descriptor socket, Handler handler, Truncator truncator)
    : loop_(loop),
      socket_(loop, std::move(socket)),
      handler_(std::move(handler)),
      truncator_(std::move(truncator)),
      requests_(std::make_unique_for_overwrite<char[]>(batch_size * max_request_size)) {
  for (size_t index = 0; index < batch_size; ++index) prepare(index);
}

void UdpListener::prepare(size_t index) {
  Slot& slot = slots_[index];
  slot.request_part = {&requests_[index * max_request_size], max_request_size};
  slot.path.client.size = sizeof slot.path.client.storage;
  slot.path.control_size = slot.path.control.size();
  incoming_[index].msg_hdr = header_for(slot.path, slot.request_part);
}

Task<> UdpListener::run() {
  constexpr int batches_per_turn = 4;
  while (true) {
    const Wake wake = co_await socket_.readable(never);
    if (wake != Wake::ready) co_return;
    for (int turn = 0; turn < batches_per_turn; ++turn) {
      if (serve_batch() < batch_size) break;
    }
  }
}

size_t UdpListener::serve_batch() {
  const auto count =
      static_cast<size_t>(std::max(0, ::recvmmsg(socket_.fd(), incoming_.data(), batch_size, 0, nullptr)));
  size_t replies = 0;
  for (size_t index = 0; index < count; ++index) {
    Slot& slot = slots_[index];
    msghdr& received = incoming_[index].msg_hdr;
    forget_interface(received);
    slot.path.client.size = received.msg_namelen;
    slot.path.control_size = received.msg_controllen;
    slot.reply.clear();
    const BytesView request(&requests_[index * max_request_size], incoming_[index].msg_len);
    loop_.guard([&] { handler_(request, slot.path, slot.reply); });
    if (!slot.reply.empty()) {
      slot.reply_part = {slot.reply.data(), slot.reply.size()};
      outgoing_[replies++].msg_hdr = header_for(slot.path, slot.reply_part);
    }
    prepare(index);
  }
  send_all(outgoing_.data(), replies);
  return count;
}

void UdpListener::send_all(mmsghdr* messages, size_t count) {
  // A reply that cannot be sent is lost, as UDP allows; the ones after it still go.
  for (size_t done = 0; done < count;) {
    const int sent = ::sendmmsg(socket_.fd(), messages + done, static_cast<unsigned>(count - done), 0);
    if (sent < 0 && errno == EMSGSIZE) loop_.guard([&] { send_oversized(messages[done].msg_hdr); });
    done += static_cast<size_t>(std::max(sent, 1));
  }
}

/// For a reply that is too big for the interface, which the socket does not fragment.
void UdpListener::send_oversized(msghdr message) {
  const BytesView whole(static_cast<const char*>(message.msg_iov->iov_base), message.msg_iov->iov_len);
  if (std::optional<Bytes> truncated = truncator_(whole)) {
    iovec part{truncated->data(), truncated->size()};
    message.msg_iov = &part;
    ::sendmsg(socket_.fd(), &message, 0);
    return;
  }
  set_option(socket_.descriptor(), IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_OMIT);
  ::sendmsg(socket_.fd(), &message, 0);
  set_option(socket_.descriptor(), IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_PROBE);
}

void UdpListener::send(const ReturnPath& path, BytesView reply) {
  Slot& slot = late_[late_count_++];
  slot.path = path;
  slot.reply = reply;
  if (late_count_ == batch_size) send_late_replies();
  if (late_count_ == 1) loop_.spawn(send_late_replies_soon());
}

Task<> UdpListener::send_late_replies_soon() {
  co_await loop_.end_of_turn();
  send_late_replies();
}

void UdpListener::send_late_replies() {
  std::array<mmsghdr, batch_size> messages;
  for (size_t index = 0; index < late_count_; ++index) {
    Slot& slot = late_[index];
    slot.reply_part = {slot.reply.data(), slot.reply.size()};
    messages[index].msg_hdr = header_for(slot.path, slot.reply_part);
  }
  send_all(messages.data(), std::exchange(late_count_, 0));
}

}  // namespace rootwalk::net
