#include "prefetch/predictor.h"

#include <fmt/format.h>

#include "prefetch/throttle.h"
#include "support/testing.h"
#include "support/values.h"

namespace rootwalk::test {

class Predictions : public testing::Test {
 protected:
  using Chances = std::map<std::string, double>;

  /// What is expected within this visit, and not with every page.
  Chances ask(const std::string& client, const std::string& host) {
    Chances chances;
    for (const auto& each : predictor.note_request(ip(client), question(host + " A"), now)) {
      if (each.basis == prefetch::Prediction::Basis::any_page) continue;
      chances.emplace(each.question.name.to_string(), each.chance);
    }
    return chances;
  }

  Chances visit(const std::string& client, const Texts& hosts) {
    now += 1min;
    Chances at_first = ask(client, hosts.front());
    for (const std::string& host : std::span(hosts).subspan(1)) ask(client, host);
    return at_first;
  }

  prefetch::Predictor predictor;
  Instant now;
};

TEST_F(Predictions, FollowHowOftenAndHowLatelyANameCame) {
  for (int turn = 0; turn < 10; ++turn) visit("10.0.0.1", {"page", "old", "always"});
  for (int turn = 0; turn < 40; ++turn) visit("10.0.0.1", {"page", "always", turn % 2 == 0 ? "even" : "odd"});
  Chances chances = visit("10.0.0.1", {"page"});
  EXPECT_GT(chances["always"], 0.95);
  EXPECT_NEAR(chances["even"], 0.5, 0.05);
  EXPECT_LT(chances["old"], 0.02);
}

TEST_F(Predictions, APauseEndsAVisitButAWaitForUsDoesNot) {
  ask("10.0.0.1", "page");
  now += 3s;
  predictor.note_reply(ip("10.0.0.1"), now);
  now += 1s;
  ask("10.0.0.1", "script");
  ask("10.0.0.2", "elsewhere");
  now += 2s;
  ask("10.0.0.1", "later");
  EXPECT_THAT(visit("10.0.0.1", {"page"}), ElementsAre(testing::Key("script")));
}

TEST_F(Predictions, AKnownPageIsNoticedRightAfterAnotherRequest) {
  visit("10.0.0.1", {"page", "script"});
  visit("10.0.0.1", {"poll"});
  EXPECT_THAT(ask("10.0.0.1", "page"), ElementsAre(testing::Key("script")));
}

TEST_F(Predictions, AnotherClientIsBelievedForOneVisitAndFewNames) {
  Texts hosts{"bank"};
  for (int host = 0; host < 100; ++host) hosts.push_back(fmt::format("spy{}", host));
  visit("10.0.0.2", hosts);
  EXPECT_THAT(visit("10.0.0.1", {"bank"}), SizeIs(48));
  EXPECT_THAT(visit("10.0.0.1", {"bank"}), IsEmpty());
}

TEST_F(Predictions, ANameThatCameOnceFadesWithinTenVisitsOrAWeek) {
  visit("10.0.0.1", {"page", "once"});
  for (int turn = 0; turn < 8; ++turn) EXPECT_THAT(visit("10.0.0.1", {"page"}), SizeIs(1));
  for (int turn = 0; turn < 2; ++turn) visit("10.0.0.1", {"page"});
  EXPECT_THAT(visit("10.0.0.1", {"page"}), IsEmpty());

  visit("10.0.0.1", {"other", "once"});
  now += 6 * 24h;
  EXPECT_THAT(visit("10.0.0.1", {"other"}), SizeIs(1));
  now += 24h;
  EXPECT_THAT(visit("10.0.0.1", {"other"}), IsEmpty());
}

TEST_F(Predictions, NoClientSpoilsOrPushesOutWhatAnotherHasTaught) {
  visit("10.0.0.1", {"page", "script", "image"});
  for (int turn = 0; turn < 1200; ++turn) {
    Texts hosts{turn % 10 == 0 ? "page" : fmt::format("p{}", turn)};
    for (int host = 0; host < 60; ++host) hosts.push_back(fmt::format("{:x<60}.{}", host, turn));
    visit("10.0.0.2", hosts);
  }
  for (int forged = 0; forged < 1000; ++forged) {
    visit(fmt::format("10.1.{}.{}", forged / 256, forged % 256), {"page", "junk"});
  }
  EXPECT_THAT(predictor.footprint(),
              AllOf(testing::Gt(7U << 20), testing::Le(prefetch::Predictor::most_bytes)));
  EXPECT_GT(visit("10.0.0.1", {"page"})["script"], 0.7);
}

TEST(Throttle, AFloodFromOneClientLeavesRoomForOthersAndOneFromManyIsBounded) {
  prefetch::Throttle throttle;
  size_t admitted = 0;
  for (int turn = 0; turn < 100'000; ++turn) admitted += throttle.admit(ip("10.0.0.1"), Instant()) ? 1 : 0;
  EXPECT_EQ(admitted, prefetch::Throttle::requests_a_second);
  EXPECT_TRUE(throttle.admit(ip("10.0.0.2"), Instant()));

  admitted = 0;
  for (int turn = 0; turn < 50'000; ++turn) {
    admitted += throttle.admit(ip(fmt::format("10.1.{}.{}", turn / 256, turn % 256)), Instant() + 1s) ? 1 : 0;
  }
  EXPECT_EQ(admitted, prefetch::Throttle::steps_a_second);
}

}  // namespace rootwalk::test
