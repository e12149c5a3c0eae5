#include "dns/presentation.h"
#include "model/failure_text.h"
#include "model/limits.h"
#include "standard/pipeline.h"
#include "support/observed.h"
#include "support/random_hierarchy.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

struct Tally {
  size_t answers = 0;
  size_t denials = 0;
  size_t failures = 0;
  size_t cycles = 0;
  /// Silent servers can use up the time for a name that has an answer.
  size_t out_of_time = 0;
};

void compare(const Outcome& outcome, const std::optional<RandomHierarchy::Expected>& expected, Tally& tally) {
  if (outcome) {
    ASSERT_TRUE(expected);
    EXPECT_EQ(outcome->rcode, expected->rcode);
    EXPECT_EQ(texts(dns::to_records(outcome->sets)), expected->records);
    ++(outcome->authority.empty() ? tally.answers : tally.denials);
  } else if (expected) {
    EXPECT_EQ(outcome.error().kind, Failure::Kind::out_of_time) << describe(outcome.error());
    ++tally.out_of_time;
  } else {
    ++tally.failures;
    tally.cycles += describe(outcome.error()).find("cycle") != std::string::npos ? 1 : 0;
  }
}

void try_hierarchy(uint32_t seed, Tally& tally) {
  FakeInternet net;
  RandomHierarchy hierarchy(seed, net);
  const Settings settings{
      .routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::configured)},
      .timeout = 300ms,
      .minimise = seed % 2 == 0};
  standard::SharedResolverState state(standard::Rules(settings),
                                      {.size = seed % 5 == 0 ? 0U : 1U << 20, .prefetch = false});
  state.next_priming = Instant::max();  // Its queries would be counted as the request's.
  Observed observed(net.runtime);
  const AddressSet nobody;
  standard::Pipeline resolver({net.runtime, nobody, observed.events}, state);
  for (int round = 0; round < 25; ++round) {
    const dns::Question asked = hierarchy.random_question();
    SCOPED_TRACE("seed " + std::to_string(seed) + ": " + dns::to_string(asked));
    const Instant start = net.runtime.now();
    net.log.clear();
    const Resolved resolved = net.runtime.run(resolver.resolve(asked));
    EXPECT_LE(net.runtime.now() - start, limits::time);
    net.runtime.advance(round % 3 * 10s);
    EXPECT_LE(net.log.size(), limits::queries + limits::background_look_ups * limits::background_queries);
    compare(resolved.outcome, hierarchy.walk(asked), tally);
  }
  net.runtime.stop();
}

}  // namespace

TEST(RandomHierarchies, EveryLookUpEndsWithinItsBudgetAndAgreesWithAPlainWalk) {
  const uint32_t seeds = seed_count(200);
  Tally tally;
  for (uint32_t seed = 0; seed < seeds && !HasFailure(); ++seed) try_hierarchy(seed, tally);
  // The comparison means little unless each kind of ending is common.
  EXPECT_THAT((std::array{tally.answers, tally.denials, tally.failures}), Each(testing::Gt(2 * seeds)));
  EXPECT_GT(tally.cycles, seeds / 10);
  EXPECT_LT(tally.out_of_time, seeds / 20);
}

}  // namespace rootwalk::test
