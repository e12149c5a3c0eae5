#include "upstream/tls_connections.h"

#include "base/stream_reader.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// A forwarder over "TLS" that takes its time to shake hands, and encrypts nothing.
class TlsForwarding : public Standard {
 protected:
  struct SlowClient final : tls::Client {
    tls::Handshake connect(Runtime& runtime, std::unique_ptr<Stream> carrier, const std::string& /*name*/,
                           Bytes& /*ticket*/, Transport /*transport*/, Instant /*deadline*/) const override {
      co_await runtime.sleep(handshake);
      co_return std::move(carrier);
    }
    std::shared_ptr<const tls::Client> without_dates() const override {
      return std::make_shared<SlowClient>();
    }
    Duration handshake{};
  };

  TlsForwarding() {
    settings.tls = client;
    Delegation route = Delegation::from_endpoints({}, {{ip("5.0.0.1"), 853}}, Delegation::Source::forwarder);
    route.is_encrypted = true;
    route.servers.front().encryption = std::make_shared<Encryption>(Encryption{name("dns.z")});
    settings.routes = {route};
    net.serve("5.0.0.1", "z", "* A 9.0.0.1");
    net.runtime.tcp[ip("5.0.0.1")] = [this](Stream& stream) { return converse(stream); };
  }

  std::shared_ptr<SlowClient> client = std::make_shared<SlowClient>();
  size_t connections = 0;
  size_t replies_on_first_connection = SIZE_MAX;

 private:
  Task<> converse(Stream& stream) {
    size_t replies_left = ++connections == 1 ? replies_on_first_connection : SIZE_MAX;
    StreamReader reader(stream);
    while (true) {
      const auto query = co_await reader.read_frame(net.runtime.now() + 1min);
      if (!query) co_return;
      if (replies_left == 0) continue;
      --replies_left;
      const Bytes reply = framed(net.runtime.udp.at(ip("5.0.0.1"))(*query).at(0).bytes);
      static_cast<void>(co_await stream.write(reply, Instant::max()));
    }
  }
};

TEST_F(TlsForwarding, ASlowHandshakeIsWaitedFor) {
  client->handshake = 1200ms;
  EXPECT_GE(time_to("a.z A", "9.0.0.1"), 1200ms);
  EXPECT_LT(time_to("b.z A", "9.0.0.1"), 10ms);
  EXPECT_EQ(connections, 1U);
}

TEST_F(TlsForwarding, AConnectionThatFallsSilentIsReplaced) {
  replies_on_first_connection = 1;
  for (const char* asked : {"a.z A", "b.z A", "c.z A"}) EXPECT_LT(time_to(asked, "9.0.0.1"), 4s);
  EXPECT_EQ(connections, 2U);
}

}  // namespace rootwalk::test
