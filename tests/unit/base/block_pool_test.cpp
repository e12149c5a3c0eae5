#include "base/block_pool.h"

#include <malloc.h>

#include <cstdlib>

#include "support/testing.h"

namespace rootwalk::test {

TEST(BlockPool, NeverGivesABlockThatIsTooSmall) {
  BlockPool pool;
  size_t reused = 0;
  for (size_t size = 0; size < 5000; ++size) {
    void* block = std::malloc(BlockPool::room_for(size));
    if (!pool.keep(block, size)) std::free(block);
    for (const size_t wanted : {size + 17, size + 1, size}) {
      void* again = pool.take(wanted);
      if (again == nullptr) continue;
      ++reused;
      EXPECT_GE(::malloc_usable_size(again), wanted);
      std::free(again);
    }
  }
  EXPECT_GT(reused, 200U);
  EXPECT_EQ(pool.take(SIZE_MAX), nullptr);
}

}  // namespace rootwalk::test
