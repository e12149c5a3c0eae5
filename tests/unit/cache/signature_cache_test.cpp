#include "cache/signature_cache.h"

#include "support/testing.h"

namespace rootwalk::test {

TEST(SignatureCache, VouchesOnlyForTheSameBytesUnderTheSameKeysAndWhileTheSignatureLasts) {
  const dns::RRset set{
      .name = name("a.z"), .type = Type::nsec, .ttl = 500, .rdatas = {"next"}, .signatures = {"sig"}};
  const dns::RRset keys{.name = name("z"), .type = Type::dnskey, .rdatas = {"key"}};
  cache::SignatureCache cache;
  cache.store(set, keys,
              {.labels = 2, .ttl = 5, .original_ttl = 300, .checked_at = 1000, .expires_at = 2000});
  EXPECT_EQ(cache.find(set, keys, WallTime(1100s)).value().ttl, 300U);
  EXPECT_EQ(cache.find(set, keys, WallTime(1990s)).value().ttl, 10U);
  for (const Duration time : {999s, 2001s}) EXPECT_FALSE(cache.find(set, keys, WallTime(time)));

  std::vector<std::pair<dns::RRset, dns::RRset>> others(5, {set, keys});
  others[0].first.name = name("b.z");
  others[1].first.rdatas = {"ne", "xt"};
  others[2].first.signatures = {"forged"};
  others[3].second.rdatas = {"new key"};
  others[4].second.name = name("a.z");
  for (const auto& [its_set, its_keys] : others) EXPECT_FALSE(cache.find(its_set, its_keys, WallTime(1100s)));
}

}  // namespace rootwalk::test
