#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// Zone `s` on two servers that have worked.
class Backoff : public Standard {
 protected:
  Backoff() {
    delegate("s", servers);
    for (const std::string& address : servers) delay(address, 20ms);
    ask("first.s A");
    net.log.clear();
  }

  /// Asks for a new name every 10 ms.
  void flood(Duration duration) {
    for (const Instant end = net.runtime.now() + duration; net.runtime.now() < end;) {
      start(fmt::format("h{}.s A", ++asked));
      net.runtime.advance(10ms);
    }
  }

  void break_servers(const std::function<void(Call&)>& quirk) {
    for (const std::string& address : servers) net.quirk(address, quirk);
  }

  const Texts servers{"4.0.0.1", "4.0.0.2"};
  size_t asked = 0;
};

TEST_F(Backoff, NewNamesInADarkZoneFailAtOnceAndItIsProbedByOneQueryAtATime) {
  break_servers([](Call& call) { call.is_dropped = true; });
  flood(5s);
  EXPECT_LT(net.log.size(), 250U);
  net.log.clear();
  for (int second = 0; second < 55; ++second) {
    flood(1s);
    EXPECT_LE(asked - results.size(), 6U);
  }
  EXPECT_THAT(net.log.size(), AllOf(testing::Gt(20U), testing::Lt(45U)));
  EXPECT_THAT(results, Each(StartsWith("SERVFAIL zone s: n1.s at 4.0.0.1 timed out")));
  EXPECT_THAT(results.back(), HasSubstr("this failure is held"));
}

TEST_F(Backoff, AZoneIsBackWithinSecondsOfItsOutagesEnd) {
  for (const auto& fault : std::vector<std::function<void(Call&)>>{
           [](Call& call) { call.is_dropped = true; }, [](Call& call) { call.clear(Rcode::refused); }}) {
    break_servers(fault);
    for (int second = 0; second < 90; ++second) {
      start("popular.s TXT");
      flood(1s);
    }
    delay(servers[1], 100ms);
    flood(5200ms);
    results.clear();
    flood(1s);
    EXPECT_THAT(results, AllOf(Not(IsEmpty()), Each(HasSubstr("9.0.0.1"))));
    EXPECT_EQ(ask("popular.s TXT"), "NOERROR");
    net.runtime.advance(1h);
  }
}

TEST_F(Backoff, BothTypesOfTheFirstNameAfterAnOutageAreAnswered) {
  break_servers([](Call& call) { call.is_dropped = true; });
  flood(10s);
  net.runtime.advance(10s);
  results.clear();
  break_servers([](Call& call) { call.delay = 100ms; });
  for (const char* text : {"h.s A", "h.s AAAA", "h.s TXT"}) start(text);
  net.runtime.advance(1s);
  EXPECT_THAT(results, testing::UnorderedElementsAre("h.s A 9.0.0.1", "NOERROR", "NOERROR"));
}

TEST_F(Backoff, AShortOutageFailsNoName) {
  break_servers([](Call& call) { call.is_dropped = true; });
  flood(1500ms);
  break_servers({});
  flood(3s);
  net.runtime.advance(1s);
  EXPECT_THAT(results, AllOf(SizeIs(asked), Each(HasSubstr("9.0.0.1"))));
}

TEST_F(Backoff, ALameZoneIsHeldAndItsServersOtherZonesAreNot) {
  delegate("t", servers);
  break_servers([](Call& call) {
    if (call.question().name.is_within(name("s"))) call.clear(Rcode::refused);
  });
  flood(2s);
  net.log.clear();
  flood(10s);
  EXPECT_LT(net.log.size(), 20U);
  EXPECT_THAT(results.back(), AllOf(HasSubstr("answered REFUSED"), HasSubstr("is held")));
  EXPECT_EQ(ask("h.t A"), "h.t A 9.0.0.1");
}

TEST_F(Backoff, AZoneThatLiveServersDropOrAlwaysTruncateIsHeld) {
  delegate("t", servers);
  for (const bool truncates : {false, true}) {
    break_servers([truncates](Call& call) {
      if (!call.question().name.is_within(name("s"))) return;
      call.reply.header.truncated = true;
      call.is_dropped = !truncates || call.transport == Transport::tcp;
    });
    for (int round = 0; round < 20; ++round) {
      EXPECT_THAT(ask(fmt::format("h{}.t A", asked)), HasSubstr("9.0.0.1"));
      flood(500ms);
    }
    net.runtime.advance(20ms);
    EXPECT_THAT(results.back(), HasSubstr("is held")) << truncates;
    EXPECT_LT(asked - results.size(), 20U) << truncates;
    net.runtime.advance(1h);
  }
}

TEST_F(Backoff, OnlySoManyRequestsWaitOnAServerThatIsProbablyDead) {
  settings.max_waiting_in_doubt = 10;
  resolver().use_rules(standard::Rules(settings));
  break_servers([](Call& call) { call.is_dropped = true; });
  for (int round = 0; round < 50; ++round) {
    flood(100ms);
    EXPECT_LT(asked - results.size(), 80U);  // With those of the first half second.
  }
}

TEST_F(Backoff, ServersThatRejectEveryOtherTypeAreStillAskedForA) {
  delegate("t", {"5.0.0.1"});
  net.quirk("5.0.0.1", [](Call& call) {
    if (call.question().type != Type::a || call.question().name == name("t")) call.clear(Rcode::refused);
  });
  for (int host = 0; host < 8; ++host) {
    EXPECT_THAT(ask(fmt::format("h{}.t AAAA", host)), HasSubstr("REFUSED"));
    net.runtime.advance(300ms);
  }
  EXPECT_EQ(ask("h.t A"), "h.t A 9.0.0.1");
}

TEST_F(Backoff, AFewUnknownNamesDoNotHoldALoadBalancer) {
  delegate("t", {"5.0.0.1"});
  net.quirk("5.0.0.1", [](Call& call) {
    if (call.question().name != name("www.t")) call.clear(Rcode::refused);
  });
  for (int host = 0; host < 8; ++host) {
    net.runtime.advance(300ms);
    EXPECT_THAT(ask(fmt::format("h{}.t A", host)), HasSubstr("REFUSED"));
  }
  EXPECT_EQ(ask("www.t A"), "www.t A 9.0.0.1");
}

TEST_F(Backoff, AZoneIsBackWithinSecondsOfItsServersName) {
  serve_root("t NS host.z");
  net.serve("2.0.0.1", "z", "@ A 9.0.0.2 | host A 5.0.0.1");
  net.serve("5.0.0.1", "t", "* A 9.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().name == name("host.z")) call.clear(Rcode::server_failure);
  });
  for (int second = 0; second < 38; ++second) {
    EXPECT_THAT(ask(fmt::format("h{}.t A", second)), StartsWith("SERVFAIL"));
    ask("host.z A");
    net.runtime.advance(1s);
  }
  net.quirk("2.0.0.1", {});
  net.runtime.advance(5s);
  EXPECT_EQ(ask("h.t A"), "h.t A 9.0.0.1");
}

TEST_F(Backoff, AZoneOfManyAddressesIsHeldAfterItsFirstFailure) {
  Texts addresses;
  for (int number = 1; number <= 13; ++number) addresses.push_back(fmt::format("5.0.0.{}", number));
  delegate("t", addresses);
  for (const std::string& address : addresses) silence(address);
  EXPECT_LT(time_to("a.t A", "timed out"), 4500ms);
  EXPECT_LT(time_to("b.t A", "is held"), 1s);
}

TEST_F(Backoff, AServerThatFailsOnlyForSomeNamesIsNotHeld) {
  for (const bool is_silent : {true, false}) {
    break_servers([is_silent](Call& call) {
      if (!call.question().name.to_string().starts_with("h")) return;
      call.clear(Rcode::server_failure);
      call.is_dropped = is_silent;
    });
    for (int round = 0; round < 5; ++round) {
      flood(3s);
      EXPECT_LT(time_to(fmt::format("good{}.s A", asked), "9.0.0.1"), 500ms);
    }
  }
}

TEST_F(Backoff, ACachedFailureNamesTheWalkOfTheFirst) {
  break_servers([](Call& call) { call.is_dropped = true; });
  const Resolved first = resolved("a.s A");
  EXPECT_FALSE(first.failure()->is_cached);
  for (const char* text : {"a.s A", "b.s A", "c.s A"}) {
    const Resolved later = resolved(text);
    EXPECT_THAT(later.reason(), testing::EndsWith("this failure is held"));
    EXPECT_EQ(later.failure()->first_walk, first.walks.at(0)->id);
  }
}

}  // namespace rootwalk::test
