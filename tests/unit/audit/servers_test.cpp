#include <fmt/format.h>

#include <random>

#include "audit/limits.h"
#include "audit/views.h"
#include "audit_fixture.h"

namespace rootwalk::test {
namespace {

TEST_F(ZoneAudit, ASoundZoneHasNoFindingsAndEveryAddressIsAsked) {
  sign("@ MX 0 .|www CNAME @|@ A 192.0.2.1|* A 192.0.2.2");
  EXPECT_THAT(run(), IsEmpty());
  for (const char* address : {"11.0.1.1", "11.0.1.2", first, second}) {
    EXPECT_THAT(net.log, Contains(std::string(address) + " z.test NS"));
  }
  ASSERT_THAT(report.rows, SizeIs(2));
  for (const audit::Row& row : report.rows) EXPECT_THAT(row.marks, Each(audit::Mark::ok));
  EXPECT_EQ(report.trust->status, trace::TrustReport::Status::secure);
  EXPECT_LT(took, 100ms);
}

TEST_F(ZoneAudit, EachFaultOfOneServerIsOneFindingThatNamesOnlyIt) {
  const auto has_edns = [](const Call& call) { return dns::Edns::of(call.query).has_value(); };
  const auto on_aaaa = [](const Quirk& change) -> Quirk {
    return [change](Call& call) {
      if (call.question().type == Type::aaaa) change(call);
    };
  };
  const std::vector<std::pair<std::string, Quirk>> cases{
      {"warning server-dead", [](Call& call) { call.is_dropped = true; }},
      {"warning server-dead", [](Call& call) { call.reply.questions = {question("other A")}; }},
      {"warning no-udp", [](Call& call) { call.is_dropped = call.transport == Transport::udp; }},
      {"warning no-tcp", [](Call& call) { call.is_dropped = call.transport == Transport::tcp; }},
      {"warning server-refuses", [](Call& call) { call.clear(Rcode::refused); }},
      {"warning server-fails", [](Call& call) { call.clear(Rcode::server_failure); }},
      {"warning server-lame", [](Call& call) { call.reply.header.authoritative = false; }},
      {"error server-lame", [](Call& call) { call.clear(Rcode::name_error); }},
      {"warning server-is-cache",
       [](Call& call) {
         call.reply.header = {.id = call.query.header.id, .is_response = true, .recursion_available = true};
       }},
      {"warning edns-broken", [&](Call& call) { call.is_dropped = has_edns(call); }},
      {"warning edns-broken",
       [&](Call& call) {
         if (has_edns(call)) call.clear(Rcode::format_error);
       }},
      {"warning edns-broken", [](Call& call) { call.reply.additionals.clear(); }},
      {"warning edns-broken",
       [](Call& call) {
         call.is_dropped = dns::find_option(call.query, dns::EdnsOption::cookie).has_value();
       }},
      {"error name-denied", on_aaaa([](Call& call) { call.clear(Rcode::name_error); })},
      {"warning question-fails", on_aaaa([](Call& call) { call.is_dropped = true; })},
      {"warning question-fails",
       on_aaaa([](Call& call) { call.reply.answers = records("www.z.test. A 192.0.2.1"); })}};
  for (const auto& [expected, change] : cases) {
    quirk(second, change);
    ASSERT_THAT(run(), ElementsAre(expected));
    EXPECT_THAT(gravest().servers, ElementsAre(second)) << expected;
  }
}

TEST_F(ZoneAudit, AFaultOfAllServersIsOneError) {
  for (const char* address : {first, second}) quirk(address, [](Call& call) { call.is_dropped = true; });
  EXPECT_THAT(run(), ElementsAre("error server-dead"));
  EXPECT_EQ(gravest().text(), "ns1.z.test (11.0.2.1) and ns2.z.test (11.0.2.2): no reply (timed out).");
  EXPECT_LT(took, 5s);
}

TEST_F(ZoneAudit, LosingAllOfIpv4IsAnErrorThoughIpv6Works) {
  const std::string text = std::string(two_servers) + "ns1 AAAA 2001:db8::1";
  delegate(std::string(usual_cut) + "ns1.z AAAA 2001:db8::1");
  serve("2001:db8::1", "z.test", text);
  for (const char* address : {first, second}) quirk(address, [](Call& call) { call.is_dropped = true; });
  EXPECT_THAT(run(), ElementsAre("error server-dead"));
}

TEST_F(ZoneAudit, AmongManyServersTheSlowestIsComparedAndSilenceOutlastsTheBudget) {
  std::string cut;
  std::string text = "@ MX 1 mail|";
  const auto address = [](int number) { return fmt::format("11.0.3.{}", number); };
  for (int number = 0; number < 20; ++number) {
    cut += fmt::format("z NS n{0}.z|n{0}.z A {1}|", number, address(number));
    text += fmt::format("@ NS n{0}|n{0} A {1}|", number, address(number));
  }
  delegate(cut);
  for (int number = 0; number < 20; ++number) {
    serve(address(number), "z.test", fmt::format("{}mail 999 A 192.0.2.{}", text, number / 19));
  }
  quirk(address(19), [](Call& call) { call.delay = 200ms; });
  EXPECT_THAT(run(), ElementsAre("warning data-differs"));
  for (int number = 0; number < 20; ++number) {
    quirk(address(number), [](Call& call) { call.is_dropped = call.question().type == Type::aaaa; });
  }
  EXPECT_THAT(run(), Contains("warning question-fails"));
}

TEST_F(ZoneAudit, ALargeReplyMakesTheLackOfTcpAnError) {
  std::string text;
  for (int number = 0; number < 10; ++number) {
    text += fmt::format("@ TXT {}{}|", number, std::string(200, 'x'));
  }
  serve_zone(text);
  EXPECT_THAT(run(), IsEmpty());
  quirk(second, [](Call& call) { call.is_dropped = call.transport == Transport::tcp; });
  EXPECT_THAT(run(), ElementsAre("error no-tcp"));
  EXPECT_THAT(gravest().text(), HasSubstr("z.test TXT is too large"));
}

TEST_F(ZoneAudit, DelayAndLossAreNoFault) {
  sign("@ MX 1 mail|mail A 192.0.2.2|www CNAME mail");
  std::mt19937 random(std::hash<std::string>()(zone));
  for (const Duration delay : {Duration(30ms), Duration(900ms)}) {
    for (const char* address : {"11.0.1.2", first, second}) {
      quirk(address, [&random, delay](Call& call) {
        call.delay = delay;
        call.is_dropped = call.transport == Transport::udp && random() % 4 == 0;
      });
    }
    for (int round = 0; round < 20; ++round) {
      run();
      EXPECT_FALSE(report.has_faults()) << gravest().text();
    }
  }
}

TEST_F(ZoneAudit, WhatThisHostCannotReachIsNotTestedAndNoFault) {
  serve_zone("ns1 AAAA 2001:db8::1");
  delegate(std::string(usual_cut) + "ns1.z AAAA 2001:db8::1");
  net.runtime.faults = {{ip("2001:db8::1"), NetError::no_route}, {ip(second), NetError::forbidden}};
  EXPECT_THAT(run(), ElementsAre("notice not-tested"));
  EXPECT_THAT(gravest().servers, UnorderedElementsAre("2001:db8::1", second));
  net.runtime.faults[ip(first)] = NetError::forbidden;
  EXPECT_THAT(run(), ElementsAre("notice not-tested"));
  EXPECT_THAT(report.summary(), StartsWith("No server could be tested"));
}

TEST_F(ZoneAudit, ALoopbackAddressFromAZoneIsNeverAsked) {
  serve("127.0.0.1", "z.test", two_servers);
  serve_zone("ns2 A 127.0.0.1");
  EXPECT_THAT(run(), Contains("warning address-unusable"));
  EXPECT_EQ(queries_to("127.0.0.1"), 0);
}

TEST_F(ZoneAudit, AZoneCannotAimItAtAStrangerOrMakeItEndless) {
  std::string text;
  for (int number = 0; number < 200; ++number) {
    text += fmt::format("@ NS n{0}|n{0} A 11.0.3.{0}|n{0} A 11.0.4.{0}|@ MX 1 m{0}.victim.test.|", number);
    quirk(fmt::format("11.0.3.{}", number), [](Call& call) { call.is_dropped = true; });
  }
  delegate(std::string(usual_cut) + "victim NS n.victim|n.victim A 11.0.5.1");
  quirk("11.0.5.1", [](Call& call) { call.is_dropped = true; });
  serve_zone(text);
  EXPECT_THAT(run(), Contains("notice not-tested"));
  EXPECT_LE(report.rows.size(), audit::limits::addresses + audit::limits::server_names);
  EXPECT_THAT(queries_to("11.0.3.0"), AllOf(testing::Gt(0), testing::Le(20)));
  EXPECT_LE(net.log.size(), audit::limits::queries + audit::limits::look_up_queries);
  EXPECT_LE(took, audit::limits::time);
}

TEST_F(ZoneAudit, SlowAliasesWithoutEndStopAtTheDeadlineAndAreNoVerdict) {
  for (const char* address : {first, second}) {
    quirk(address, [](Call& call) {
      call.delay = 2s;
      const std::string asked = call.question().name.to_absolute();
      if (!asked.ends_with("www.z.test.")) return;
      call.reply.header.rcode = Rcode::no_error;
      call.reply.answers = records(fmt::format("{0} CNAME a.{0}", asked));
    });
  }
  EXPECT_THAT(run(), ElementsAre("notice not-tested"));
  EXPECT_EQ(took, audit::limits::time);
}

/// Loses, repeats, moves or spoils one part of a reply.
void spoil(dns::Message& reply, std::mt19937& random) {
  dns::Records& section = *reply.sections().at(random() % 3);
  if (section.empty()) return;
  dns::Record record = section[random() % section.size()];
  constexpr std::array types{Type::ns, Type::cname,  Type::dname, Type::soa, Type::mx,
                             Type::ds, Type::dnskey, Type::nsec3, Type::a};
  switch (random() % 7) {
    case 0: std::erase(section, record); return;
    case 1: reply.header.authoritative = !reply.header.authoritative; return;
    case 2: reply.header.rcode = static_cast<Rcode>(random() % 6); return;
    case 3: record.type = types.at(random() % types.size()); break;
    case 4: record.name = random() % 2 == 0 ? record.name.parent() : reply.questions.at(0).name; break;
    case 5: record.rdata.resize(record.rdata.size() / 2 * (random() % 2)); break;
    default: break;
  }
  dns::Records& other = *reply.sections().at(random() % 3);
  other.insert(other.begin(), record);
}

TEST_F(ZoneAudit, AnyRepliesGiveAReportInPlainText) {
  sign("@ MX 1 mail|mail CNAME www|www A 192.0.2.1|* CNAME gone.test.");
  for (uint32_t seed = 0; seed < seed_count(60); ++seed) {
    std::mt19937 random(seed);
    for (const char* address : {"11.0.1.2", first, second}) {
      quirk(address, [&random](Call& call) {
        while (random() % 2 == 0) spoil(call.reply, random);
      });
    }
    run();
    const std::string all = to_text(report, false) + to_json(report) + to_html(report);
    EXPECT_TRUE(std::ranges::all_of(all, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); })) << seed;
    EXPECT_LE(took, audit::limits::time) << seed;
  }
}

}  // namespace
}  // namespace rootwalk::test
