// A load generator for loopback: dnsperf on one core cannot keep a fast resolver busy.
// It asks for h<number>.<zone> A and prints "sent answered good p50_us p99_us".

#include <fmt/format.h>
#include <netinet/udp.h>

#include <algorithm>
#include <numeric>
#include <span>

#include "base/text.h"
#include "dns/encoder.h"
#include "net/socket.h"
#include "tp2/wire/codec.h"

namespace rootwalk::bench {
namespace {

constexpr size_t batch = 32;
constexpr size_t window = 128;
constexpr size_t stride = 7919;

struct Plan {
  std::string protocol;
  uint16_t port;
  /// A format for the name, given its number.
  std::string pattern;
  size_t names;
  /// It stops after this many queries or this long, whichever comes first.
  size_t count;
  Duration time;
  /// Queries a second, one at a time. Zero sends batches as fast as they are answered.
  size_t rate;
  size_t sockets;
};

class Load {
 public:
  explicit Load(Plan plan) : plan_(std::move(plan)) {
    for (size_t number = 0; number < plan_.names; ++number) queries_ += query_for(number);
    size_ = queries_.size() / plan_.names;
    while (sockets_.size() < plan_.sockets) sockets_.push_back(connect());
  }

  void run() {
    const Instant start = net::now();
    Instant last_reply = start;
    for (Instant now = start; now < last_reply + 2s; now = net::now()) {
      const bool is_sending = sent_ < plan_.count && now < start + plan_.time;
      if (!is_sending && answered_ == sent_) break;
      if (is_sending && plan_.rate > 0 && now >= start + sent_ * Duration(1s) / plan_.rate) send(1);
      while (is_sending && plan_.rate == 0 && sent_ < plan_.count && sent_ - answered_ + batch <= window) {
        send(std::min(batch, plan_.count - sent_));
      }
      const size_t before = answered_;
      for (const Descriptor& socket : sockets_) receive(socket);
      if (answered_ > before) last_reply = now;
      // Polling an empty socket without a pause would slow the server's sends to it.
      while (plan_.rate == 0 && answered_ - before < batch && net::now() < now + 20us) {
      }
    }
    fmt::print("{} {} {} {:.1f} {:.1f}\n", sent_, answered_, good_, percentile(50), percentile(99));
  }

 private:
  Bytes query_for(size_t number) const {
    const dns::Name name = dns::known_name(fmt::format(fmt::runtime(plan_.pattern), number));
    if (plan_.protocol == "dns") {
      return dns::encode({.header = {.recursion_desired = true}, .questions = {{name}}});
    }
    const tp2::Message query{
        .id = 1, .flags = {.query = true}, .question = tp2::Question::of(name, tp2::Type::a)};
    return tp2::encode(query, plan_.protocol == "text" ? tp2::Encoding::text : tp2::Encoding::binary);
  }

  Descriptor connect() const {
    const Endpoint server{IpAddress::parse("127.0.0.1").value(), plan_.port};
    const auto address = net::SocketAddress::of(server);
    Descriptor socket = net::open_socket(server.address, Transport::udp);
    net::set_option(socket, SOL_UDP, UDP_SEGMENT, static_cast<int>(size_));  // One send, many datagrams.
    net::set_option(socket, SOL_SOCKET, SO_RCVBUF, 1 << 22);
    if (::connect(socket.get(), address.get(), address.size) != 0) throw std::runtime_error(errno_text());
    return socket;
  }

  void send(size_t count) {
    Bytes datagrams;
    for (const Instant now = net::now(); count > 0; --count, ++sent_) {
      datagrams.append(queries_, sent_ * stride % plan_.names * size_, size_);
      if (plan_.protocol == "dns") set_u16(datagrams, datagrams.size() - size_, sent_);
      sent_at_[sent_ % sent_at_.size()] = now;
    }
    ::send(sockets_[sends_++ % sockets_.size()].get(), datagrams.data(), datagrams.size(), 0);
  }

  bool is_good(BytesView reply) const {
    if (plan_.protocol == "dns") return (reply[3] & 15) == 0 && get_u16(reply, 6) > 0;
    return plan_.protocol == "text" ? reply.starts_with("1,R+A,0,1,") : get_u16(reply, 2) == 0xa008;
  }

  void receive(const Descriptor& socket) {
    for (size_t index = 0; index < window; ++index) {
      parts_[index] = {replies_[index].data(), replies_[index].size()};
      headers_[index].msg_hdr = {.msg_iov = &parts_[index], .msg_iovlen = 1};
    }
    const int count = ::recvmmsg(socket.get(), headers_.data(), window, 0, nullptr);
    const Instant now = net::now();
    for (int index = 0; index < count; ++index, ++answered_) {
      const BytesView reply(replies_[index].data(), headers_[index].msg_len);
      good_ += is_good(reply) ? 1 : 0;
      if (plan_.rate > 0) latencies_.push_back(now - sent_at_[get_u16(reply, 0)]);
    }
  }

  double percentile(size_t percent) {
    std::ranges::sort(latencies_);
    return latencies_.empty() ? 0 : 1000 * in_milliseconds(latencies_[latencies_.size() * percent / 100]);
  }

  Plan plan_;
  Bytes queries_;
  size_t size_ = 0;
  std::vector<Descriptor> sockets_;
  std::vector<Instant> sent_at_ = std::vector<Instant>(1 << 16);
  std::vector<Duration> latencies_;
  std::array<std::array<char, 1100>, window> replies_{};
  std::array<iovec, window> parts_{};
  std::array<mmsghdr, window> headers_{};
  size_t sends_ = 0;
  size_t sent_ = 0;
  size_t answered_ = 0;
  size_t good_ = 0;
};

}  // namespace
}  // namespace rootwalk::bench

int main(int argc, char** argv) {
  const std::span arguments(argv, static_cast<size_t>(argc));
  if (arguments.size() != 9) {
    fmt::print(stderr, "usage: load dns|text|binary PORT PATTERN NAMES COUNT SECONDS RATE SOCKETS\n");
    return 2;
  }
  const auto number = [&](size_t index) { return rootwalk::parse_number<size_t>(arguments[index]).value(); };
  rootwalk::bench::Load({arguments[1], static_cast<uint16_t>(number(2)), arguments[3], number(4), number(5),
                         std::chrono::seconds(number(6)), number(7), number(8)})
      .run();
}
