#include <fmt/format.h>

#include "audit_fixture.h"

namespace rootwalk::test {
namespace {

void change_soa(dns::Message& reply, const std::function<void(dns::Soa&)>& change) {
  for (dns::Record& record : reply.answers) {
    if (auto soa = record.soa()) {
      change(*soa);
      record = dns::Record::of_soa(record.name, record.ttl, *soa);
    }
  }
}

TEST_F(ZoneAudit, AServerThatIsBehindIsToldOnceThoughItsSerialIsLarger) {
  serve(second, "z.test", std::string(two_servers) + "www A 192.0.2.9|@ MX 1 gone");
  quirk(second, [](Call& call) { change_soa(call.reply, [](dns::Soa& soa) { soa.serial = UINT32_MAX; }); });
  EXPECT_THAT(run(), ElementsAre("warning serials-differ"));
  EXPECT_THAT(gravest().servers, ElementsAre(second));
}

TEST_F(ZoneAudit, TwoHostsMayCountSerialsEachInItsOwnWay) {
  quirk(second, [](Call& call) {
    change_soa(call.reply, [](dns::Soa& soa) { soa = {name("other.test"), {}, 77}; });
  });
  EXPECT_THAT(run(), ElementsAre("notice serials-differ"));
}

TEST_F(ZoneAudit, DataThatDiffersIsAWarningUnlessItIsAShortLivedAddress) {
  serve(second, "z.test", std::string(two_servers) + "www 3600 A 192.0.2.9");
  EXPECT_THAT(run(), ElementsAre("warning data-differs"));
  EXPECT_THAT(gravest().text(), HasSubstr("(11.0.2.2): www.z.test A 192.0.2.9."));
  serve(second, "z.test", std::string(two_servers) + "www 60 A 192.0.2.9");
  EXPECT_THAT(run(), ElementsAre("notice data-differs"));
  serve(second, "z.test", two_servers);
  EXPECT_THAT(run(), ElementsAre("warning data-differs"));
  serve(second, "z.test", "@ NS NS2|@ NS Ns1|ns1 A 11.0.2.1|ns2 A 11.0.2.2|WWW 9 A 192.0.2.1");
  EXPECT_THAT(run(), IsEmpty());
}

TEST_F(ZoneAudit, MissingGlueIsAnErrorOnlyIfNoServerCanBeFound) {
  delegate("z NS ns1.z|z NS ns2.z|ns1.z A 11.0.2.1");
  EXPECT_THAT(run(), ElementsAre("warning glue-missing"));
  EXPECT_GT(queries_to(second), 0);
  delegate("z NS ns1.z|z NS ns2.z");
  EXPECT_THAT(run(), ElementsAre("error glue-missing"));
}

TEST_F(ZoneAudit, BothTheOutdatedGlueAndTheNewAddressAreAsked) {
  delegate("z NS ns1.z|z NS ns2.z|ns1.z A 11.0.2.1|ns2.z A 11.0.2.9");
  EXPECT_THAT(run(), UnorderedElementsAre("warning glue-outdated", "warning server-dead"));
  EXPECT_THAT(report.rows, SizeIs(3));
}

TEST_F(ZoneAudit, ServersInOtherZonesAreLookedUp) {
  const auto list = [this](const std::string& hosts) {
    delegate("z NS one|z NS two|one A 11.0.2.1|" + hosts);
    for (const char* address : {first, second}) serve(address, "z.test", "@ NS one.test.|@ NS two.test.");
    return run();
  };
  EXPECT_THAT(list("two A 11.0.2.2"), IsEmpty());
  EXPECT_THAT(list("two CNAME real|real A 11.0.2.2"), ElementsAre("warning ns-is-alias"));
  EXPECT_THAT(list("two TXT no"), ElementsAre("warning ns-unresolvable"));
  EXPECT_THAT(gravest().servers, ElementsAre("two.test"));
  EXPECT_THAT(list("two A 11.0.2.1"), ElementsAre("warning single-server"));
}

TEST_F(ZoneAudit, OnlyIpv6IsAWarning) {
  delegate("z NS one|z NS two|one AAAA 2001:db8::1|two AAAA 2001:db8::2");
  for (const char* address : {"2001:db8::1", "2001:db8::2"}) {
    serve(address, "z.test", "@ NS one.test.|@ NS two.test.");
  }
  EXPECT_THAT(run(), ElementsAre("warning no-ipv4"));
}

TEST_F(ZoneAudit, TheParentsServersAreComparedAndADeadOneIsNoFaultOfTheZone) {
  quirk("11.0.1.2", [](Call& call) { call.is_dropped = true; });
  EXPECT_THAT(run(), ElementsAre("notice parent-server-fails"));
  delegate("z NS ns1.z|ns1.z A 11.0.2.1", {"11.0.1.2"});
  EXPECT_THAT(run(), ElementsAre("warning parent-servers-differ"));
  delegate("", {"11.0.1.2"});
  EXPECT_THAT(run(), ElementsAre("error parent-servers-differ"));
}

TEST_F(ZoneAudit, AZoneOnItsParentsServersIsAudited) {
  const std::string servers = "@ NS ns1.z.test.|@ NS ns2.z.test.|";
  serve_zone("sub NS ns1|sub NS ns2");
  for (const char* address : {first, second}) serve(address, "sub.z.test", servers + "@ MX 1 gone");
  zone = "sub.z.test";
  EXPECT_THAT(run(), ElementsAre("warning mx-unresolvable"));
  ASSERT_THAT(report.rows, SizeIs(2));
  EXPECT_EQ(report.rows.front().marks.at(static_cast<size_t>(audit::Check::delegation)),
            audit::Mark::not_tested);
  serve_zone("");
  EXPECT_THAT(run(), ElementsAre("warning not-delegated", "warning mx-unresolvable"));
}

TEST_F(ZoneAudit, ALoadBalancerBelowTheZoneMayNotDenyTheNameForAaaa) {
  serve_zone("www NS n|n A 11.0.3.1");
  serve("11.0.3.1", "www.z.test", "@ NS n.z.test.|@ A 192.0.2.1");
  EXPECT_THAT(run(), IsEmpty());
  quirk("11.0.3.1", [](Call& call) {
    if (call.question().type == Type::aaaa) call.reply.header.rcode = Rcode::name_error;
  });
  EXPECT_THAT(run(), ElementsAre("warning name-denied"));
}

TEST_F(ZoneAudit, APlannedCopyIsNotBlamedForWhatTodaysServersLack) {
  delegate(std::string(usual_cut) + "back CNAME new.z");
  for (const char* address : {"11.0.3.1", "11.0.3.2"}) {
    serve(address, "z.test",
          "@ NS n1|@ NS n2|n1 A 11.0.3.1|n2 A 11.0.3.2|www CNAME back.test.|new A 192.0.2.1");
  }
  EXPECT_THAT(run({"n1.z.test=11.0.3.1", "n2.z.test=11.0.3.2"}), ElementsAre("notice not-tested"));
}

TEST_F(ZoneAudit, ANameThatIsNoZoneGetsItsEnclosingZone) {
  serve_zone("www CNAME a.test.|deep.er A 192.0.2.1");
  for (const auto& [asked, id] : {std::pair{"www.z.test", "not-a-zone"},
                                  {"deep.er.z.test", "not-a-zone"},
                                  {"a.www.z.test", "not-delegated"}}) {
    zone = asked;
    EXPECT_THAT(run(), ElementsAre(std::string("error ") + id));
    EXPECT_THAT(gravest().text(), HasSubstr("'rootwalk audit z.test'"));
  }
}

TEST_F(ZoneAudit, WithoutAParentNothingIsSaidOfTheZone) {
  for (const char* address : {"11.0.1.1", "11.0.1.2"}) {
    quirk(address, [](Call& call) { call.is_dropped = true; });
  }
  EXPECT_THAT(run(), ElementsAre("error parent-unreachable"));
  EXPECT_LE(took, 12s);
}

TEST_F(ZoneAudit, MailAndWwwAreFollowedThroughAliasesAndChildZones) {
  const auto with = [this](const std::string& text) {
    serve_zone(text);
    return run();
  };
  EXPECT_THAT(with("www TXT only|@ MX 1 a.test."), IsEmpty());
  EXPECT_THAT(with("@ MX 1 mail|mail CNAME a.test."), ElementsAre("notice mx-is-alias"));
  EXPECT_THAT(with("@ MX 1 mail|mail TXT only"), ElementsAre("warning mx-unresolvable"));
  EXPECT_THAT(with("www CNAME a|a CNAME www"), ElementsAre("warning www-unresolvable"));
  EXPECT_THAT(with("www NS n|n A 11.0.9.9"), ElementsAre("warning www-unresolvable"));
  EXPECT_THAT(gravest().text(), HasSubstr("11.0.9.9 timed out"));
  net.runtime.faults[ip("11.0.9.9")] = NetError::forbidden;
  EXPECT_THAT(run(), ElementsAre("notice not-tested"));
}

TEST_F(ZoneAudit, AnAliasAtTheApexIsOneErrorWhicheverTypesItHides) {
  for (const bool hides_all : {false, true}) {
    for (const char* address : {first, second}) {
      quirk(address, [hides_all](Call& call) {
        if (call.question().name != name("z.test") || (!hides_all && call.question().type != Type::a)) return;
        call.reply.answers = records("z.test. CNAME a.test.");
      });
    }
    EXPECT_THAT(run(), ElementsAre("error apex-alias"));
  }
}

TEST_F(ZoneAudit, AnAliasAtTheApexOfOneSignedServerIsStillOneError) {
  sign();
  quirk(second, [](Call& call) {
    if (call.question().name == name("z.test")) call.reply.answers = records("z.test. CNAME a.test.");
  });
  EXPECT_THAT(run(), ElementsAre("error apex-alias"));
}

TEST_F(ZoneAudit, PlannedServersAreJudgedInPlaceOfTodaysAndBeforeAnyDelegation) {
  const std::string moved = "@ NS n1|@ NS n2|n1 A 11.0.3.1|n2 A 11.0.3.2";
  for (const char* address : {"11.0.3.1", "11.0.3.2"}) serve(address, "z.test", moved);
  const Texts plan{"n1.z.test=11.0.3.1", "N2.z.test.=11.0.3.2"};
  sign();
  EXPECT_THAT(run(plan), ElementsAre("error ds-without-keys"));
  EXPECT_EQ(queries_to(first), 0);
  EXPECT_THAT(run(plan, {"none"}), IsEmpty());
  delegate("");
  EXPECT_THAT(run(plan), IsEmpty());
}

TEST(AuditPlan, TakesADsAsItsFieldsOrAsAWholeRecord) {
  const std::string digest(32, 'a');
  for (const std::string start : {"", "z.test. IN DS ", "Z.test.\t3600\tIN\tDS\t"}) {
    const auto plan =
        audit::Plan::parse(name("z.test"), {}, {fmt::format("{0}7 13 2 {1} {1}\r\n", start, digest)});
    ASSERT_TRUE(plan) << plan.error().message;
    EXPECT_THAT(*plan->ds, ElementsAre(from_hex("00070d02") + Bytes(32, '\xaa')));
  }
}

TEST(AuditPlan, SaysWhatIsWrongWithAValue) {
  const auto complaint = [](const Texts& servers, const Texts& ds) {
    const auto plan = audit::Plan::parse(name("z.test"), servers, ds);
    return plan ? "" : plan.error().message;
  };
  EXPECT_EQ(complaint({"ns=1.2.3"}, {}), "--ns: '1.2.3' is not an IP address");
  EXPECT_THAT(complaint({"192.0.2.1"}, {}), HasSubstr("lacks the server's name"));
  EXPECT_THAT(complaint({}, {"7 13 2 xyz"}), StartsWith("--ds: '7 13 2 xyz' is not \"TAG ALG TYPE HEX\": "));
  EXPECT_THAT(complaint({}, {"y.test. DS 7 13 2 " + std::string(64, 'a')}),
              HasSubstr("another zone, y.test"));
  EXPECT_THAT(complaint({}, {"$INCLUDE ds z.test."}), HasSubstr("is not a DS record"));
  EXPECT_THAT(complaint({}, {"1 13 2 AB"}), HasSubstr("wrong length"));
  EXPECT_THAT(complaint({}, {"none", "none"}), HasSubstr("beside another"));
}

}  // namespace
}  // namespace rootwalk::test
