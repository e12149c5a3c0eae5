#include "cache/byte_store.h"

#include "support/testing.h"

namespace rootwalk::test {

TEST(ByteStore, KeepsWithinItsSizeAndKeepsWhatIsRead) {
  constexpr size_t limit = 1 << 20;
  cache::ByteStore store(limit);
  const auto has = [&](const std::string& key) {
    bool found = false;
    store.visit(key, [&](BytesView value, const auto&) { found = value == key + " value"; });
    return found;
  };
  store.put("hot", "hot value", {.ttl = 1});
  for (int key = 0; key < 60'000; ++key) {
    store.put(std::to_string(key), std::to_string(key) + " value", {.ttl = 1});
    ASSERT_TRUE(has("hot")) << key;
  }
  EXPECT_LE(store.usage().bytes, limit);
  EXPECT_GT(store.usage().bytes, limit * 8 / 10);
  EXPECT_TRUE(has("59999"));
  store.erase("59999");
  EXPECT_FALSE(has("59999"));
}

}  // namespace rootwalk::test
