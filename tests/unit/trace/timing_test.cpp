#include "trace/timing.h"

#include "support/testing.h"

namespace rootwalk::test {
namespace {

trace::Hop timed_hop(std::string server, Duration start, Duration length, bool got_reply) {
  trace::Hop hop{.server = std::move(server), .sent_after = start};
  (got_reply ? hop.rtt : hop.waited_in_vain) = length;
  if (got_reply) hop.reply.emplace();
  return hop;
}

}  // namespace

TEST(TimeShares, OverlappingWaitsAreCountedOnceAndForTheReplyThatCame) {
  const std::vector hops{timed_hop("a", 0ms, 100ms, true), timed_hop("dead", 100ms, 900ms, false),
                         timed_hop("b", 800ms, 200ms, true), timed_hop("a", 1000ms, 150ms, true)};
  EXPECT_EQ(trace::describe_time(hops, 1250ms),
            "1.25 s: 700 ms waiting in vain for dead, 250 ms waiting for a, 200 ms waiting for b, 100 ms "
            "with no query in flight");
  EXPECT_EQ(trace::describe_time({}, 0ms), "0.00 ms");
}

}  // namespace rootwalk::test
