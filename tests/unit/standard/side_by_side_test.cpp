#include "base/first_of.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// Several look-ups of one request at once, as a validator or a search for addresses would run them.
class SideBySide : public Standard {
 protected:
  SideBySide() { settings.minimise = false; }
  ~SideBySide() override { net.runtime.stop(); }

  Texts resolve_all(const Texts& questions, size_t queries = 128) {
    Budget budget(queries, net.runtime.now() + 7s);
    resolve::Iterator iterator(core, budget, walk);
    results.resize(questions.size());
    for (size_t index = 0; index < questions.size(); ++index) {
      net.runtime.spawn(
          keep(iterator.complete(resolve::AliasChain(question(questions[index]))), results[index]));
    }
    net.runtime.advance(1min);
    return results;
  }

  static Task<> keep(Task<Outcome> task, std::string& text) {
    const Outcome outcome = co_await task;
    text = text_of(outcome);
  }

  cache::ByteStore store{1 << 20};
  upstream::InFlight in_flight;
  upstream::Sender sender{net.runtime, settings, std::make_shared<upstream::InfraCache>(settings.timeout),
                          &in_flight};
  resolve::Context core{{net.runtime, settings, sender}, {cache::RecordCache(store)}};
  trace::Walk walk;
};

TEST_F(SideBySide, NeedingTheSameServerNameIsNoCycle) {
  serve_root("a NS host.z | b NS host.z");
  net.serve("2.0.0.1", "z", "host A 4.0.0.1");
  for (const char* zone : {"a", "b"}) net.serve("4.0.0.1", zone, "h A 9.0.0.1");
  EXPECT_THAT(resolve_all({"h.a A", "h.b A"}), ElementsAre("h.a A 9.0.0.1", "h.b A 9.0.0.1"));
  EXPECT_THAT(queries_to("2.0.0.1"), ElementsAre("host.z A"));
}

TEST_F(SideBySide, ACycleEnteredFromBothEndsFailsAtOnceForBoth) {
  serve_root("a NS ns.b | b NS ns.a");
  EXPECT_THAT(resolve_all({"h.a A", "h.b A"}), Each(HasSubstr("a delegation cycle")));
}

TEST_F(SideBySide, ANameThatFailedInsideACycleIsFoundOnceTheCycleIsBroken) {
  serve_root("a NS ns.b | b NS ns.a | b NS third.z | c NS ns.a");
  net.serve("2.0.0.1", "z", "third A 4.0.0.1");
  net.serve("4.0.0.1", "b", "ns A 5.0.0.1");
  net.serve("5.0.0.1", "a", "h CNAME h.c. | ns A 6.0.0.1");
  net.serve("6.0.0.1", "c", "h A 9.0.0.1");
  EXPECT_THAT(resolve_all({"h.a A"}), ElementsAre("h.a CNAME h.c., h.c A 9.0.0.1"));
}

TEST_F(SideBySide, TogetherTheySpendNoMoreThanTheBudget) {
  net.serve("2.0.0.1", "z", "* A 9.0.0.1");
  resolve_all({"a.z A", "b.z A", "c.z A", "d.z A"}, 5);
  EXPECT_THAT(net.log, SizeIs(5));
  EXPECT_THAT(results, Contains("SERVFAIL zone z: gave up after 5 queries").Times(3));
}

TEST_F(SideBySide, TheRetryOverTcpIsChargedToo) {
  net.quirk("2.0.0.1", [](Call& call) { call.reply.header.truncated = true; });
  EXPECT_THAT(resolve_all({"h.z A"}, 2), ElementsAre(HasSubstr("and over TCP was not asked")));
  EXPECT_THAT(net.log, SizeIs(2));
}

TEST_F(SideBySide, ACancelledOneSendsNoMoreAndLeavesNoBlame) {
  net.serve("2.0.0.1", "z", "h A 9.0.0.1 | w CNAME h.y.");
  net.serve("3.0.0.1", "y", "h A 9.0.0.2");
  net.quirk("2.0.0.1", [](Call& call) { call.delay = call.question().name == name("h.z") ? 100ms : 1ms; });
  net.quirk("3.0.0.1", [](Call& call) { call.delay = 500ms; });
  Budget budget(128, net.runtime.now() + 7s);
  resolve::Iterator iterator(core, budget, walk);
  EXPECT_EQ(text_of(net.runtime.run(first_of(iterator.complete(resolve::AliasChain(question("w.z A"))),
                                             iterator.complete(resolve::AliasChain(question("h.z A")))))),
            "h.z A 9.0.0.1");
  EXPECT_EQ(walk.hops.back().problem, "was no longer awaited");
  EXPECT_TRUE(walk.hops.back().was_dropped);
  EXPECT_THAT(queries_to("3.0.0.1"), SizeIs(1));
  EXPECT_EQ(sender.infra().score({ip("3.0.0.1"), 53}, {name("y")}, net.runtime.now()).rank,
            upstream::ServerScore::Rank::untimed);
  EXPECT_EQ(text_of(net.runtime.run(iterator.complete(resolve::AliasChain(question("w.z A"))))),
            "w.z CNAME h.y., h.y A 9.0.0.2");
}

}  // namespace rootwalk::test
