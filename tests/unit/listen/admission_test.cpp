#include "app/options_file.h"
#include "cache/redis_address.h"
#include "listen/proxy_header.h"
#include "listen/rate_limit.h"
#include "support/testing.h"

namespace rootwalk::test {

TEST(RateLimit, AllowsABurstAndThenTheRateForEachClient) {
  listen::RateLimit limit(10);
  const auto allowed_of_100 = [&](std::string_view client, Duration at) {
    int allowed = 0;
    for (int request = 0; request < 100; ++request) allowed += limit.allows(ip(client), Instant(at)) ? 1 : 0;
    return allowed;
  };
  EXPECT_EQ(allowed_of_100("10.0.0.1", 0s), 10);
  EXPECT_EQ(allowed_of_100("10.0.0.2", 0s), 10);
  EXPECT_EQ(allowed_of_100("10.0.0.1", 300ms), 3);
  EXPECT_EQ(allowed_of_100("10.0.0.1", 1h), 10);
}

TEST(ProxyHeader, GivesTheClientAndSkipsExtensions) {
  const auto read = [](std::string_view rest) {
    return listen::ProxyHeader::read(from_hex("0d0a0d0a000d0a515549540a") + from_hex(rest));
  };
  const auto ipv4 = read("21 12 000f  c0000201 7f000001 1234 0035  e0 0000  abcd");
  EXPECT_EQ(ipv4->client.value().to_string(), "192.0.2.1:4660");
  EXPECT_EQ(ipv4->size, 31U);
  EXPECT_EQ(read("21 21 0024 20010db8" + std::string(23, '0') + "1" + std::string(32, '0') + "0001 0035")
                ->client.value()
                .to_string(),
            "[2001:db8::1]:1");
  EXPECT_FALSE(read("20 00 0000")->client);
  for (const char* bad :
       {"21 12 000c c000", "21 12 0004 c0000201", "11 12 0000", "21 00 0000", "21 12 ffff", "21"}) {
    EXPECT_FALSE(read(bad)) << bad;
  }
}

TEST(RedisAddress, ReadsAUrlAndNeverRepeatsThePassword) {
  const auto full = cache::RedisAddress::parse("redis://me:p%40ss@127.0.0.2:7000/3");
  EXPECT_EQ(std::tuple(full->user, full->password, full->server.to_string(), full->database),
            std::tuple("me", "p@ss", "127.0.0.2:7000", 3));
  EXPECT_EQ(cache::RedisAddress::parse("redis://[::1]/")->server.to_string(), "[::1]:6379");
  EXPECT_EQ(cache::RedisAddress::parse("redis://not-yet.invalid")->to_string(), "not-yet.invalid:6379");
  for (const char* bad :
       {"http://:secret@127.0.0.1", "redis://:secret@127.0.0.1/x", "redis://:secret@127.0.0.1:port"}) {
    EXPECT_THAT(cache::RedisAddress::parse(bad).error().message, Not(HasSubstr("secret")));
  }
}

TEST(OptionsFile, ReadsEachFormOfALine) {
  Diagnostics diagnostics;
  Texts read;
  for (const auto& option :
       app::parse_options_file("# c\n[serve]\nCache_Size=1M # c\n--shy\nlisten [::1]:53\nallow = "
                               "[\"::1\", [::2]:5]\ndir = 'a # b'\nforward = z=1.1.1.1\n"
                               "a = \"open\nb = [1, 2\nc =\n",
                               {diagnostics, "f"})) {
    read.push_back(option.name + ":" + join(option.values, "|"));
  }
  EXPECT_THAT(read, ElementsAre("cache-size:1M", "shy:", "listen:[::1]:53", "allow:::1|[::2]:5", "dir:a # b",
                                "forward:z=1.1.1.1"));
  EXPECT_THAT(texts(diagnostics),
              ElementsAre(StartsWith("f:9: "), StartsWith("f:10: "), StartsWith("f:11: ")));
}

}  // namespace rootwalk::test
