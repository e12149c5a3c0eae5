// What one reply, zone or request may make the resolver spend, and who else pays.

#include "dns/salvage.h"
#include "trace/reader.h"
#include "trace/reply_allowance.h"
#include "trace/writer.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

class Spending : public Standard {
 protected:
  /// The pattern once for each number below `count`, as lines of a zone.
  static std::string repeated(size_t count, std::string_view pattern) {
    std::string text;
    for (size_t number = 0; number < count; ++number) {
      text += fmt::format(fmt::runtime(pattern), number) + "|";
    }
    return text;
  }

  void start_many(size_t count, std::string_view pattern, Duration pause) {
    for (size_t number = 0; number < count; ++number) {
      start(fmt::format(fmt::runtime(pattern), number));
      net.runtime.advance(pause);
    }
  }

  /// `y` answers all but questions about `www.y`, and is kept busy enough not to be taken for dead.
  void lose_replies_about_www(const std::string& address) {
    net.serve(address, "y", "* A 9.0.0.1");
    net.quirk(address, [](Call& call) {
      call.delay = 30ms;
      call.is_dropped = call.question().name == name("www.y");
    });
    for (int step = 0; step < 100; ++step) {
      net.runtime.after(step * 100ms,
                        [this, step, address] { start(fmt::format("h{}.{}.y A", step, address)); });
    }
  }
};

TEST_F(Spending, AWalkKeepsLittleOfPaddedRepliesAndItsTraceStillAddsUp) {
  net.serve("2.0.0.1", "z", "a.b.c.d.e.f.g.h A 9.0.0.1");
  const dns::Name long_name = name(join(Texts(4, std::string(60, 'j')), "."));
  net.quirk("2.0.0.1", [&](Call& call) {
    call.reply.additionals.assign(4000, dns::Record::of_target(long_name, Type::ptr, 1, long_name));
  });
  const Resolved ended = resolved("a.b.c.d.e.f.g.h.z A");
  EXPECT_THAT(text_of(ended.outcome), HasSubstr("9.0.0.1"));
  EXPECT_EQ(ended.walks.at(0)->hops.back().reply->answers.size(), 1U);
  EXPECT_GT(ended.walks.at(0)->hops.back().reply->records_left_out, 3900U);
  const std::string text = trace::to_text(*ended.walks.at(0));
  EXPECT_LT(text.size(), 2 * trace::ReplyAllowance::for_a_walk);
  EXPECT_THAT(trace::read_walk(*trace::scan(text)).faults, IsEmpty());
}

TEST_F(Spending, LargeAnswersAreTracedWholeUntilTheWalksAllowanceIsSpent) {
  net.quirk("2.0.0.1", [](Call& call) {
    call.clear();
    Bytes text;
    for (int count = 0; count < 200; ++count) text += '\xff' + Bytes(255, 'x');
    call.reply.answers = {dns::Record::of(call.question().name, Type::txt, 1, text)};
  });
  const Resolved ended = resolved("a.b.c.d.z TXT");
  std::vector<size_t> sizes;
  for (const trace::Hop& hop : ended.walks.at(0)->hops) {
    if (hop.transport == Transport::tcp) sizes.push_back(hop.reply->answers.at(0).rdata.size());
  }
  EXPECT_THAT(sizes, testing::IsSupersetOf({51200, 51200, 0}));
  EXPECT_THAT(trace::read_walk(*trace::scan(trace::to_text(*ended.walks.at(0)))).faults, IsEmpty());
}

TEST_F(Spending, ASetPastTheLimitFailsAloneAndSaysWhy) {
  net.serve("2.0.0.1", "z", repeated(1000, "ok MX {} m") + repeated(1100, "big MX {} m") + "* A 9.0.0.1");
  EXPECT_THAT(resolved("ok.z MX").outcome->sets.at(0).rdatas, SizeIs(1000));
  EXPECT_THAT(ask("big.z MX"), HasSubstr("over TCP sent an answer over the limit of 1024 records"));
  EXPECT_EQ(state->servers->score({ip("2.0.0.1"), 53}, {name("z")}, net.runtime.now()).rank,
            upstream::ServerScore::Rank::timed);
}

TEST_F(Spending, ManyTypesOfOneNameStayWithinTheCachesSize) {
  policy.size = 256 << 10;
  net.quirk("2.0.0.1", [](Call& call) {
    call.clear();
    call.reply.answers = {dns::Record::of(call.question().name, call.question().type, 300, Bytes(1000, 'x'))};
  });
  for (int type = 1000; type < 1600; ++type) ASSERT_TRUE(resolved(fmt::format("h.z TYPE{}", type)).outcome);
  EXPECT_LE(state->cache_usage().bytes, policy.size);
}

TEST_F(Spending, ManyAliasesOfOneLostNameKeepFewQueriesOpen) {
  net.serve("2.0.0.1", "z", "* CNAME www.y.");
  lose_replies_about_www("3.0.0.1");
  start("www.y A");
  start_many(200, "a{}.z A", 20ms);
  net.runtime.advance(20s);
  EXPECT_LE(net.runtime.most_open_exchanges[ip("3.0.0.1")], 12U);
}

TEST_F(Spending, SoDoManyZonesThatNeedOneLostAddress) {
  serve_root(repeated(200, "d{} NS www.y"));
  lose_replies_about_www("3.0.0.1");
  start_many(200, "h.d{} A", 20ms);
  net.runtime.advance(20s);
  EXPECT_LE(net.runtime.most_open_exchanges[ip("3.0.0.1")], 20U);  // They ask for A and for AAAA.
}

TEST_F(Spending, MoreAddressesBringOneMoreOpenQueryEach) {
  net.serve("2.0.0.1", "z", "* CNAME www.s.");
  Texts addresses;
  for (int number = 1; number <= 13; ++number) addresses.push_back(fmt::format("4.0.0.{}", number));
  delegate("s", addresses);
  for (const std::string& address : addresses) {
    net.quirk(address, [](Call& call) { call.is_dropped = call.question().name == name("www.s"); });
  }
  ask("warm.s A");
  start_many(200, "a{}.z A", 20ms);
  net.runtime.advance(20s);
  EXPECT_LE(net.runtime.most_open_exchanges_in_all, 21U);  // Two of them are other questions.
}

TEST_F(Spending, PastTheLimitOnCopiesALateReplyIsStillHeard) {
  net.serve("2.0.0.1", "z", "* CNAME www.y.");
  net.serve("3.0.0.1", "y", "* A 9.0.0.1");
  ask("warm.y A");
  net.quirk("3.0.0.1", [](Call& call) { call.delay = call.question().name == name("www.y") ? 1500ms : 1ms; });
  start_many(50, "a{}.z A", 20ms);
  net.runtime.advance(1s);
  EXPECT_THAT(results, AllOf(SizeIs(50), Each(HasSubstr("9.0.0.1"))));
}

TEST_F(Spending, PastTheLimitOnCopiesARecoveryIsStillNoticed) {
  net.serve("2.0.0.1", "z", "* CNAME www.y.");
  lose_replies_about_www("3.0.0.1");
  start_many(100, "a{}.z A", 20ms);
  delay("3.0.0.1", 30ms);
  net.runtime.advance(2s);
  EXPECT_THAT(results, Contains(HasSubstr("www.y A 9.0.0.1")).Times(100));
}

TEST_F(Spending, ServersThatDoNotExistCostTheirZoneFewQueries) {
  std::string nested;
  for (int zone = 0; zone < 5; ++zone) {
    nested +=
        fmt::format("outer NS ns.in{} |", zone) + repeated(20, fmt::format("in{0} NS a.b.n{0}-{{}}.y", zone));
  }
  serve_root(repeated(20, "flat NS a.b.n{}.y") + repeated(20, "spread NS a.b.v{}") +
             repeated(20, "v{} NS ns.y") + nested);
  net.serve("3.0.0.1", "y", "h A 9.0.0.1");
  for (int zone = 0; zone < 20; ++zone) net.serve("3.0.0.1", fmt::format("v{}", zone), "");
  for (const char* asked : {"h.flat A", "h.outer A", "h.spread A"}) {
    net.log.clear();
    EXPECT_THAT(ask(asked), StartsWith("SERVFAIL"));
    net.runtime.advance(1s);
    EXPECT_THAT(queries_to("3.0.0.1"), SizeIs(limits::fruitless_address_queries)) << asked;
  }
  EXPECT_EQ(ask("h.y A"), "h.y A 9.0.0.1");
}

TEST_F(Spending, ReferralsThatLeadNowhereCountToo) {
  serve_root(repeated(13, "odd NS ns.d{}.y"));
  std::string dead_ends;
  for (int zone = 0; zone < 100; ++zone) {
    dead_ends += repeated(3, fmt::format("d{0} NS ns.d{0}{{}}.y.", zone));
  }
  net.serve("3.0.0.1", "y", dead_ends);
  EXPECT_THAT(ask("h.odd A"), HasSubstr("this request's share"));
  EXPECT_THAT(queries_to("3.0.0.1"), SizeIs(limits::fruitless_address_queries));
}

TEST_F(Spending, AChainOfZonesWithOneProviderIsWithinItsShare) {
  serve_root(repeated(8, "s{0} NS ns.c{0}.r{0}.dns.y"));
  net.serve("3.0.0.1", "y", repeated(8, "ns.c{0}.r{0}.dns A 4.0.0.1"));
  for (int zone = 0; zone < 8; ++zone) {
    net.serve("4.0.0.1", fmt::format("s{}", zone),
              zone < 7 ? fmt::format("go CNAME go.s{}.", zone + 1) : "go A 9.0.0.1");
  }
  EXPECT_THAT(ask("go.s0 A"), HasSubstr("9.0.0.1"));
  EXPECT_GT(queries_to("3.0.0.1").size(), limits::fruitless_address_queries);
}

TEST_F(Spending, EachAliasEarnsMoreQueriesUpToALimit) {
  // Each of ten names is below 29 cuts of its own, and an alias of the next.
  const std::string deep = "x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.x.";
  serve_root(repeated(10, "c{0} NS ns.c{0} | ns.c{0} A 4.0.{0}.0"));
  for (size_t link = 0; link < 10; ++link) {
    std::string zone = fmt::format("c{}", link);
    for (size_t depth = 0; depth < 28; ++depth, zone.insert(0, "x.")) {
      net.serve(fmt::format("4.0.{}.{}", link, depth), zone,
                fmt::format("x NS ns.x | ns.x A 4.0.{}.{}", link, depth + 1));
    }
    net.serve(fmt::format("4.0.{}.28", link), zone,
              link < 9 ? fmt::format("h CNAME h.{}c{}.", deep, link + 1) : "h A 9.0.0.1");
  }
  policy.size = 0;
  EXPECT_THAT(ask("h." + deep + "c2 A"), HasSubstr("9.0.0.1"));
  EXPECT_GT(net.log.size(), limits::queries);
  EXPECT_THAT(ask("h." + deep + "c0 A"), HasSubstr("gave up after 256 queries"));
}

TEST_F(Spending, TheRequestAfterASpentOneGoesOnWhereThatEnded) {
  serve_root(repeated(12, "odd NS a.n{}.y") + "odd NS real.y");
  net.serve("3.0.0.1", "y", "real A 4.0.0.1");
  net.serve("4.0.0.1", "odd", "h A 9.0.0.1");
  EXPECT_THAT(
      ask("h.odd A"),
      StartsWith("SERVFAIL zone odd: real.y has no known address (zone y: ns.y at 3.0.0.1 was not asked"));
  EXPECT_EQ(ask("h.odd A"), "h.odd A 9.0.0.1");
}

TEST_F(Spending, ButAQuestionThatIsSpentTwiceIsHeld) {
  serve_root(repeated(13, "odd NS a.b.c.d.n{}.y"));
  net.serve("3.0.0.1", "y", "* TXT nothing");
  for (int round = 0; round < 2; ++round) EXPECT_THAT(ask("h.odd A"), Not(HasSubstr("is held")));
  net.log.clear();
  EXPECT_THAT(ask("h.odd A"), HasSubstr("is held"));
  EXPECT_THAT(net.log, IsEmpty());
}

TEST_F(Spending, LookUpsThatOutliveARequestHaveNoShareOfTheirOwn) {
  serve_root("odd NS ns.odd | ns.odd A 4.0.0.1 | odd NS ns.i0 | odd NS ns.i1 |" +
             repeated(13, "i0 NS a.b.n{}.y") + repeated(13, "i1 NS a.b.m{}.y"));
  net.serve("3.0.0.1", "y", "");
  net.serve("4.0.0.1", "odd", "h A 9.0.0.1");
  delay("3.0.0.1", 50ms);
  delay("4.0.0.1", 600ms);
  EXPECT_EQ(ask("h.odd A"), "h.odd A 9.0.0.1");
  net.runtime.advance(1min);
  EXPECT_THAT(queries_to("3.0.0.1"), SizeIs(limits::fruitless_address_queries));
}

TEST_F(Spending, TheLastOfManyMissingServersIsStillFound) {
  serve_root(repeated(12, "odd NS n{}.y") + "odd NS real.y");
  net.serve("3.0.0.1", "y", "real A 4.0.0.1");
  net.serve("4.0.0.1", "odd", "h A 9.0.0.1");
  EXPECT_EQ(ask("h.odd A"), "h.odd A 9.0.0.1");
}

TEST_F(Spending, ASpentShareIsNotHeldAgainstTheNamesThatComeNext) {
  serve_root("odd NS ns.odd | ns.odd A 4.0.0.1 | shop NS dns.y |" + repeated(12, "odd NS a.b.n{}.y"));
  net.serve("3.0.0.1", "y", "dns A 5.0.0.1 | * A 9.0.0.3");
  net.quirk("3.0.0.1", [](Call& call) {
    if (call.question().name.label_count() > 2) call.clear(Rcode::name_error);
  });
  net.serve("4.0.0.1", "odd", "go CNAME www.shop.");
  net.serve("5.0.0.1", "shop", "www A 9.0.0.1");
  ask("h.y A");
  net.runtime.advance(1min);  // Its delegation is now old enough to be doubted.
  delay("4.0.0.1", 600ms);
  EXPECT_THAT(ask("go.odd A"), HasSubstr("was not asked"));
  net.log.clear();
  EXPECT_EQ(ask("www.shop A"), "www.shop A 9.0.0.1");
  EXPECT_THAT(queries_to("1.0.0.1"), IsEmpty());
}

TEST_F(Spending, NorIsTheLimitOnLookUpsThatTheCacheAnswers) {
  std::string root = "shop NS dns.y |";
  for (int zone = 0; zone < 7; ++zone) {
    const std::string address = fmt::format("4.0.0.{}", zone + 1);
    root += fmt::format("s{0} NS ns.s{0} | ns.s{0} A {1} |", zone, address) +
            repeated(12, fmt::format("s{} NS n{{}}.s{}.y", zone, zone));
    net.serve(address, fmt::format("s{}", zone),
              zone < 6 ? fmt::format("go CNAME go.s{}.", zone + 1) : "go CNAME www.shop.");
    delay(address, 900ms);
  }
  serve_root(root);
  net.serve("3.0.0.1", "y", "dns A 5.0.0.1");
  net.serve("5.0.0.1", "shop", "www A 9.0.0.1");
  for (int number = 0; number < 7 * 12; ++number) {
    for (const char* type : {"A", "AAAA"}) ask(fmt::format("n{}.s{}.y {}", number % 12, number / 12, type));
  }
  EXPECT_THAT(ask("go.s0 A"), HasSubstr("past the limit on server look-ups"));
  EXPECT_EQ(ask("www.shop A"), "www.shop A 9.0.0.1");
}

TEST_F(Spending, OnlyTwoOfAZonesAddressesAreAskedWithRd) {
  const Texts addresses{"4.0.0.1", "4.0.0.2", "4.0.0.3", "4.0.0.4", "4.0.0.5"};
  delegate("s", addresses);
  std::set<std::string> asked_with_rd;
  for (const std::string& address : addresses) {
    net.quirk(address, [&, address](Call& call) {
      if (call.query.header.recursion_desired) asked_with_rd.insert(address);
      call.clear(Rcode::refused);
      call.reply.header.authoritative = false;
      call.reply.header.recursion_available = true;
    });
  }
  EXPECT_THAT(ask("h.s A"), HasSubstr("REFUSED"));
  EXPECT_THAT(asked_with_rd, SizeIs(limits::resolvers_asked));
}

TEST_F(Spending, AZoneDelegatedToAStrangerDoesNotGetItHeldForItsOwn) {
  serve_root("evil NS ns.evil | ns.evil A 2.0.0.1");
  net.serve("2.0.0.1", "z", "* A 9.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) { call.is_dropped = !call.question().name.is_within(name("z")); });
  start_many(1000, "h{}.evil A", 10ms);
  EXPECT_THAT(results.back(), HasSubstr("is held"));
  EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.1");
}

TEST_F(Spending, AZoneThatGoesDarkDoesNotGetAForwarderHeld) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("5.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.serve("5.0.0.1", ".", "* A 9.0.0.1");
  ask("h.evil A");
  net.quirk("5.0.0.1", [](Call& call) { call.is_dropped = call.question().name.is_within(name("evil")); });
  start_many(600, "h{}.evil A", 10ms);
  EXPECT_EQ(ask("h.z A"), "h.z A 9.0.0.1");
}

TEST_F(Spending, RequestsForOneSlowNameMakeNoOtherStale) {
  policy.serve_stale = true;
  net.serve("2.0.0.1", "z", "h 1 A 9.0.0.1");
  net.serve("3.0.0.1", "y", "h 1 A 9.0.0.2");
  for (const char* asked : {"h.z A", "h.y A"}) ask(asked);
  net.runtime.advance(2s);
  silence("2.0.0.1");
  net.serve("3.0.0.1", "y", "h 1 A 9.0.0.3");
  start_many(1100, "h.z A", {});
  EXPECT_EQ(ask("h.y A"), "h.y A 9.0.0.3");
}

using SignedSpending = Signed;

TEST_F(SignedSpending, SpentChecksCostTheNextZoneNeitherItsKeysNorItsName) {
  // Each link has false signatures in front of its true one, so the request's failed checks run out in `z`.
  sign_root("e NS ns.e | ns.e A 4.0.0.1 |" + ds_line("e"));
  net.serve("4.0.0.1", "e", "a CNAME b | b CNAME c | c CNAME h.z.", Signing::sound);
  net.quirk("4.0.0.1", [](Call& call) {
    if (call.question().type != Type::a) return;
    dns::Records& answers = call.reply.answers;
    std::erase_if(answers, [&](const dns::Record& record) { return record.name != call.question().name; });
    for (int copy = 1; copy <= 5; ++copy) {
      dns::Record false_one = answers.back();
      false_one.rdata.back() = static_cast<char>(false_one.rdata.back() ^ copy);
      answers.insert(answers.begin() + 1, false_one);
    }
  });
  EXPECT_EQ(check("ns.z A"), "secure ns.z A 2.0.0.1");
  net.runtime.advance(1min);
  forge("2.0.0.1", [is_first = true](dns::Record& record) mutable {
    if (record.type == Type::a && std::exchange(is_first, false)) record.rdata = ip("6.6.6.6").bytes();
    return true;
  });
  EXPECT_THAT(check("a.e A"), StartsWith("SERVFAIL zone z"));
  net.log.clear();
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  EXPECT_THAT(net.log, ElementsAre("2.0.0.1 h.z A"));
}

}  // namespace rootwalk::test
