#include "history/ring.h"

#include <thread>

#include "base/text.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

history::Ring::Snapshot snapshot_of(const history::Ring& ring) {
  return ring.snapshot([](BytesView) { return false; });
}

}  // namespace

TEST(Ring, KeepsTheLatestRecordsWithinItsLimit) {
  history::Ring ring(8000);
  EXPECT_THAT(snapshot_of(ring).records, IsEmpty());
  for (int number = 1000; number < 9000; ++number) ring.append(std::to_string(number));
  const history::Ring::Snapshot held = snapshot_of(ring);
  EXPECT_THAT(held.records.size(), AllOf(testing::Ge(875U), testing::Le(1000U)));
  for (size_t index = 0; index < held.records.size(); ++index) {
    ASSERT_EQ(held.records[index], std::to_string(9000 - held.records.size() + index));
  }
}

TEST(Ring, TakesARecordLargerThanABlockButNotOneThatWouldEmptyIt) {
  history::Ring ring(8000);
  const Texts kept{"a", "", std::string(3000, 'b'), "c"};
  for (const std::string& record : kept) ring.append(record);
  ring.append(std::string(5000, 'd'));
  EXPECT_THAT(snapshot_of(ring).records, testing::ElementsAreArray(kept));
}

TEST(Ring, ASnapshotOutlivesTheRecordsInIt) {
  history::Ring ring(800);
  ring.append("first");
  const history::Ring::Snapshot held = snapshot_of(ring);
  for (int count = 0; count < 1000; ++count) ring.append("later");
  EXPECT_THAT(held.records, ElementsAre("first"));
  EXPECT_THAT(snapshot_of(ring).records, Each("later"));
}

TEST(Ring, AReaderSeesOnlyWholeRecordsInOrderWhileTheWriterGoesOn) {
  constexpr int last = 200'000;
  history::Ring ring(4096);
  const std::jthread writer([&] {
    for (int number = 1; number <= last; ++number) ring.append(std::to_string(number));
  });
  for (int newest = 0; newest < last;) {
    const history::Ring::Snapshot held = snapshot_of(ring);
    for (size_t index = 0; index < held.records.size(); ++index) {
      const int number = parse_number<int>(held.records[index]).value();
      ASSERT_TRUE(index == 0 || number == newest + 1) << number << " after " << newest;
      newest = number;
    }
  }
}

}  // namespace rootwalk::test
