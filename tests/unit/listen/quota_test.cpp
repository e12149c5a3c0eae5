#include "listen/quota.h"

#include "support/testing.h"

namespace rootwalk::test {

TEST(Quota, KeepsAQuarterFromAnyOneClientAndTakesPlacesBack) {
  listen::Quota quota(4);
  std::vector<listen::Quota::Ticket> held;
  while (auto ticket = quota.take(ip("10.0.0.1"))) held.push_back(std::move(ticket));
  EXPECT_THAT(held, SizeIs(3));
  const auto other = quota.take(ip("10.0.0.2"));
  EXPECT_TRUE(other);
  EXPECT_FALSE(quota.take(ip("10.0.0.3")));
  held.clear();
  EXPECT_EQ(quota.in_use(), 1U);
}

}  // namespace rootwalk::test
