#include "cache/proof_cache.h"

#include "support/testing.h"

namespace rootwalk::test {

TEST(ProofCache, FindsTheLinkBeforeAKeyWithinItsZoneAndTime) {
  constexpr auto part = cache::ProofCache::Part::nsec3;
  cache::ProofCache proofs(1 << 20);
  const Instant start;
  for (const char* key : {"b", "d"}) proofs.store(name("z"), part, key, {name(key), Type::nsec3, 60}, start);
  proofs.store(name("y"), part, "a", {name("other"), Type::nsec3, 60}, start);
  const auto before = [&](const char* key, Duration later) {
    const auto found = proofs.find_before(name("Z"), part, key, start + later);
    return found ? found->name.to_string() + std::to_string(found->ttl) : "";
  };
  EXPECT_THAT((Texts{before("b", 0s), before("c", 9s), before("e", 0s), before("a", 0s), before("c", 60s)}),
              ElementsAre("b60", "b51", "d60", "d60", ""));
  EXPECT_FALSE(proofs.find_before(name("x"), part, "c", start));
}

TEST(ProofCache, KeepsWithinItsSizeAndKeepsWhatIsUsed) {
  constexpr auto part = cache::ProofCache::Part::nsec;
  cache::ProofCache proofs(10'000);
  for (int number = 0; number < 1000; ++number) {
    proofs.store(name("z"), part, std::to_string(number), {name("z"), Type::nsec, 60}, {});
    ASSERT_TRUE(proofs.find(name("z"), part, "0", {}));
  }
  EXPECT_LE(proofs.usage().bytes, 10'000);
  EXPECT_FALSE(proofs.find(name("z"), part, "1", {}));
}

}  // namespace rootwalk::test
