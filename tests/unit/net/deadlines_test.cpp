#include "net/deadlines.h"

#include <random>

#include "support/testing.h"

namespace rootwalk::test {
namespace {

struct Waiter final : net::Deadlines::Entry {
  void on_deadline() override { action(); }
  std::function<void()> action;
};

}  // namespace

TEST(Deadlines, PassInOrderUnlessRemoved) {
  std::mt19937 generator(seed_count(1));
  net::Deadlines deadlines;
  std::vector<Waiter> waiters(500);
  std::vector<Duration> expected;
  std::vector<Duration> passed;
  for (size_t index = 0; index < waiters.size(); ++index) {
    const Duration when = 1ms * (generator() % 1000);
    waiters[index].action = [&passed, when] { passed.push_back(when); };
    deadlines.add(waiters[index], Instant(when));
    if (index % 3 != 0 && when <= 700ms) expected.push_back(when);
  }
  for (size_t index = 0; index < waiters.size(); index += 3) deadlines.remove(waiters[index]);
  deadlines.expire(Instant(700ms));
  std::ranges::sort(expected);
  EXPECT_EQ(passed, expected);
  EXPECT_GT(deadlines.earliest(), Instant(700ms));
}

TEST(Deadlines, OneThatIsAddedInThePastDoesNotStarveTheLoop) {
  net::Deadlines deadlines;
  Waiter waiter;
  int calls = 0;
  waiter.action = [&] {
    if (++calls < 5) deadlines.add(waiter, Instant());
  };
  deadlines.add(waiter, Instant());
  deadlines.expire(Instant(1s));
  EXPECT_EQ(calls, 1);
}

}  // namespace rootwalk::test
