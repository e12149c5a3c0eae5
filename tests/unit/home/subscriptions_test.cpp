#include "home/updater.h"
#include "policy/policy_files.h"
#include "support/testing.h"

namespace rootwalk::test {

/// One subscription, whose server has `published` under the ETag `version`.
class Subscribed : public testing::Test {
 protected:
  Subscribed() { restart(); }

  void restart() {
    subscriptions.emplace(folder.path() / "lists", std::bind_front(&Subscribed::serve, this),
                          [this] { return now; });
    subscriptions->configure(configured, "");
  }

  home::Downloaded serve(const home::DownloadRequest& request) {
    fetched_at.push_back(now);
    if (request.held.etag == version) return {std::nullopt};
    request.write(published);
    if (is_down) return Error{"cut off"};
    return std::optional(home::Validators{version});
  }

  std::string update() { return describe(subscriptions->update(subscriptions->due(true).at(0), {})); }

  void run_for(Duration time) {
    for (const WallTime end = now + time; now < end; now += subscriptions->time_to_next()) {
      for (const policy::List& list : subscriptions->due(false)) subscriptions->update(list, {});
    }
  }

  std::string rule_for(std::string_view text) const {
    policy::Blocking blocking = configured;
    subscriptions->amend(blocking);
    const auto match = blocking.filter_for("").match({name(text)});
    return match ? match->rewrite.place : "";
  }

  ScratchFolder folder;
  policy::Blocking configured{policy::PolicyOptions{.block = {"https://l.z/ads"}}.lists()};
  WallTime now{500'000h};
  std::string published = "a.z\nb.z\n/^c/\n";
  std::string version = "1";
  bool is_down = false;
  std::vector<WallTime> fetched_at;
  std::optional<home::Subscriptions> subscriptions;
};

TEST_F(Subscribed, AnUpdateSaysWhatChanged) {
  EXPECT_EQ(update(), "https://l.z/ads: 3 added, 0 removed, now 3 rules");
  EXPECT_EQ(update(), "https://l.z/ads: unchanged, 3 rules");
  std::tie(published, version) = std::pair("/^c/\n||b.z^\nd.z\na.z\n", "2");
  EXPECT_EQ(update(), "https://l.z/ads: 2 added, 1 removed, now 4 rules");
  EXPECT_EQ(rule_for("a.z"), "ads:4");
}

TEST_F(Subscribed, TheLastGoodCopyStaysInForceAlsoOverARestart) {
  update();
  version = "2";
  for (const auto& [body, why] :
       std::vector<std::pair<const char*, const char*>>{{"<html>\nd.z", "an HTML page"},
                                                        {"", "holds no rule"},
                                                        {"Unauthorized", "holds no rule"},
                                                        {"db is down\n <HTML>\n(z)", "an HTML page"},
                                                        {"{\"error\": 5}", "holds no rule"},
                                                        {"\x1f\x8b\nd.z", "compressed"},
                                                        {"d.z\n", "cut off"}}) {
    published = body;
    is_down = published == "d.z\n";
    EXPECT_THAT(update(),
                AllOf(HasSubstr(why), HasSubstr("the last good copy stays in force, with 3 rules")));
    restart();
    EXPECT_THAT(Texts({rule_for("c.z"), rule_for("d.z")}), ElementsAre("ads:3", ""));
  }
}

TEST_F(Subscribed, ItIsFetchedDailyAtNoFixedTimeAndNotAtEachStart) {
  run_for(1h);
  restart();
  run_for(20 * 24h);
  std::set<Duration> gaps;
  for (size_t index = 1; index < fetched_at.size(); ++index) {
    gaps.insert(fetched_at[index] - fetched_at[index - 1]);
  }
  EXPECT_GT(gaps.size(), 10U);
  EXPECT_GE(*gaps.begin(), 23h);
  EXPECT_LE(*gaps.rbegin(), 25h);
}

TEST_F(Subscribed, AServerThatIsDownIsTriedSoonAndThenHourly) {
  is_down = true;
  run_for(5h);
  EXPECT_EQ(fetched_at.at(1) - fetched_at[0], 10s);
  EXPECT_EQ(fetched_at.back() - fetched_at[fetched_at.size() - 2], 1h);
  is_down = false;
  run_for(1h);
  EXPECT_EQ(rule_for("a.z"), "ads:1");
}

TEST_F(Subscribed, AClockThatWasWrongDoesNotEndTheUpdates) {
  run_for(1h);
  now -= 1000h;
  run_for(1h);
  EXPECT_THAT(fetched_at, SizeIs(2));
}

TEST_F(Subscribed, ACopyThatIsLostIsFetchedWithoutItsValidators) {
  update();
  std::filesystem::remove(home::ListCopy(folder.path() / "lists", configured.lists.at(0)).path());
  restart();
  run_for(1s);
  EXPECT_EQ(rule_for("a.z"), "ads:1");
}

}  // namespace rootwalk::test
