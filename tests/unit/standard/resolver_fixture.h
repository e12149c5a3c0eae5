#pragma once

#include <fmt/format.h>

#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/presentation.h"
#include "model/failure_text.h"
#include "standard/pipeline.h"
#include "support/fake_internet.h"
#include "support/observed.h"
#include "support/testing.h"

namespace rootwalk::test {

/// A root at 1.0.0.1 that delegates `z` to 2.0.0.1 and `y` to 3.0.0.1, and a minimising resolver.
class Standard : public testing::Test {
 protected:
  using Call = FakeInternet::Call;

  Standard() { serve_root(""); }
  ~Standard() override { net.runtime.stop(); }

  void serve_root(const std::string& more) {
    net.serve("1.0.0.1", ".",
              "@ NS r | r A 1.0.0.1 | z NS ns.z | ns.z A 2.0.0.1 | y NS ns.y | ns.y A 3.0.0.1 |" + more);
  }

  /// Made at first use, so that a test can change the settings before.
  standard::Pipeline& resolver() {
    if (!resolver_) {
      resolver_.emplace(context, state.emplace(standard::Rules(settings, {}, {}, replying), policy, anchors));
    }
    return *resolver_;
  }

  Resolved resolved(std::string_view text) { return net.runtime.run(resolver().resolve(question(text))); }

  /// The records, or the code, or "SERVFAIL" and why.
  static std::string text_of(const Outcome& outcome) {
    if (!outcome) return "SERVFAIL " + describe(outcome.error());
    return outcome->sets.empty() ? dns::to_string(outcome->rcode)
                                 : join(texts(dns::to_records(outcome->sets)), ", ");
  }

  std::string ask(std::string_view text) { return text_of(resolved(text).outcome); }

  /// From a client's bytes to the bytes of its reply.
  Bytes reply_to_wire(const Bytes& wire, Transport transport = Transport::udp,
                      std::string_view client = "127.0.0.1") {
    Bytes reply;
    PendingReply work = resolver().handle({wire, {ip(client), 1}, transport}, reply);
    return work ? net.runtime.run(std::move(*work)) : reply;
  }

  dns::Message reply_to(std::string_view text, const dns::DnssecFlags& flags = {},
                        Transport transport = Transport::udp) {
    const uint8_t bits = flags.is_checking_disabled ? dns::Header::checking_disabled : 0;
    const Bytes wire =
        dns::encode({.header = {.recursion_desired = true, .reserved = bits},
                     .questions = {question(text)},
                     .additionals = {dns::Edns{.dnssec_ok = flags.wants_records}.to_record()}});
    return *dns::decode(reply_to_wire(wire, transport));
  }

  /// Asks without waiting. The result is added to `results`.
  void start(std::string_view text) { net.runtime.spawn(keep_result(question(text))); }

  /// How long it takes to get this, which must be part of the result.
  Duration time_to(std::string_view text, std::string_view expected) {
    const Instant before = net.runtime.now();
    EXPECT_THAT(ask(text), HasSubstr(expected)) << text;
    return net.runtime.now() - before;
  }

  void delay(std::string_view address, Duration rtt) {
    net.quirk(address, [rtt](Call& call) { call.delay = rtt; });
  }

  /// It logs queries, and answers none over either transport.
  void silence(std::string_view address) {
    net.quirk(address, [](Call& call) { call.is_dropped = true; });
  }

  /// Serves `zone`, with an address for every name, at each of these, which the root lists with glue.
  void delegate(const std::string& zone, const Texts& addresses) {
    for (const std::string& address : addresses) {
      const std::string host = fmt::format("n{}.{}", ++hosts_, zone);
      delegations_ += fmt::format("{} 1d NS {} | {} 1d {} {} |", zone, host, host,
                                  ip(address).is_v4() ? "A" : "AAAA", address);
      net.serve(address, zone, "* A 9.0.0.1");
    }
    serve_root(delegations_);
  }

  Texts queries_to(const std::string& server) const {
    Texts queries;
    for (const std::string& line : net.log) {
      if (line.starts_with(server + " ")) queries.push_back(line.substr(server.size() + 1));
    }
    return queries;
  }

  FakeInternet net;
  Observed observed{net.runtime};
  AddressSet allowed = AddressSet::loopback();
  observe::ServiceContext context{net.runtime, allowed, observed.events};
  Settings settings{
      .routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::configured)},
      .minimise = true};
  standard::ReplyOptions replying{.identity = {"rootwalk 9", "box"}};
  standard::CachePolicy policy;
  dnssec::SharedAnchors anchors;
  std::optional<standard::SharedResolverState> state;

  Texts results;

 private:
  Task<> keep_result(dns::Question asked) {
    const Resolved ended = co_await resolver().resolve(asked);
    results.push_back(text_of(ended.outcome));
  }

  std::string delegations_;
  size_t hosts_ = 0;
  std::optional<standard::Pipeline> resolver_;
};

}  // namespace rootwalk::test
