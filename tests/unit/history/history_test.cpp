#include "admin/history_commands.h"
#include "admin/request_report.h"
#include "dns/encoder.h"
#include "history/episodes.h"
#include "history/trouble.h"
#include "sharif/service.h"
#include "sharif/walk.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// Requests through a service that records them, and what is then told of them.
class History : public Standard {
 protected:
  ~History() override { net.runtime.stop(); }  // Before the service is gone.
  History() {
    net.serve("2.0.0.1", "z",
              "@ NS ns | ns A 2.0.0.1 | h A 9.0.0.1 | w CNAME h | * A 9.0.0.3 | a.e A 9.0.0.4");
    net.serve("3.0.0.1", "y", "@ NS ns | ns A 3.0.0.1 | h A 9.0.0.2");
    events_.emplace(net.runtime, observe::Outputs{.log = no_log_, .recorder = &recorders.add(256 << 10)});
  }

  void use_sharif() {
    is_sharif_ = true;
    service_ = std::make_unique<sharif::SharifService>(recording_context(), sharif_settings_);
  }

  void send(std::string_view text, std::string_view client = "127.0.0.1") {
    if (!service_) {
      service_ = std::make_unique<standard::Pipeline>(recording_context(),
                                                      state.emplace(standard::Rules(settings), policy));
    }
    const Bytes wire = dns::encode({.header = {.recursion_desired = true}, .questions = {question(text)}});
    Bytes reply;
    if (PendingReply work = service_->handle({wire, {ip(client), 1}}, reply)) {
      net.runtime.run(std::move(*work));
    }
    net.runtime.advance(1ms);
  }

  /// For each episode: how many, the result, where it came from, and the last server of its walk.
  Texts why(std::string_view asked, size_t count = 9) const {
    const history::PastRequests requests(recorders, nullptr, nullptr);
    const history::WalkSnapshot walks(recorders);
    Texts told;
    for (const history::Episode& episode :
         history::find_episodes(requests, {.name = name(asked)}, count).shown) {
      const admin::RequestReport report(episode.request, walks, is_sharif_);
      const std::vector<trace::Hop>& hops = report.walk_report().hops;
      told.push_back(fmt::format("{} {}: {} [{}]", episode.count, to_string(episode.request.head.result),
                                 report.origin("below"), hops.empty() ? "" : hops.back().server));
    }
    return told;
  }

  Texts trouble() const {
    Texts told;
    for (const history::Trouble& each :
         history::find_trouble(history::WalkSnapshot(recorders, net.runtime.now() - history::trouble_span),
                               recorders.failing_zones().list(net.runtime.now()))) {
      told.push_back(fmt::format("{} {}: {}", each.zone.to_string(),
                                 each.server.empty() ? "itself" : each.server, each.reason));
    }
    return told;
  }

  void revive(std::string_view address) {
    net.quirk(address, [](Call&) {});
  }

  history::Recorders recorders{7};

 private:
  observe::ServiceContext recording_context() { return {net.runtime, allowed_, events_.value()}; }

  bool is_sharif_ = false;
  observe::ServiceLog no_log_;
  AddressSet allowed_ = AddressSet::loopback();
  Settings sharif_settings_ = sharif::settings_for(ip("1.0.0.1"), 53, 800ms);
  std::optional<observe::EventSink> events_;
  std::unique_ptr<Service> service_;
};

TEST_F(History, HitsPointToTheWalkThatFilledTheCache) {
  send("h.z A");
  net.runtime.advance(40s);
  for (int hit = 0; hit < 3; ++hit) {
    send("H.z A");
    send("h.z AAAA");
  }
  EXPECT_THAT(
      why("h.z"),
      ElementsAre("1 answered: It waited for the walk below. [2.0.0.1]",
                  "1 nodata: It waited for the walk below. [2.0.0.1]",
                  "3 answered: From the cache, which the walk below had filled 40 s before. [2.0.0.1]",
                  StartsWith("2 nodata: From the cache, which the walk below had filled")));
}

TEST_F(History, AHitPointsToTheWalkOfAnotherQuestionThatBroughtItsData) {
  net.serve("2.0.0.1", "z", "w CNAME h.y. | h A 9.0.0.1");
  net.serve("3.0.0.1", "y", "h A 9.0.0.3");
  send("w.z A");
  send("h.z A");
  send("h.y A");
  EXPECT_THAT(why("h.y"),
              ElementsAre(AllOf(HasSubstr("the walk below (for w.z A) had filled"), HasSubstr("3.0.0.1]"))));
}

TEST_F(History, AHitPointsToTheRefreshThatNobodyWaitedFor) {
  send("h.z A");
  send("h.z A");
  net.runtime.advance(280s);
  send("h.z A");
  net.runtime.advance(30s);
  send("h.z A");
  EXPECT_THAT(why("h.z"), ElementsAre(HasSubstr("It waited"),
                                      AllOf(StartsWith("2 answered"), HasSubstr("filled 4 min before")),
                                      AllOf(StartsWith("1 answered"), HasSubstr("filled 30 s before"))));
}

TEST_F(History, AHitDoesNotPointToAnOlderWalkThatHasOutlastedItsOwn) {
  delay("2.0.0.1", 600ms);
  send("h.z A");
  revive("2.0.0.1");
  net.runtime.advance(400s);
  send("h.z A");
  for (int number = 0; number < 500; ++number) send(fmt::format("n{}.z A", number));
  send("h.z A");
  EXPECT_THAT(why("h.z"), ElementsAre("1 answered: It waited for the walk below. [2.0.0.1]",
                                      "1 answered: Servers were asked, but that walk is no longer held. []",
                                      testing::EndsWith("No walk that put it there is held. []")));
}

TEST_F(History, AFailureOutlastsAnyNumberOfAnswersRefusalsAndItsOwnRepeats) {
  silence("3.0.0.1");
  send("h.y A");
  for (int number = 0; number < 1500; ++number) {
    send("h.y A");
    send("h.y A", "192.0.2.1");
    send(fmt::format("n{}.z A", number % 500));
  }
  EXPECT_THAT(why("n0.z"), Each(HasSubstr("From the cache")));
  EXPECT_EQ(why("h.y", 1000).front(), "1 failed: It waited for the walk below. [3.0.0.1]");
}

TEST_F(History, AHeldFailurePointsToTheWalkThatFailedAndIsToldAfterARecovery) {
  silence("3.0.0.1");
  send("h.y A");
  send("h.y A");
  send("h.y A");
  revive("3.0.0.1");
  for (int round = 0; round < 4; ++round) {
    net.runtime.advance(400s);
    send("h.y A");
  }
  EXPECT_THAT(why("h.y", 1),
              ElementsAre(AllOf(StartsWith("2 failed: No server was asked: the walk below had failed"),
                                HasSubstr("[3.0.0.1]")),
                          StartsWith("1 answered")));
}

TEST_F(History, NewNamesInAZoneWithoutAddressesPointToTheFirstFailureAndDoNotPushItOut) {
  serve_root("bare NS ns.bare | lost NS ns.nowhere");
  for (const std::string zone : {"bare", "lost"}) {
    for (int number = 0; number < 500; ++number) send(fmt::format("n{}.{} A", number, zone));
    EXPECT_THAT(why("n0." + zone), ElementsAre("1 failed: It waited for the walk below. [1.0.0.1]"));
    EXPECT_THAT(why("n499." + zone),
                ElementsAre(HasSubstr("the walk below (for n0." + zone + " A) had failed")));
  }
}

TEST_F(History, AReplyThatCannotBeReadIsNotToldAsADenial) {
  const trace::Hop hop{.reply = dns::Message{.damage = dns::Damage::answers},
                       .problem = "sent a malformed reply"};
  EXPECT_EQ(trace::summarise(hop), "the server sent a malformed reply");
}

TEST_F(History, AStaleAnswerPointsToTheWalkThatWentOnWithoutIt) {
  policy.serve_stale = true;
  send("h.y A");
  net.runtime.advance(400s);
  silence("3.0.0.1");
  send("h.y A");
  net.runtime.advance(20s);
  EXPECT_EQ(why("h.y").back(),
            "1 stale: It stopped waiting for the walk below, which failed later. [3.0.0.1]");
}

TEST_F(History, TroubleIsWhatDidBadlyTheLastTime) {
  send("h.z A");
  EXPECT_THAT(trouble(), IsEmpty());
  delay("2.0.0.1", 600ms);
  send("slow.z A");
  net.quirk("3.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  send("h.y A");
  EXPECT_THAT(trouble(),
              ElementsAre("y itself: zone y: ns.y at 3.0.0.1 answered REFUSED", "y 3.0.0.1: answered REFUSED",
                          StartsWith("z itself: took 600 ms: 600 ms waiting for 2.0.0.1"),
                          "z 2.0.0.1: replied after 600 ms"));
  revive("3.0.0.1");
  net.runtime.advance(1min);
  send("h.y A");
  EXPECT_THAT(trouble(), Each(StartsWith("z ")));
  net.runtime.advance(history::trouble_span);
  EXPECT_THAT(trouble(), IsEmpty());
}

TEST_F(History, TheSlowZoneIsTheOneWhoseServerTookTheTime) {
  net.serve("2.0.0.1", "z", "@ NS ns | ns A 2.0.0.1 | away CNAME h.y.");
  delay("2.0.0.1", 600ms);
  send("away.z A");
  EXPECT_THAT(trouble(), ElementsAre(StartsWith("z itself: took"), StartsWith("z 2.0.0.1")));
}

TEST_F(History, AServerThatTruncatesAndIsSilentOverTcpIsFailing) {
  net.quirk("3.0.0.1", [](Call& call) {
    call.reply.header.truncated = true;
    call.is_dropped = call.transport == Transport::tcp;
  });
  send("h.y A");
  EXPECT_THAT(trouble(), Contains(StartsWith("y 3.0.0.1")));
}

TEST_F(History, AFailureThatOutlastsTheWalkThatShowedItsEndIsNoTrouble) {
  net.quirk("3.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  send("h.y A");
  revive("3.0.0.1");
  net.runtime.advance(1min);
  send("h.y A");
  for (int number = 0; number < 500; ++number) send(fmt::format("n{}.z A", number));
  EXPECT_THAT(why("h.y").front(), HasSubstr("failed: It waited for the walk below"));
  EXPECT_THAT(trouble(), IsEmpty());
}

TEST_F(History, AZoneStaysFailingUntilItWorksWhateverPushesItsWalkOut) {
  net.quirk("3.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  send("h.y A");
  for (int number = 0; number < 500; ++number) send(fmt::format("n{}.z A", number));
  net.runtime.advance(1h);
  EXPECT_THAT(trouble(), ElementsAre("y itself: zone y: ns.y at 3.0.0.1 answered REFUSED"));
  revive("3.0.0.1");
  send("h.y A");
  EXPECT_THAT(trouble(), IsEmpty());
}

TEST_F(History, AFailingZoneIsForgottenADayAfterTheLastRequestForIt) {
  net.quirk("3.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  send("h.y A");
  net.runtime.advance(3s);
  send("h.y A");
  net.runtime.advance(history::FailingZones::memory_span - 1s);
  EXPECT_THAT(trouble(), ElementsAre(StartsWith("y itself")));
  net.runtime.advance(2s);
  EXPECT_THAT(trouble(), IsEmpty());
}

TEST_F(History, TheFailingZonesThatWereSeenLastAreKept) {
  history::FailingZones zones;
  const Instant start = net.runtime.now();
  for (size_t number = 0; number <= history::FailingZones::max_zones; ++number) {
    zones.note_walk(
        {.ended_at = start + number * 1ms, .zone = name(fmt::format("z{}", number)), .blames_zone = true},
        {});
  }
  const auto kept = zones.list(start);
  EXPECT_THAT(kept, SizeIs(history::FailingZones::max_zones));
  EXPECT_EQ(std::ranges::count(kept, name("z0"), &history::FailingZones::Entry::zone), 0);
}

TEST_F(History, ASharifRefusalIsAFailureButBlamesAZoneOnlyIfItsServersFailed) {
  use_sharif();
  send("none.y A");
  EXPECT_THAT(why("none.y"), ElementsAre("1 failed: It waited for the walk below. [3.0.0.1]"));
  EXPECT_THAT(trouble(), IsEmpty());
  silence("3.0.0.1");
  send("h.y A");
  EXPECT_THAT(trouble(), ElementsAre(StartsWith("y itself: no server is left"), "y 3.0.0.1: timed out"));
}

TEST_F(History, AReaderWhoFallsBehindIsToldHowManyItLost) {
  send("h.z A");
  const history::Cursor start = history::end_of(recorders);
  for (int count = 0; count < 2000; ++count) send("h.z A");
  const history::RequestSnapshot behind(recorders, start);
  EXPECT_GT(behind.lost(), 0U);
  EXPECT_EQ(behind.lost() + behind.size(), 2000U);
  send("h.y A");
  const history::RequestSnapshot next(recorders, behind.end());
  EXPECT_EQ(std::pair(next.size(), next.lost()), (std::pair<size_t, uint64_t>(1, 0)));
}

TEST_F(History, SaysWhenSpeculationHadAnAnswerReady) {
  net.serve("3.0.0.1", "y", "js 60 A 9.0.0.2 | img 60 CNAME h.z. | unused 60 A 9.0.0.2");
  delay("3.0.0.1", 50ms);
  for (int host = 0; host < 20; ++host) send(fmt::format("earn{}.z A", host));
  net.runtime.advance(1min);
  for (const char* asked : {"page.z A", "js.y A", "img.y A", "unused.y A"}) send(asked);
  net.runtime.advance(70s);
  send("page.z A");
  net.runtime.advance(3s);
  for (const char* asked : {"js.y A", "js.y A", "img.y A"}) send(asked);

  const std::string ready = "1 answered: It was ready because the speculative walk below had renewed it";
  EXPECT_THAT(why("js.y"),
              ElementsAre(HasSubstr("It waited for the walk"), StartsWith(ready), StartsWith(ready)));
  EXPECT_THAT(why("img.y").back(), HasSubstr("It was ready because"));
  admin::ControlRequest request{.name = name("unused.y")};
  EXPECT_THAT(admin::tell_why({recorders}, request, net.runtime),
              HasSubstr("It also holds 1 speculative walk for that name, which no client had asked for."));
  request = {.name = name("js.y"), .form = admin::ControlRequest::Form::json};
  EXPECT_THAT(admin::tell_why({recorders}, request, net.runtime),
              AllOf(HasSubstr("\"speculative\": true"), HasSubstr("\"used_speculation\": true"),
                    HasSubstr("\"speculative_walks\": 1")));
}

}  // namespace rootwalk::test
