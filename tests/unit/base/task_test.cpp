#include "base/first_of.h"
#include "base/single_flight.h"
#include "support/fake_runtime.h"
#include "support/testing.h"

namespace rootwalk::test {

class Tasks : public testing::Test {
 protected:
  using Word = Result<std::string>;

  ~Tasks() override { runtime.stop(); }

  /// Gives `word` after `delay`: as an error if it starts with "no", and as an exception if it is "throw".
  Task<Word> say(std::string word, Duration delay) {
    notes.push_back("start " + word);
    const bool slept = co_await runtime.sleep(delay);
    if (!slept) {
      notes.push_back("cancelled " + word);
      co_return Error{"cancelled"};
    }
    if (word == "throw") throw std::runtime_error("thrown");
    if (word.starts_with("no")) co_return Error{word};
    co_return word;
  }

  static Task<std::string> text_of(Task<Word> task) {
    try {
      const Word word = co_await task;
      co_return word ? *word : word.error().message;
    } catch (const std::runtime_error& error) {
      co_return error.what();
    }
  }

  std::string run(Task<Word> task) { return runtime.run(text_of(std::move(task))); }
  Duration elapsed() const { return runtime.now() - start; }

  FakeRuntime runtime;
  Instant start = runtime.now();
  Texts notes;
};

TEST_F(Tasks, CancellingEndsTheWaitInProgressAndEveryLaterOne) {
  Cancellation cancellation;
  runtime.after(1s, [&] { cancellation.request(); });
  EXPECT_EQ(runtime.run(text_of(say("a", 5s)).under(cancellation)), "cancelled");
  EXPECT_EQ(runtime.run(text_of(say("b", 5s)).under(cancellation)), "cancelled");
  EXPECT_EQ(elapsed(), 1s);
}

TEST_F(Tasks, FirstOfGivesTheFirstSuccessAndJoinsTheLosers) {
  EXPECT_EQ(run(first_of(say("slow", 3s), say("no", 1s), say("fast", 2s))), "fast");
  EXPECT_EQ(elapsed(), 2s);
  EXPECT_THAT(notes, ElementsAre("start slow", "start no", "start fast", "cancelled slow"));
}

TEST_F(Tasks, FirstOfGivesTheLastFailureIfNoneSucceeds) {
  EXPECT_EQ(run(first_of(say("no, late", 2s), say("no, early", 1s))), "no, late");
}

TEST_F(Tasks, FirstOfStartsNothingAfterAnImmediateSuccess) {
  const auto at_once = []() -> Task<Word> { co_return std::string("now"); };
  EXPECT_EQ(run(first_of(at_once(), say("never", 1s))), "now");
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(Tasks, FirstOfAwaitsALoserThatIsSlowToEnd) {
  Cancellation never;
  const auto stubborn = [](Task<Word> inner) -> Task<Word> { co_return co_await inner; };
  EXPECT_EQ(run(first_of(stubborn(say("late", 3s).under(never)), say("early", 1s))), "early");
  EXPECT_EQ(elapsed(), 3s);
}

TEST_F(Tasks, FirstOfThrowsOnOnlyAfterTheOthersHaveEnded) {
  EXPECT_EQ(run(first_of(say("slow", 3s), say("throw", 1s))), "thrown");
  EXPECT_EQ(notes.back(), "cancelled slow");
}

TEST_F(Tasks, CancellingReachesNestedBranches) {
  EXPECT_EQ(run(first_of(first_of(say("a", 5s), say("b", 6s)), say("c", 1s))), "c");
  EXPECT_THAT(notes, AllOf(Contains("cancelled a"), Contains("cancelled b")));
  Cancellation beforehand;
  beforehand.request();
  EXPECT_EQ(run(first_of(say("d", 1s), say("e", 1s)).under(beforehand)), "cancelled");
  EXPECT_EQ(elapsed(), 1s);
}

TEST_F(Tasks, APromiseIsAwaitedUntilItsDeadlineAndCanBeAwaitedAgain) {
  const Promise<int> promise;
  runtime.after(3s, [promise] { promise.set(7); });
  EXPECT_EQ(runtime.run(promise.wait(runtime, start + 2s)), std::nullopt);
  EXPECT_EQ(elapsed(), 2s);
  EXPECT_EQ(runtime.run(promise.wait(runtime, start + 9s)), 7);
  EXPECT_EQ(elapsed(), 3s);
}

TEST_F(Tasks, CancellingEndsTheWaitForAPromise) {
  const Promise<int> promise;
  Cancellation cancellation;
  runtime.after(1s, [&] { cancellation.request(); });
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(runtime.run(promise.wait(runtime, start + 9s).under(cancellation)), std::nullopt);
  }
  EXPECT_EQ(elapsed(), 1s);
}

TEST(Promise, CanBeSetAfterItsWaiterAndRuntimeAreGone) {
  const Promise<int> promise;
  {
    const auto runtime = std::make_unique<FakeRuntime>();
    EXPECT_EQ(runtime->run(promise.wait(*runtime, runtime->now() + 1s)), std::nullopt);
  }
  promise.set(7);
  EXPECT_EQ(promise.take(), 7);
}

class Flights : public Tasks {
 protected:
  ~Flights() override { runtime.stop(); }

  /// At time `at`, a caller asks for work that takes `takes`, and waits for at most `patience`.
  void ask(const std::string& caller, Duration at, Duration patience, Duration takes) {
    runtime.after(at, [=, this] { runtime.spawn(note_result(caller, patience, takes)); });
  }

  Task<Word> share(std::string caller, Duration patience, Duration takes) {
    auto word = co_await flights.share(runtime, "key", runtime.now() + patience, say(caller, takes));
    if (!word) co_return Error{"nothing"};
    co_return std::move(*word);
  }

  Task<> note_result(std::string caller, Duration patience, Duration takes) {
    const std::string text = co_await text_of(share(caller, patience, takes));
    notes.push_back(caller + " got " + text + " at " + std::to_string(elapsed() / 1s));
  }

  Texts play() {
    runtime.advance(1h);
    return notes;
  }

  SingleFlight<Word> flights;
};

TEST_F(Flights, AFollowerOutlastsItsLeader) {
  ask("a", 0s, 3s, 4s);
  ask("b", 2s, 3s, 4s);
  EXPECT_THAT(play(), ElementsAre("start a", "a got nothing at 3", "b got a at 4"));
}

TEST_F(Flights, AFollowerGivesUpBeforeItsLeader) {
  ask("a", 0s, 9s, 4s);
  ask("b", 1s, 1s, 4s);
  EXPECT_THAT(play(), ElementsAre("start a", "b got nothing at 2", "a got a at 4"));
}

TEST_F(Flights, OverdueWorkTakesNoMoreFollowersAndEndsWithTheLast) {
  ask("a", 0s, 3s, 99s);
  ask("b", 2s, 4s, 99s);
  ask("c", 4s, 3s, 1s);
  EXPECT_THAT(play(), ElementsAre("start a", "a got nothing at 3", "start c", "c got c at 5", "cancelled a",
                                  "b got cancelled at 6"));
}

TEST_F(Flights, EveryCallerHearsAnException) {
  ask("throw", 0s, 9s, 2s);
  ask("b", 1s, 9s, 2s);
  EXPECT_THAT(play(), ElementsAre("start throw", "throw got thrown at 2", "b got thrown at 2"));
}

}  // namespace rootwalk::test
