#include "home/query_log.h"

#include <fmt/format.h>

#include "base/text_file.h"
#include "home/top.h"
#include "observe/service_log.h"
#include "support/testing.h"

namespace rootwalk::test {

class QueryLog : public testing::Test {
 protected:
  QueryLog() { restart(); }

  void restart() {
    log.reset();
    recorder = &recorders.emplace(++starts).add(history::Recorder::min_size);
    pending = &log.emplace(file, limits, no_log.home()).add_worker();
  }

  void ask(const std::string& text, std::string_view client = "10.0.0.1", std::string_view rule = "") {
    const dns::Name asked = name(text);
    now += 1us;
    history::RequestRecord request{
        .head = {.ended_at = Instant(now.time_since_epoch()),
                 .date = now,
                 .client = {ip(client), 9},
                 .result = rule.empty() ? trace::ResultKind::answered : trace::ResultKind::blocked,
                 .source = AnswerSource::cache},
        .name = asked.wire(),
        .rule = rule};
    recorder->add(request);
    pending->add(request);
  }

  void write() { log->write(now, devices); }
  history::PastRequests past() const { return {*recorders, &*log, devices}; }

  Texts names(const history::RequestFilter& filter = {}) const {
    Texts found;
    const Result<Done> read = past().for_each(filter, [&](const history::RequestRecord& each) {
      found.push_back(each.question().value().name.to_string());
      return true;
    });
    EXPECT_TRUE(read);
    return found;
  }

  Texts top(size_t ranking) const {
    const home::Top ranked = *home::rank(past(), {}, 2);
    Texts places;
    for (const home::Top::Place& place : ranked.rankings.at(ranking)) {
      places.push_back(fmt::format("{} {} {}", place.subject, place.requests, place.remark));
    }
    return places;
  }

  ScratchFolder folder;
  std::filesystem::path file = folder.path() / "log";
  home::RequestTable::Limits limits{7 * 24h, 64 << 20};
  WallTime now{500'000h};
  history::SharedDeviceNames devices;
  observe::ServiceLog no_log;
  uint32_t starts = 0;
  std::optional<history::Recorders> recorders;
  history::Recorder* recorder = nullptr;
  std::optional<home::QueryLog> log;
  home::PendingRows* pending = nullptr;
};

TEST_F(QueryLog, EachRequestIsToldOnceWhereverItIs) {
  ask("a.z");
  write();
  restart();
  ask("b.z");
  write();
  ask("c.z");
  EXPECT_THAT(names(), ElementsAre("c.z", "b.z", "a.z"));
  EXPECT_EQ(past().size(), 3U);
  EXPECT_THAT(names({.before = now}), ElementsAre("b.z", "a.z"));
}

TEST_F(QueryLog, ARowKeepsTheDeviceThatHadTheAddressThen) {
  devices = std::make_shared<std::map<IpAddress, std::string>>(
      std::map<IpAddress, std::string>{{ip("10.0.0.2"), "'); drop--"}});
  ask("a.z", "10.0.0.2", "list:1");
  ask("b.z", "10.0.0.20");
  ask("B.z", "10.0.0.20");
  write();
  devices.reset();
  restart();
  EXPECT_THAT(top(0), ElementsAre("b.z 2 ", "a.z 1 "));
  EXPECT_THAT(top(1), ElementsAre("10.0.0.20 2 ", "10.0.0.2 1 '); drop--"));
  EXPECT_THAT(top(2), ElementsAre("a.z 1 list:1"));
  for (const char* search : {"10.0.0.2", "drop", "a.z."}) {
    EXPECT_THAT(names({.text = search}), ElementsAre("a.z"));
  }
  EXPECT_THAT(names({.results = {"blocked"}}), ElementsAre("a.z"));
}

TEST_F(QueryLog, AFloodOfRepeatsTakesFewRowsAndIsCountedExactly) {
  for (int number = 0; number < 30'000; ++number) ask(number % 3 == 0 ? "a.z" : "b.z");
  write();
  EXPECT_THAT(names(), SizeIs(home::PendingRows::folds_from + 2));
  EXPECT_THAT(top(0), ElementsAre("b.z 20000 ", "a.z 10000 "));
}

TEST_F(QueryLog, WhatFindsNoRoomOnItsWayIsCounted) {
  for (int number = 0; number < 10'000; ++number) {
    ask(fmt::format("n{}.z", number), "10.0.0.1", std::string(2000, 'r'));
  }
  write();
  EXPECT_GT(log->lost(), 0U);
  EXPECT_EQ(log->lost() + log->size(), 10'000U);
}

TEST_F(QueryLog, OldRowsGoAndLeaveNothingInTheFile) {
  ask("secret.z");
  write();
  now += 6 * 24h;
  ask("b.z");
  write();
  EXPECT_THAT(names(), SizeIs(2));
  now += 24h;
  write();
  EXPECT_THAT(names(), ElementsAre("b.z"));
  restart();
  EXPECT_EQ(log->size(), 1U);
  EXPECT_THAT(*read_file(file), Not(HasSubstr("secret")));
}

TEST_F(QueryLog, ItKeepsToItsSizeByDroppingTheOldest) {
  limits.size = 1 << 20;
  restart();
  for (int number = 0; number < 30'000; ++number) {
    ask(fmt::format("n{}.z", number));
    if (number % 3000 == 2999) write();
  }
  size_t bytes = 0;
  for (const std::string& each : folder.list()) bytes += std::filesystem::file_size(folder.path() / each);
  EXPECT_THAT(bytes, AllOf(testing::Gt(limits.size / 2), testing::Le(limits.size)));
  const Texts held = names();
  EXPECT_EQ(std::pair(held.front(), held.size()), std::pair(std::string("n29999.z"), log->size()));
}

TEST_F(QueryLog, AWipeTakesWhatIsWrittenAndWhatIsOnItsWay) {
  ask("a.z");
  write();
  ask("b.z");
  log->wipe();
  ask("c.z");
  write();
  EXPECT_THAT(names(), ElementsAre("c.z"));
}

TEST_F(QueryLog, AFileThatIsDeletedUnderItBeginsAgain) {
  ask("a.z");
  write();
  std::filesystem::remove(file);
  ask("b.z");
  write();
  restart();
  EXPECT_THAT(names(), ElementsAre("b.z"));
}

TEST_F(QueryLog, ADamagedFileIsSetAsideAndALaterOneLeftAlone) {
  log.reset();
  folder.write("log", std::string(5000, 'x'));
  restart();
  ask("a.z");
  write();
  EXPECT_EQ(std::pair(log->size(), std::filesystem::file_size(file.string() + ".damaged")),
            std::pair(size_t{1}, uintmax_t{5000}));
  home::Database(file, home::Database::Access::write).execute("PRAGMA user_version = 2");
  EXPECT_THROW(restart(), std::runtime_error);
  EXPECT_EQ(home::Database(file, home::Database::Access::write).number("SELECT count(*) FROM requests"), 1);
}

}  // namespace rootwalk::test
