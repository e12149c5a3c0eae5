#include <thread>

#include "base/first_of.h"
#include "base/single_flight.h"
#include "net/uv_runtime.h"
#include "support/observed.h"
#include "support/testing.h"

namespace rootwalk::test {

TEST(UvRuntime, ReportsWhatABackgroundTaskThrowsAndGoesOn) {
  net::UvRuntime runtime;
  Observed observed(runtime);
  runtime.loop().set_observer(observed.events);
  runtime.spawn([](Runtime& own) -> Task<> {
    co_await own.sleep(1ms);
    throw std::runtime_error("in a task");
  }(runtime));
  runtime.post([] { throw std::runtime_error("in an action"); });
  EXPECT_TRUE(runtime.run(runtime.sleep(5ms)));
  EXPECT_THAT(observed.errors,
              UnorderedElementsAre("internal error: in a task", "internal error: in an action"));
}

TEST(UvRuntime, CancelsASleepAndSendsNothingForACancelledTask) {
  net::UvRuntime runtime({AddressSet()});
  EXPECT_TRUE(runtime.run(first_of(runtime.sleep(1h), runtime.sleep(1ms))));
  Cancellation cancellation;
  cancellation.request();
  const UdpExchange exchange{{ip("127.0.0.1"), 9}, "query", runtime.now() + 1h};
  EXPECT_EQ(runtime.run(runtime.exchange(exchange).under(cancellation)).error(), NetError::cancelled);
  EXPECT_EQ(runtime.run(runtime.connect(exchange.server, exchange.deadline).under(cancellation)).error(),
            NetError::cancelled);
}

TEST(UvRuntime, StoppingEndsSleepsButNotTheWaitForAnotherThread) {
  net::UvRuntime runtime;
  runtime.loop().interrupt();
  EXPECT_FALSE(runtime.run(runtime.sleep(1h)));
  const Promise<int> promise;
  std::jthread setter;
  runtime.post([&] { setter = std::jthread([promise] { promise.set(7); }); });
  EXPECT_EQ(runtime.run(promise.wait(runtime, runtime.now() + 1h)), 7);
}

TEST(UvRuntime, TheLastFollowerCancelsSharedWorkOnAnotherThread) {
  SingleFlight<bool> flights;
  net::UvRuntime leader;
  net::UvRuntime follower;
  Cancellation leader_leaves;
  Cancellation follower_leaves;
  const auto ask = [&flights](Runtime& runtime) -> Task<> {
    co_await flights.share(runtime, "key", runtime.now() + 1h, runtime.sleep(1h));
  };
  leader.spawn(ask(leader).under(leader_leaves));
  follower.spawn(ask(follower).under(follower_leaves));
  leader_leaves.request();
  std::jthread leader_thread([&] { leader.loop().run(); });
  follower_leaves.request();
  leader_thread.join();  // It would take an hour if the work went on.
  EXPECT_EQ(leader.run(flights.share(leader, "key", leader.now() + 1h, leader.sleep(1ms))), true);
}

TEST(UvRuntime, HasAWallClock) {
  const WallTime before = std::chrono::system_clock::now();
  EXPECT_LT(std::chrono::abs(net::UvRuntime().wall_clock() - before), 1h);
}

}  // namespace rootwalk::test
