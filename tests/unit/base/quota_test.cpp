#include "base/quota.h"

#include "support/testing.h"

namespace rootwalk::test {

TEST(Quota, KeepsAQuarterFromAnyOneClientAndTakesPlacesBack) {
  Quota quota(4);
  std::vector<Quota::Ticket> held;
  while (auto ticket = quota.take(ip("10.0.0.1"))) held.push_back(std::move(ticket));
  EXPECT_THAT(held, SizeIs(3));
  const auto other = quota.take(ip("10.0.0.2"));
  EXPECT_TRUE(other);
  EXPECT_FALSE(quota.take(ip("10.0.0.3")));
  held.clear();
  EXPECT_EQ(quota.in_use(), 1U);
}

TEST(Quota, SeveralClientsTogetherStillLeaveRoomForAnother) {
  Quota quota(10'000);
  std::vector<Quota::Ticket> held;
  for (const char* client : {"10.0.0.1", "10.0.0.2", "10.0.0.3", "10.0.0.4"}) {
    while (auto ticket = quota.take(ip(client))) held.push_back(std::move(ticket));
  }
  EXPECT_TRUE(quota.take(ip("10.0.0.5")));
}

}  // namespace rootwalk::test
