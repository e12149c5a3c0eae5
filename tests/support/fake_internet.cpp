#include "support/fake_internet.h"

#include "base/stream_reader.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/presentation.h"
#include "dns/query.h"

namespace rootwalk::test {

void FakeInternet::Call::clear(dns::Rcode rcode) {
  for (dns::Records* section : reply.sections()) section->clear();
  reply.header.rcode = rcode;
}

void FakeInternet::serve(std::string_view address, std::string_view origin, std::string_view zone_text,
                         lab::Signing signing) {
  lab::Authority& zones = server_at(ip(address)).zones;
  if (signing == lab::Signing::none) return zones.add(make_zone(origin, zone_text));
  dns::Records all = zone_records(origin, zone_text);
  lab::sign_zone(all, name(origin), signing, runtime.wall_clock());
  zones.add_signed(make_zone(origin, zone_text), all);
}

void FakeInternet::quirk(std::string_view address, std::function<void(Call&)> change) {
  server_at(ip(address)).quirk = std::move(change);
}

FakeInternet::Server& FakeInternet::server_at(const IpAddress& address) {
  runtime.udp[address] = [this, address](BytesView wire) { return respond(address, wire, Transport::udp); };
  runtime.tcp[address] = [this, address](Stream& stream) { return converse(address, stream); };
  return servers_[address];
}

std::vector<FakeRuntime::Packet> FakeInternet::respond(const IpAddress& address, BytesView wire,
                                                       Transport transport) {
  const Server& server = servers_.at(address);
  Call call{*dns::decode(wire), transport};
  log.push_back(address.to_string() + " " + dns::to_string(call.question()) +
                (transport == Transport::tcp ? " tcp" : ""));
  call.reply = {.header = dns::reply_header(call.query.header, dns::Rcode::no_error),
                .questions = call.query.questions};
  server.zones.fill_reply(call.question(), dns::DnssecFlags::of(0, dns::Edns::of(call.query)), call.reply);
  if (server.quirk) server.quirk(call);

  std::vector<FakeRuntime::Packet> packets;
  for (Bytes& decoy : call.decoys) packets.push_back({std::move(decoy)});
  if (!call.is_dropped) {
    Bytes reply = dns::encode(call.reply, dns::reply_limit(dns::Edns::of(call.query), transport));
    reply.resize(reply.size() - call.bytes_cut);
    packets.push_back({std::move(reply), call.delay});
  }
  return packets;
}

Task<> FakeInternet::converse(IpAddress address, Stream& stream) {
  StreamReader reader(stream);
  const auto wire = co_await reader.read_frame(runtime.now() + 10s);
  if (!wire) co_return;
  Bytes frames;
  for (const auto& packet : respond(address, *wire, Transport::tcp)) {
    frames += framed(packet.bytes);
    co_await runtime.sleep(packet.delay);
  }
  if (frames.empty()) co_await runtime.sleep(1min);  // Silence, rather than a closed connection.
  static_cast<void>(co_await stream.write(frames, Instant::max()));
}

}  // namespace rootwalk::test
