#include "dns/zone_set.h"

#include "support/testing.h"

namespace rootwalk::test {

TEST(ZoneSet, FindsTheClosestZoneByWholeLabelsInAnyCase) {
  dns::ZoneSet zones;
  EXPECT_EQ(zones.closest_to(name("test")), std::nullopt);
  for (const char* zone : {"Shop.test", "a.b.shop.TEST"}) zones.add(name(zone));
  EXPECT_EQ(zones.closest_to(name("SHOP.test")), name("shop.test"));
  EXPECT_EQ(zones.closest_to(name("b.shop.test")), name("shop.test"));
  EXPECT_EQ(zones.closest_to(name("www.A.b.shop.test")), name("a.b.shop.test"));
  for (const char* outside : {"test", ".", "workshop.test", "a\\004shop.test"}) {
    EXPECT_EQ(zones.closest_to(name(outside)), std::nullopt) << outside;
  }
  zones.add(name("."));
  EXPECT_EQ(zones.closest_to(name("workshop.test")), name("."));
}

}  // namespace rootwalk::test
