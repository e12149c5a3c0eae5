#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// Whom to ask and when: timers, races, address families and slow links.
class Timing : public Standard {
 protected:
  /// The server loses its next queries, and takes 20 ms over the rest.
  void lose(std::string_view address, int count) {
    net.quirk(address, [count](Call& call) mutable {
      call.delay = 20ms;
      call.is_dropped = count-- > 0;
    });
  }

  void ask_many(const std::string& zone, int count) {
    for (int round = 0; round < count; ++round) {
      ASSERT_THAT(ask(fmt::format("many{}.{} A", ++asked_, zone)), HasSubstr("9.0.0.1"));
      net.runtime.advance(300ms);
    }
  }

 private:
  int asked_ = 0;
};

TEST_F(Timing, ALostPacketCostsAboutOneMoreRoundTrip) {
  delegate("s", {"4.0.0.1"});
  lose("4.0.0.1", 0);
  ask_many("s", 5);
  lose("4.0.0.1", 1);
  EXPECT_LE(time_to("h.s A", "9.0.0.1"), 70ms);
}

TEST_F(Timing, AnEarlierTryStillListensAndTheTraceKeepsTheOrderSent) {
  delegate("s", {"4.0.0.1"});
  ask_many("s", 1);
  net.quirk("4.0.0.1", [count = 0](Call& call) mutable { call.delay = ++count == 1 ? 200ms : 1s; });
  const std::vector<trace::Hop> hops = resolved("h.s A").walks.at(0)->hops;
  ASSERT_THAT(hops, SizeIs(2));
  EXPECT_EQ(std::pair(hops[0].race, hops[0].rtt),
            std::pair(trace::Race::won, std::optional<Duration>(200ms)));
  EXPECT_EQ(std::pair(hops[1].race, hops[1].sent_after),
            std::pair(trace::Race::lost, std::optional<Duration>(50ms)));
}

TEST_F(Timing, NoWaitBeforeAnotherTryIsLongerThanTheTimeout) {
  settings.timeout = 100ms;
  delegate("s", {"4.0.0.1"});
  lose("4.0.0.1", 2);
  EXPECT_LE(time_to("h.s A", "9.0.0.1"), 1ms + 2 * settings.timeout + 20ms);
}

TEST_F(Timing, NoClientWaitsForExploringAndTheFastestIsFound) {
  delegate("s", {"4.0.0.1"});
  delay("4.0.0.1", 80ms);
  ask_many("s", 1);
  delegate("t", {"4.0.0.1", "4.0.0.2", "4.0.0.3", "4.0.0.4"});
  delay("4.0.0.2", 300ms);
  silence("4.0.0.3");
  delay("4.0.0.4", 10ms);
  for (int host = 0; host < 30; ++host) {
    EXPECT_LE(time_to(fmt::format("h{}.t A", host), "9.0.0.1"), host < 5 ? 81ms : 10ms);
    net.runtime.advance(300ms);
  }
  EXPECT_THAT(queries_to("4.0.0.2"), SizeIs(1));
  EXPECT_THAT(queries_to("4.0.0.3"), SizeIs(1));
}

TEST_F(Timing, TheFastestServerIsStillKnownHoursLaterAndItsNewRttCountsAtOnce) {
  delegate("s", {"4.0.0.1", "4.0.0.2", "4.0.0.3"});
  delay("4.0.0.1", 200ms);
  delay("4.0.0.2", 60ms);
  delay("4.0.0.3", 10ms);
  ask_many("s", 10);
  for (int visit = 0; visit < 5; ++visit) {
    net.runtime.advance(3h);
    net.log.clear();
    EXPECT_EQ(time_to(fmt::format("h{}.s A", visit), "9.0.0.1"), 10ms);
    EXPECT_THAT(queries_to("4.0.0.1"), IsEmpty());
  }
  delay("4.0.0.3", 150ms);
  net.runtime.advance(3h);
  ask_many("s", 1);
  EXPECT_EQ(time_to("moved.s A", "9.0.0.1"), 60ms);
}

TEST_F(Timing, AServerThatWasSilentLastIsNotRememberedAsFast) {
  delegate("s", {"4.0.0.1", "4.0.0.2"});
  delay("4.0.0.1", 10ms);
  delay("4.0.0.2", 60ms);
  ask_many("s", 10);
  silence("4.0.0.1");
  ask_many("s", 1);
  net.runtime.advance(3h);
  EXPECT_EQ(time_to("h.s A", "9.0.0.1"), 60ms);
}

TEST_F(Timing, ExploringKeepsWithinItsBudget) {
  constexpr size_t zones = 1000;
  net.quirk("2.0.0.1", [](Call& call) {
    const std::string zone = call.question().name.suffix(2).to_string();
    const int number = std::stoi(zone);
    call.clear();
    call.reply.authorities = records(fmt::format("{0} NS a.{0} | {0} NS b.{0}", zone));
    call.reply.additionals =
        records(fmt::format("a.{0} A 5.{1}.{2}.1 | b.{0} A 5.{1}.{2}.2", zone, number / 256, number % 256));
  });
  for (size_t number = 0; number < zones; ++number) {
    for (const int host : {1, 2}) {
      const std::string address = fmt::format("5.{}.{}.{}", number / 256, number % 256, host);
      net.serve(address, fmt::format("{}.z", number), "");
      delay(address, 200ms);
    }
    ASSERT_EQ(ask(fmt::format("{}.z A", number)), "NOERROR");
  }
  EXPECT_THAT(net.log.size(), AllOf(testing::Gt(2.05 * zones), testing::Le(2.42 * zones)));
}

TEST_F(Timing, OneLostPacketOrARefusalForOneZoneDemotesNoServer) {
  for (const char* zone : {"s", "t"}) delegate(zone, {"4.0.0.1", "4.0.0.2"});
  lose("4.0.0.1", 0);
  delay("4.0.0.2", 100ms);
  ask_many("s", 5);
  lose("4.0.0.1", 1);
  ask_many("s", 1);
  EXPECT_EQ(time_to("h.s A", "9.0.0.1"), 20ms);
  net.quirk("4.0.0.1", [](Call& call) {
    call.delay = 20ms;
    if (call.question().name.is_within(name("t"))) call.clear(Rcode::refused);
  });
  ask_many("t", 5);
  EXPECT_THAT(queries_to("4.0.0.1"), Contains(testing::EndsWith(".t A")).Times(1));
  EXPECT_EQ(time_to("i.s A", "9.0.0.1"), 20ms);
}

TEST_F(Timing, AnErrorThatRequestsShareCountsOnceAndAForwardersServfailNotAtAll) {
  settings.routes.put(Delegation::from_endpoints(name("f"), {{ip("5.0.0.1"), 53}, {ip("5.0.0.2"), 53}},
                                                 Delegation::Source::forwarder));
  delegate("s", {"4.0.0.1", "4.0.0.2"});
  for (const char* address : {"5.0.0.1", "5.0.0.2"}) net.serve(address, "f", "* A 9.0.0.1");
  for (const char* address : {"4.0.0.2", "5.0.0.2"}) delay(address, 100ms);
  for (const char* address : {"4.0.0.1", "5.0.0.1"}) {
    net.quirk(address, [](Call& call) {
      if (call.question().name == name("bad.s") || call.question().name == name("bad.f")) {
        call.clear(Rcode::server_failure);
      }
    });
  }
  for (const char* zone : {"s", "f"}) ask_many(zone, 3);
  ask("bad.f A");
  EXPECT_EQ(time_to("h.f A", "9.0.0.1"), 1ms);
  for (int host = 0; host < 6; ++host) start(fmt::format("h{}.bad.s A", host));
  net.runtime.advance(11s);
  EXPECT_EQ(time_to("h.s A", "9.0.0.1"), 1ms);
}

TEST_F(Timing, AFastServerIsUsedAgainSoonAfterItsOutage) {
  delegate("s", {"4.0.0.1", "4.0.0.2"});
  delay("4.0.0.2", 100ms);
  ask_many("s", 3);
  lose("4.0.0.1", 6);
  for (int host = 0; host < 3; ++host) start(fmt::format("h{}.s A", host));
  ask_many("s", 20);
  EXPECT_EQ(time_to("h.s A", "9.0.0.1"), 20ms);
}

TEST_F(Timing, ALoneQuestionOutlastsAShortOutage) {
  delegate("s", {"4.0.0.1"});
  for (const Duration outage : {500ms, 1500ms, 2500ms}) {
    delay("4.0.0.1", 1ms);
    ask_many("s", 2);
    net.quirk("4.0.0.1", [this, end = net.runtime.now() + outage](Call& call) {
      call.is_dropped = net.runtime.now() < end;
    });
    EXPECT_LT(time_to(fmt::format("h{}.s A", outage / 1ms), "9.0.0.1"), outage + settings.timeout + 10ms);
  }
}

TEST_F(Timing, WorkersShareWhatTheyLearn) {
  delegate("s", {"4.0.0.1", "4.0.0.2"});
  silence("4.0.0.1");
  ask_many("s", 2);
  standard::Pipeline other(context, *state);
  EXPECT_THAT(net.runtime.run(other.resolve(question("h.s A"))).walks.at(0)->hops, SizeIs(1));
  EXPECT_THAT(queries_to("4.0.0.1"), SizeIs(1));
}

TEST_F(Timing, AFamilyThatIsDroppedCostsNoTimeAndItsOnlyServerIsStillAsked) {
  size_t lost = 0;
  for (int number = 1; number <= 40; ++number) {
    const std::string zone = fmt::format("s{}", number);
    const Texts addresses{fmt::format("4.0.0.{}", number), fmt::format("4::{}", number)};
    delegate(zone, addresses);
    delay(addresses[0], 50ms);
    silence(addresses[1]);
    EXPECT_EQ(time_to("h." + zone + " A", "9.0.0.1"), 51ms);
    lost += queries_to(addresses[1]).size();
  }
  EXPECT_THAT(lost, AllOf(testing::Gt(0U), testing::Lt(12U)));
  delegate("six", {"6::1"});
  EXPECT_EQ(time_to("h.six A", "9.0.0.1"), 2ms);
}

TEST_F(Timing, AFamilyThatIsTurnedOffIsNotAsked) {
  settings.ipv6 = false;
  delegate("s", {"4::1", "4.0.0.1"});
  delegate("six", {"6::1"});
  silence("4.0.0.1");
  EXPECT_THAT(ask("h.s A"), StartsWith("SERVFAIL"));
  EXPECT_EQ(ask("h.six A"),
            "SERVFAIL zone six: n3.six at 6::1 was not asked: its address family is turned off");
  EXPECT_THAT(net.log, Each(Not(HasSubstr("::"))));
}

TEST_F(Timing, TheOneLiveAddressOfManyIsReachedInTime) {
  Texts addresses;
  for (int number = 1; number <= 12; ++number) addresses.push_back(fmt::format("4.0.0.{}", number));
  addresses.emplace_back("4::1");
  delegate("s", addresses);
  for (size_t index = 0; index < 12; ++index) silence(addresses[index]);
  EXPECT_LT(time_to("h.s A", "9.0.0.1"), 2s);
}

TEST_F(Timing, ASlowServerIsAwaitedAndThenAskedOnlyOnce) {
  delegate("s", {"4.0.0.1"});
  delay("4.0.0.1", 2s);
  for (const char* text : {"a.s A", "b.s A"}) EXPECT_LE(time_to(text, "9.0.0.1"), 2001ms);
  EXPECT_THAT(queries_to("4.0.0.1"), Contains("b.s A").Times(1));
}

TEST_F(Timing, ASlowServersTruncatedReplyLeavesTimeForTcp) {
  delegate("s", {"4.0.0.1"});
  ask_many("s", 3);
  net.quirk("4.0.0.1", [](Call& call) {
    call.delay = call.question().name == name("h.s") ? 2500ms : 1ms;
    call.reply.header.truncated = call.transport == Transport::udp && call.delay > 1s;
  });
  EXPECT_THAT(ask("h.s A"), HasSubstr("9.0.0.1"));
}

TEST_F(Timing, AServerThatAnswersOthersIsAwaitedLongerThanADeadOne) {
  delegate("s", {"4.0.0.1"});
  net.quirk("4.0.0.1", [](Call& call) { call.delay = call.question().name == name("h.s") ? 6s : 1ms; });
  EXPECT_EQ(time_to("h.s A", "9.0.0.1"), 6001ms);
  delegate("t", {"5.0.0.1", "5.0.0.2", "5::1", "5::2"});
  for (const char* address : {"5.0.0.1", "5.0.0.2", "5::1", "5::2"}) silence(address);
  EXPECT_THAT(time_to("h.t A", "timed out"), AllOf(testing::Ge(4s), testing::Lt(4500ms)));
}

TEST_F(Timing, ASlowServerLosesNoNameUnderLoad) {
  delegate("s", {"4.0.0.1"});
  delay("4.0.0.1", 3s);
  for (int host = 0; host < 20; ++host) {
    start(fmt::format("h{}.s A", host));
    net.runtime.advance(300ms);
  }
  net.runtime.advance(4s);
  EXPECT_THAT(results, AllOf(SizeIs(20), Each(HasSubstr("9.0.0.1"))));
}

TEST_F(Timing, ASlowForwarderLosesNoNameUnderLoad) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("4.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.serve("4.0.0.1", ".", "* A 9.0.0.1");
  delay("4.0.0.1", 2s);
  for (int host = 0; host < 200; ++host) {
    start(fmt::format("h{} A", host));
    net.runtime.advance(50ms);
  }
  net.runtime.advance(2s);
  EXPECT_THAT(results, AllOf(SizeIs(200), Each(HasSubstr("9.0.0.1"))));
  EXPECT_LT(net.log.size(), 320U);
}

TEST_F(Timing, ServerNamesAreLookedUpSideBySideAndAFailureIsRemembered) {
  serve_root("g NS n.y | g NS n.z | other NS n.y | other NS m.z");
  silence("3.0.0.1");
  net.serve("2.0.0.1", "z", "n A 4.0.0.1 | m A 4.0.0.1");
  for (const char* zone : {"g", "other"}) net.serve("4.0.0.1", zone, "* A 9.0.0.1");
  delay("4.0.0.1", 150ms);
  EXPECT_LT(time_to("a.g A", "9.0.0.1"), 160ms);
  net.runtime.advance(5s);
  net.log.clear();
  EXPECT_EQ(time_to("b.g A", "9.0.0.1"), 150ms);
  EXPECT_LT(time_to("a.other A", "9.0.0.1"), 160ms);
  EXPECT_THAT(queries_to("3.0.0.1"), IsEmpty());
}

TEST_F(Timing, AFasterServerWithoutGlueIsFoundInTheBackground) {
  serve_root("g NS n1.z | g NS n2.z");
  net.serve("2.0.0.1", "z", "n1 A 4.0.0.1 | n2 A 4.0.0.2");
  for (const char* address : {"4.0.0.1", "4.0.0.2"}) net.serve(address, "g", "* A 9.0.0.1");
  delay("4.0.0.1", 200ms);
  ask_many("g", 1);
  EXPECT_EQ(time_to("h.g A", "9.0.0.1"), 1ms);
}

TEST_F(Timing, TheGlueOfAServersOwnZoneWillDo) {
  net.serve("3.0.0.1", "y", "g NS ns.z.");
  net.serve("2.0.0.1", "g.y", "* A 9.0.0.1");
  delay("2.0.0.1", 100ms);
  EXPECT_EQ(time_to("h.g.y A", "9.0.0.1"), 103ms);
}

TEST_F(Timing, SerialLookUpsNeverOverlap) {
  settings.order = ServerOrder::smallest_first;
  settings.minimise = false;
  delegate("s", {"4.0.0.2", "4.0.0.1"});
  lose("4.0.0.1", 1);
  silence("4.0.0.2");
  EXPECT_EQ(time_to("h.s A", "9.0.0.1"), 1ms + 2 * settings.timeout + 20ms);
  EXPECT_THAT(Texts(net.log.begin() + 2, net.log.end()),
              ElementsAre("4.0.0.1 h.s A", "4.0.0.2 h.s A", "4.0.0.1 h.s A"));
}

TEST_F(Timing, SerialLookUpsBelieveTheFirstDenial) {
  settings.order = ServerOrder::smallest_first;
  delegate("s", {"4.0.0.1", "4.0.0.2"});
  net.quirk("4.0.0.1", [](Call& call) {
    call.clear(Rcode::name_error);
    call.reply.header.authoritative = false;
  });
  EXPECT_EQ(ask("h.s A"), "NXDOMAIN");
}

}  // namespace rootwalk::test
