#include "dns/decoder.h"
#include "dns/encoder.h"
#include "resolve/uncached.h"
#include "sharif/service.h"
#include "sharif/walk.h"
#include "standard/gateway_resolver.h"
#include "tp2/gateway/gateway_service.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// From request bytes to reply bytes, on a scripted network.
class Services : public Standard {
 protected:
  Services() { net.serve("2.0.0.1", "z", "@ NS ns | ns A 2.0.0.1 | @ MX 5 m | m A 9.0.0.2 | h A 9.0.0.1"); }

  Bytes exchange(Service& service, Bytes wire, std::string_view client = "127.0.0.1") {
    Bytes reply;
    PendingReply work = service.handle({wire, {ip(client), 1}}, reply);
    std::ranges::fill(wire, '?');  // The work must not read the request again.
    had_to_wait = work.has_value();
    return work ? net.runtime.run(std::move(*work)) : reply;
  }

  static Bytes request(std::string_view text, bool recursion_desired = true) {
    return dns::encode({.header = {.id = 7, .recursion_desired = recursion_desired},
                        .questions = {question(text)},
                        .additionals = {dns::Edns().to_record()}});
  }

  Bytes ask_standard(const Bytes& wire, std::string_view client = "127.0.0.1") {
    return exchange(resolver(), wire, client);
  }

  std::string ask_gateway(TypedResolver& behind, const std::string& text) {
    tp2::NoLog log;
    tp2::GatewayService service(context, behind, log, tp2::Sections::nonempty);
    return exchange(service, "7,Q,0,0,0,0;" + text + ";");
  }

  std::string ask_gateway(const std::string& text) {
    standard::Pipeline& pipeline = resolver();
    standard::GatewayResolver behind(net.runtime, *state, pipeline);
    return ask_gateway(behind, text);
  }

  const observe::Counters& counters() const { return observed.events.counters(); }

  Settings sharif_settings = sharif::settings_for(ip("1.0.0.1"), 53, 800ms);
  bool had_to_wait = false;
};

TEST_F(Services, AMissAFirstHitAndAReadyReplyAreTheSameBytes) {
  for (const char* text : {"z MX", "h.z A", "no.z A"}) {
    const Bytes miss = ask_standard(request(text));
    EXPECT_TRUE(had_to_wait);
    for (int hit = 0; hit < 2; ++hit) {
      EXPECT_EQ(ask_standard(request(text)), miss) << text;
      EXPECT_FALSE(had_to_wait);
    }
  }
  EXPECT_EQ(std::pair(counters().cache_misses.value(), counters().cache_hits.value()), std::pair(3UL, 6UL));
}

TEST_F(Services, SoAreTheyIfTheReplyIsTooLargeForUdp) {
  std::string many;
  for (int number = 0; number < 200; ++number) many += fmt::format("big A 9.0.0.{} |", number);
  net.serve("2.0.0.1", "z", many);
  const Bytes miss = ask_standard(request("Big.z A"));
  EXPECT_TRUE(dns::Header::read(miss).truncated);
  for (int hit = 0; hit < 2; ++hit) EXPECT_EQ(ask_standard(request("Big.z A")), miss);
}

TEST_F(Services, WhatNeedsNoServerTakesNoPlaceInFlight) {
  net.quirk("3.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  const Bytes failed = ask_standard(request("h.y A"));
  EXPECT_THAT(failed, HasSubstr("zone y: ns.y at 3.0.0.1 answered REFUSED"));
  EXPECT_THAT(ask_standard(request("h.y A")), HasSubstr("answered REFUSED; this failure is held"));
  EXPECT_FALSE(had_to_wait);
  EXPECT_TRUE(dns::decode(ask_standard(request("localhost A")))->header.authoritative);
  EXPECT_FALSE(had_to_wait);
  EXPECT_EQ(counters().failures.value(), 2U);
}

TEST_F(Services, CachedFailuresAndRefusalsAreNeitherHitsNorMisses) {
  silence("3.0.0.1");
  for (int round = 0; round < 4; ++round) ask_standard(request("h.y A"));
  ask_standard(request("h.z A"), "8.0.0.1");
  ask_standard(request("h.z A", false));
  EXPECT_THAT((std::array{counters().cache_hits.value(), counters().cache_misses.value(),
                          counters().cached_failures.value(), counters().failures.value(),
                          counters().refused.value()}),
              ElementsAre(0, 1, 3, 4, 2));
}

TEST_F(Services, TheCacheIsForAllowedClientsWithOrWithoutRd) {
  EXPECT_THAT(ask_standard(request("h.z A", false)), HasSubstr("RD is 0"));
  for (int round = 0; round < 2; ++round) ask_standard(request("h.z A"));
  EXPECT_THAT(dns::decode(ask_standard(request("h.z A", false)))->answers, SizeIs(1));
  EXPECT_THAT(ask_standard(request("h.z A"), "8.0.0.1"), HasSubstr("outside --allow"));
}

TEST_F(Services, AReadyReplyThatIsTooLargeIsCut) {
  Texts lines;
  for (int host = 0; host < 100; ++host) lines.push_back("big A 9.0.0." + std::to_string(host));
  net.serve("2.0.0.1", "z", join(lines, "|"));
  for (int round = 0; round < 3; ++round) {
    const dns::Message reply = *dns::decode(ask_standard(request("big.z A")));
    EXPECT_TRUE(reply.header.truncated && reply.answers.empty());
  }
}

TEST_F(Services, TheSharifServiceWalksEveryTime) {
  sharif::SharifService service(context, sharif_settings);
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(exchange(service, request("www.h.z MX")),
              from_hex("0007 8000 0000 0001 0000 0000 0168017a00 0001 0001 00000e10 0004 09000001"));
  }
  EXPECT_THAT(net.log, SizeIs(4));
  const Bytes refused = from_hex("0007 8005 0000 0000 0000 0000");
  EXPECT_EQ(exchange(service, request("no.z A")), refused);
  EXPECT_EQ(exchange(service, request("h.z A"), "8.0.0.1"), refused);
  for (const Bytes& unanswered : {refused, Bytes("x"), Bytes()}) EXPECT_EQ(exchange(service, unanswered), "");
  EXPECT_EQ(std::pair(counters().failures.value(), counters().cache_misses.value()), std::pair(1UL, 0UL));
}

TEST_F(Services, TheGatewayAnswersAlikeFromAWalkAMissAndAHit) {
  resolve::UncachedResolver uncached(net.runtime, sharif_settings, 4s, {});
  const std::string expected =
      "7,R,0,1,1,2;z.,MX;z. MX m.z. 300 5;z. NS ns.z. 300;m.z. A 9.0.0.2 300,ns.z. A 2.0.0.1 300;";
  EXPECT_EQ(ask_gateway(uncached, "z.,MX"), expected);
  for (int round = 0; round < 2; ++round) EXPECT_EQ(ask_gateway("z.,MX"), expected);
  EXPECT_THAT(dns::decode(ask_standard(request("z MX")))->answers, SizeIs(1));
  EXPECT_THAT(queries_to("2.0.0.1"), SizeIs(2));
}

TEST_F(Services, TheGatewayNamesTheRightZoneAfterItsDelegationHasExpired) {
  net.serve("2.0.0.1", "z", "c 2 NS ns.c | ns.c 2 A 4.0.0.1");
  net.serve("4.0.0.1", "c.z", "@ NS ns | ns A 4.0.0.1 | h A 9.0.0.1");
  ask_gateway("h.c.z.,A");
  net.runtime.advance(3s);
  EXPECT_EQ(ask_gateway("h.c.z.,A"),
            "7,R,0,1,1,1;h.c.z.,A;h.c.z. A 9.0.0.1 297;c.z. NS ns.c.z. 300;ns.c.z. A 4.0.0.1 300;");
}

TEST_F(Services, TheGatewayTakesAServersWordOnWhichOfItsZonesAnswered) {
  net.serve("2.0.0.1", "c.z", "@ NS ns | ns A 2.0.0.1 | h A 9.0.0.3");
  net.quirk("2.0.0.1", [](Call& call) {
    call.reply.authorities = records("c.z NS ns.c.z");
    call.reply.additionals = records("ns.c.z A 2.0.0.1");
  });
  settings.minimise = false;
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(ask_gateway("H.c.z.,A"),
              "7,R,0,1,1,1;H.c.z.,A;H.c.z. A 9.0.0.3 300;c.z. NS ns.c.z. 300;ns.c.z. A 2.0.0.1 300;");
  }
  EXPECT_THAT(queries_to("2.0.0.1"), SizeIs(1));
}

TEST_F(Services, TheGatewayWaitsOnlyBrieflyForAZonesServers) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("2.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.quirk("2.0.0.1", [](Call& call) { call.is_dropped = call.question().type == Type::ns; });
  const Instant start = net.runtime.now();
  EXPECT_THAT(ask_gateway("h.z.,MX"), StartsWith("7,R,1,"));
  EXPECT_EQ(net.runtime.now() - start, 1ms + settings.timeout);
}

TEST_F(Services, TheStandardGatewayKeepsLocalNamesToItself) {
  EXPECT_EQ(ask_gateway("x.onion.,A"), "7,R,2,0,1,0;x.onion.,A;onion. NS onion. 10800;");
  EXPECT_THAT(ask_gateway("localhost.,MX"), StartsWith("7,R,1,0,1,1;"));
  EXPECT_THAT(net.log, IsEmpty());
}

TEST_F(Services, BehindAForwarderTheGatewaysDenialDoesNotLookLikeAFailure) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("2.0.0.1"), 53}}, Delegation::Source::forwarder)};
  EXPECT_EQ(ask_gateway("h.z.,MX"), "7,R,1,0,1,1;h.z.,MX;z. NS ns.z. 300;ns.z. A 2.0.0.1 300;");
}

TEST_F(Services, SaysWhoItIsInClassChaosToAllowedClients) {
  const auto ask_chaos = [&](std::string_view text, std::string_view client = "127.0.0.1") {
    dns::Message query{.questions = {question(text)}};
    query.questions.front().qclass = dns::class_chaos;
    const dns::Message reply = *dns::decode(ask_standard(dns::encode(query), client));
    return reply.answers.empty() ? dns::to_string(reply.header.rcode) : reply.answers.front().rdata.substr(1);
  };
  EXPECT_EQ(ask_chaos("VERSION.bind TXT"), "rootwalk 9");
  EXPECT_EQ(ask_chaos("id.server TXT"), "box");
  EXPECT_EQ(ask_chaos("id.server A"), "NOERROR");
  EXPECT_EQ(ask_chaos("other.bind TXT"), "REFUSED");
  EXPECT_EQ(ask_chaos("id.server TXT", "9.9.9.9"), "REFUSED");
}

}  // namespace rootwalk::test
