#include "unit/tp2/network_fixture.h"

namespace rootwalk::test {

TEST_F(Tp2Network, OrdersByPriorityAndRotatesOnlyTheUpperHalf) {
  auto& node = add_primary(
      "10.0.0.1", "z", "h A 1.0.0.5|h A 1.0.0.3 60 200|h A 1.0.0.4 60 200|h A 1.0.0.1 60 7|h A 1.0.0.2 60 7");
  for (const char* order : {"12345", "12435", "12345"}) {
    const std::string values = answer(node, "h.z. A");
    std::string seen;
    for (const std::string_view entry : split(values, ',')) seen += entry.at(13);
    EXPECT_EQ(seen, order);
  }
}

TEST_F(Tp2Network, ResolvesGluelessDelegationsAndAliasesAcrossZones) {
  add_primary("10.0.0.1", ".", "a NS m.b.|b NS n.b.|n.b A 10.0.0.3|x NS n.y.|y NS n.x.");
  add_primary("10.0.0.3", "b", "m A 10.0.0.4|h A 1.1.1.1");
  add_primary("10.0.0.4", "a", "w CNAME h.b.");
  auto& resolver = add_resolver();
  EXPECT_EQ(answer(resolver, "w.a. A"), "w.a. CNAME h.b. 60,h.b. A 1.1.1.1 60");
  EXPECT_EQ(answer(resolver, "h.x. A"), "no server of x. answered: none has a known address");
}

TEST_F(Tp2Network, CachesAnswersAndDenialsAndCountsDown) {
  add_primary("10.0.0.1", ".", "@ NS n 9000|h A 1.1.1.1 100");
  auto& resolver = add_resolver();
  EXPECT_EQ(answer(resolver, "h. A"), "h. A 1.1.1.1 100");
  EXPECT_EQ(answer(resolver, "no. A"), "code 2");
  runtime.advance(40s);
  EXPECT_EQ(answer(resolver, "H. A"), "h. A 1.1.1.1 60");
  EXPECT_EQ(answer(resolver, "no. A"), "code 2");
  EXPECT_THAT(asked, SizeIs(2));
  runtime.advance(1h);
  EXPECT_EQ(answer(resolver, "no. A"), "code 2");
  EXPECT_THAT(asked, SizeIs(3));
}

TEST_F(Tp2Network, AFullCacheEvictsTheLeastUsedOfTheLowestPriority) {
  add_primary("10.0.0.1", ".", "a A 1.1.1.1 60 1|b A 1.1.1.1 60 9|c A 1.1.1.1 60 9|d A 1.1.1.1 60 9");
  options.cache_size = 2700;
  auto& resolver = add_resolver();
  for (const char* question : {"a. A", "b. A", "c. A", "b. A", "d. A"}) answer(resolver, question);
  EXPECT_THAT(log.entries[tp2::Event::internal], Contains(HasSubstr("cache-evict")).Times(1));
  EXPECT_THAT(log.entries[tp2::Event::internal], Contains("@ cache-evict c. A"));
}

TEST_F(Tp2Network, TakesFromAServerOnlyWhatLiesInItsZone) {
  add_primary("10.0.0.1", ".", "z NS n.z.|n.z A 10.0.0.3|bank A 1.1.1.1");
  runtime.udp[ip("10.0.0.3")] = [](BytesView wire) {
    const auto id = tp2::decode(wire).message->id;
    return std::vector<FakeRuntime::Packet>{
        {fmt::format("{},A,0,2,0,0;w.z.,A;w.z. CNAME bank. 60,bank. A 6.6.6.6 60;", id)}};
  };
  EXPECT_EQ(answer(add_resolver(), "w.z. A"), "w.z. CNAME bank. 60,bank. A 1.1.1.1 60");
}

TEST_F(Tp2Network, RecursionBelowADelegationNeedsTheFlag) {
  auto& parent = add_primary("10.0.0.1", "z", "s NS n.s|n.s A 10.0.0.3");
  add_primary("10.0.0.3", "s.z", "h A 1.1.1.1");
  EXPECT_EQ(answer(parent, "h.s.z. A"), "code 1");
  EXPECT_EQ(answer(parent, "h.s.z. A", true), "h.s.z. A 1.1.1.1 60");
  EXPECT_THAT(parent.answer_at_once(tp2_question("h.s.z. A"), true, ip("8.0.0.1"))->values, IsEmpty());
}

TEST_F(Tp2Network, AReferralToTheSameZoneIsNotADenial) {
  add_primary("10.0.0.1", ".", "z NS a.z. 60 1|z NS b.z. 60 2|a.z A 10.0.0.3|b.z A 10.0.0.4");
  add_primary("10.0.0.3", ".", "z NS a.z.");
  add_primary("10.0.0.4", "z", "h A 1.1.1.1");
  EXPECT_EQ(answer(add_resolver(), "h.z. A"), "h.z. A 1.1.1.1 60");
  EXPECT_EQ(answer(add("10.0.0.54", {.defaults = {{name("z"), {ip("10.0.0.1"), 53}}}}), "h.z. A"),
            "h.z. A 1.1.1.1 60");
}

TEST_F(Tp2Network, SecondariesOnOneAddressEachGetTheZone) {
  add("10.0.0.1", {.primaries = {{make_tp2_zone("z", "h A 1.1.1.1"), {ip("10.0.0.2"), ip("10.0.0.2")}}}});
  for (const char* expected : {"h.z. A 1.1.1.1 60", "h.z. A 1.1.1.1 60", "silent"}) {
    auto& secondary = add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
    runtime.advance(1s);
    EXPECT_EQ(answer(secondary, "h.z. A"), expected);
  }
}

TEST_F(Tp2Network, JoinsIdenticalQuestions) {
  add_primary("10.0.0.1", ".", "h A 1.1.1.1 0");
  auto& resolver = add_resolver();
  runtime.spawn([](tp2::Node& node) -> Task<> {
    static_cast<void>(co_await node.resolve(tp2_question("H. A"), false));
  }(resolver));
  EXPECT_EQ(answer(resolver, "h. A"), "h. A 1.1.1.1 0");
  EXPECT_THAT(asked, SizeIs(1));
}

TEST_F(Tp2Network, AReferralThatCameWithRAndLeadsNowhereWasADenial) {
  add_peer("10.0.0.1", "R,2,0,1,0", "z. NS n.z. 60;");
  auto& resolver = add_resolver();
  EXPECT_EQ(answer(resolver, "no.z. A", true), "code 2");
  asked.clear();
  EXPECT_EQ(answer(resolver, "no.z. A", true), "code 2");
  EXPECT_THAT(asked, IsEmpty());

  add_peer("10.0.0.1", "R,1,0,1,1", "z. NS n.z. 60;n.z. A 10.0.0.9 60;");
  EXPECT_EQ(answer(resolver, "h.z. MX", true), "code 1");
  // Without our R it is a referral to a dead server. Nor was it cached as a denial.
  EXPECT_THAT(answer(resolver, "h.z. MX"), HasSubstr("10.0.0.9:53 timed out"));
  add_peer("10.0.0.9", "R,1,0,0,0", "");
  EXPECT_EQ(answer(resolver, "h.z. A", true), "code 1");
  add_peer("10.0.0.9", "A,0,1,0,0", "h.z. A 1.1.1.1 60;");
  EXPECT_EQ(answer(resolver, "h.z. A", true), "h.z. A 1.1.1.1 60");

  add_peer("10.0.0.1", "R,1,0,1,0", "x. NS n.x. 60;");
  EXPECT_EQ(answer(resolver, "h.x. A"), "code 1");
  add_peer("10.0.0.1", ",2,0,1,0", "y. NS n.y. 60;");
  EXPECT_THAT(answer(resolver, "h.y. A", true), StartsWith("no server of y. answered"));
}

TEST_F(Tp2Network, PassesOnAnAliasWithoutItsCnameAndCachesNeitherName) {
  add_primary("10.0.0.1", ".", "z NS n.z.|n.z A 10.0.0.3|y NS n.y.|n.y A 10.0.0.4");
  add_peer("10.0.0.3", "A,0,1,0,0", "www.z. A localhost 60;");
  add_peer("10.0.0.4", "A,0,1,0,0", "www.z. A 6.6.6.6 60;");
  auto& resolver = add_resolver();
  for (const char* question : {"web.z. A", "web.z. A", "www.z. A"}) {
    asked.clear();
    EXPECT_EQ(answer(resolver, question), "www.z. A 127.0.0.1 60");
    EXPECT_THAT(asked, Contains(StartsWith("10.0.0.3")));
  }
  EXPECT_EQ(answer(resolver, "web.y. A"), "www.z. A 6.6.6.6 60");
  EXPECT_EQ(answer(resolver, "www.z. A"), "www.z. A 127.0.0.1 60");
  auto& holder = add("10.0.0.5",
                     {.primaries = {{make_tp2_zone("z", "www A 1.1.1.1")}}, .roots = {{ip("10.0.0.1"), 53}}});
  EXPECT_THAT(answer(holder, "web.y. A"), HasSubstr("no usable response"));
}

TEST_F(Tp2Network, NamesAResponseToAnotherQuery) {
  for (const auto& [id_offset, question, problem] :
       {std::tuple{0, "other.z.,A", "responded about other.z. A"}, {1, "h.z.,A", "responded with the id"}}) {
    runtime.udp[ip("10.0.0.1")] = [offset = id_offset, other = question](BytesView wire) {
      return std::vector<FakeRuntime::Packet>{
          {fmt::format("{},A,2,0,0,0;{};", tp2::decode(wire).message->id ^ offset, other)}};
    };
    EXPECT_THAT(answer(add_resolver(), "h.z. A"), HasSubstr(problem));
    EXPECT_THAT(log.entries[tp2::Event::unreadable].back(), HasSubstr(question));
  }
}

TEST_F(Tp2Network, DdOnAPrimaryIsNotAskedIfItIsThisHost) {
  add_primary("10.0.0.1", ".", "h.y A 1.1.1.1");
  for (const char* address : {"127.0.0.1", "10.0.0.5"}) {
    asked.clear();
    add_peer("127.0.0.1", "A,2,0,0,0", "");
    auto& primary = add("10.0.0.5", {.primaries = {{make_tp2_zone("z", "h A 1.1.1.2")}},
                                     .defaults = {{name("y"), {ip(address), 53}}},
                                     .roots = {{ip("10.0.0.1"), 53}}});
    EXPECT_EQ(answer(primary, "h.y. A"), "h.y. A 1.1.1.1 60");
    EXPECT_EQ(answer(primary, "h.x. A"), "silent");
    EXPECT_THAT(asked, ElementsAre("10.0.0.1 h.y."));
  }
  EXPECT_EQ(answer(add("10.0.0.6", {.defaults = {{name("y"), {ip("127.0.0.1"), 53}}}}), "h.y. A"), "code 2");
}

TEST_F(Tp2Network, AServerOnItsOwnRootListDeniesOtherNames) {
  options.is_own_address = [](const IpAddress& address) { return address == ip("10.0.0.1"); };
  const tp2::Config top{.primaries = {{make_tp2_zone("top", "s NS n.s|n.s A 10.0.0.3")}},
                        .roots = {{ip("10.0.0.7"), 53}, {ip("10.0.0.1"), 53}}};
  add_primary("10.0.0.3", "s.top", "h A 1.1.1.1");
  for (const char* address : {"10.0.0.1", "0.0.0.0"}) {
    auto& node = add(address, top);
    EXPECT_EQ(answer(node, "h.typo. A", true), "code 2");
    EXPECT_EQ(answer(node, "h.s.top. A", true), "h.s.top. A 1.1.1.1 60");
  }
  EXPECT_THAT(asked, Each(StartsWith("10.0.0.3")));
}

TEST_F(Tp2Network, AServerOnEveryAddressDoesNotFollowAReferralToItself) {
  options.is_own_address = [](const IpAddress& address) { return address == ip("10.0.0.9"); };
  add_primary("10.0.0.1", ".", "s NS n.s|n.s A 10.0.0.9");
  add_peer("10.0.0.9", "R,1,0,0,0", ";;;");
  answer(add("0.0.0.0", {.roots = {{ip("10.0.0.1"), 53}}}), "h.s. A", true);
  EXPECT_THAT(asked, ElementsAre("10.0.0.1 h.s."));
}

}  // namespace rootwalk::test
