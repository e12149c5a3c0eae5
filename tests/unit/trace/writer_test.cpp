#include "trace/writer.h"

#include "base/text_file.h"
#include "support/testing.h"
#include "trace/folder.h"

namespace rootwalk::test {
namespace {

std::string traced_answers(std::string_view lines) {
  return trace::to_text({{{.server = "10.0.0.1", .reply = dns::Message{.answers = records(lines)}}}});
}

}  // namespace

TEST(TraceWriter, ASilentServerIsABlockAlone) {
  EXPECT_EQ(trace::to_text({{{.server = "ns1.z"}}}), "connecting to ns1.z\n===============\n");
}

TEST(TraceWriter, WritesEachKindOfRdata) {
  EXPECT_THAT(traced_answers("Z 7 MX 5 m.z"),
              HasSubstr("ANSWER\n===============\n{\nclass : 1\nname : Z\nrdata :\n{\nMail Exchanger : "
                        "m.z\nPreference : 5\n}\n"
                        "rdlength : 7\nttl : 7\ntype : MX\n}\n===============\nAUTHORITY\n"));
  EXPECT_THAT(traced_answers("z AAAA ::ffff:1.2.3.4"),
              HasSubstr("rdata : 0000:0000:0000:0000:0000:ffff:0102:0304\n"));
  EXPECT_THAT(traced_answers(". NS ."), HasSubstr("name : \nrdata : \n"));
  EXPECT_THAT(traced_answers("z SRV 1 2 3 t"), HasSubstr("rdata :\nrdlength : 9\nttl : 300\ntype : 33\n"));
}

TEST(TraceWriter, NoByteForgesALine) {
  EXPECT_THAT(traced_answers(R"(a\010b\.c TXT "x\010\013\027")"),
              HasSubstr("name : a\\010b\\.c\nrdata : \4x\\010\\013\\027\n"));
}

TEST(TraceFolder, ReplacesWholeAndClearsDeadDrafts) {
  const ScratchFolder scratch;
  scratch.write(".rootwalk-2000000000.tmp", "half");
  trace::Folder folder(scratch.path(), std::nullopt);
  ASSERT_TRUE(folder.write(7, "a long text"));
  ASSERT_TRUE(folder.write(7, "short"));
  EXPECT_THAT(scratch.list(), ElementsAre("7.txt"));
  EXPECT_EQ(*read_file(scratch.path() / "7.txt"), "short");
}

TEST(TraceFolder, MakesRoomFromTheOldestTraceAndNothingElse) {
  const ScratchFolder scratch;
  scratch.write("1.txt", "connecting to 10.0.0.1\n");
  scratch.write("2.txt", "somebody's notes");
  trace::Folder folder(scratch.path(), 2 * 4096);
  for (const int id : {3, 4, 3, 5}) ASSERT_TRUE(folder.write(static_cast<uint16_t>(id), "x"));
  EXPECT_THAT(scratch.list(), ElementsAre("2.txt", "3.txt", "5.txt"));
}

}  // namespace rootwalk::test
