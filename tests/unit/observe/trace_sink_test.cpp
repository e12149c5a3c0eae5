#include "observe/trace_sink.h"

#include <future>

#include "observe/service_log.h"
#include "support/fake_runtime.h"
#include "support/testing.h"

namespace rootwalk::test {

TEST(TraceSink, AHungDiskDelaysOneReplyAndLosesOnlyWhatIsPastTheBacklog) {
  FakeRuntime runtime;
  observe::ServiceLog no_log;
  std::promise<void> entered;
  std::promise<void> recovered;
  std::vector<uint16_t> written;
  const auto hang_once = [&](uint16_t id, std::string_view) -> Result<trace::Folder::Evicted> {
    if (written.empty()) {
      entered.set_value();
      recovered.get_future().wait();
    }
    written.push_back(id);
    return trace::Folder::Evicted();
  };
  const auto time_to_write = [](Runtime& own, observe::TraceSink& sink, uint16_t id) -> Task<Duration> {
    const Instant start = own.now();
    Task<> writing = sink.write(own, {id});
    co_await writing;
    co_return own.now() - start;
  };
  {
    observe::TraceSink sink(hang_once, 2, no_log.trace());
    EXPECT_EQ(runtime.run(time_to_write(runtime, sink, 1)), observe::TraceSink::disk_patience);
    entered.get_future().wait();
    for (uint16_t id = 2; id <= 4; ++id) EXPECT_EQ(runtime.run(time_to_write(runtime, sink, id)), 0s);
    EXPECT_EQ(sink.failures(), 1U);
    recovered.set_value();
  }
  EXPECT_THAT(written, ElementsAre(1, 2, 3));
}

}  // namespace rootwalk::test
