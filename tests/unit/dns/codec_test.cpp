#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/presentation.h"
#include "support/random_message.h"
#include "support/testing.h"
#include "zone/master_writer.h"

namespace rootwalk::test {
namespace {

Bytes reply_with_one_answer(std::string_view record_hex) {
  return from_hex("0001 8000 0001 0001 0000 0000  0161 00 0001 0001") + from_hex(record_hex);
}

Texts exact_records(const dns::Message& message) {
  Texts all;
  for (const dns::Records* section : message.sections()) {
    for (const dns::Record& record : *section) all.push_back(zone::to_master_line(record) + record.rdata);
  }
  return all;
}

}  // namespace

TEST(Codec, AnyMessageSurvivesTheWireWithItsLetterCase) {
  RandomMessages random(2);
  for (int round = 0; round < 500; ++round) {
    const dns::Message sent = random.message();
    const auto received = dns::decode(dns::encode(sent));
    ASSERT_TRUE(received) << round;
    ASSERT_EQ(received->header, sent.header);
    ASSERT_EQ(received->questions, sent.questions);
    ASSERT_EQ(exact_records(*received), exact_records(sent));
  }
}

TEST(Codec, WhateverDecodesFromDamagedBytesEncodesStably) {
  RandomMessages random(3);
  size_t rejected = 0;
  for (int round = 0; round < 3000; ++round) {
    Bytes wire = dns::encode(random.message());
    wire[random.below(wire.size())] = static_cast<char>(random.below(256));
    wire.resize(wire.size() - random.below(3));
    const auto message = dns::decode(wire);
    rejected += message ? 0 : 1;
    if (message) {
      ASSERT_EQ(dns::encode(*dns::decode(dns::encode(*message))), dns::encode(*message));
    }
  }
  EXPECT_GT(rejected, 1000U);
  EXPECT_LT(rejected, 2900U);
}

TEST(Codec, KeepsTheCompressedLength) {
  const auto message = dns::decode(reply_with_one_answer("c00c 0002 0001 00000001 0004 016e c00c"));
  EXPECT_THAT(texts(message->answers), ElementsAre("a NS n.a."));
  EXPECT_EQ(message->answers[0].wire_length, 4);
}

TEST(Codec, RejectsBadRecords) {
  for (const char* record : {
           "c00c 0001 0001 00000001 0006 010203040506",  // A of six bytes
           "c00c 0001 0001 00000001 0000",               // A of none
           "c00c 000f 0001 00000001 0002 000a",          // MX without a target
           "c00c 0002 0001 00000001 0001 016e00",        // a name that runs past its record
           "c00c 0002 0001 00000001 0004 c00c 0000",     // bytes after the name
           "c013 0001 0001 00000001 0004 01020304",      // a pointer to itself
           "c00c 0001 0001 00000001 0004 0102",          // cut short
           "",                                           // a lying count
       }) {
    EXPECT_FALSE(dns::decode(reply_with_one_answer(record))) << record;
  }
}

TEST(Codec, ReadsWhatRealServersCutShort) {
  const auto cut =
      dns::decode(from_hex("0001 8200 0000 0002 0000 0000  00 0001 0001 00000001 0004 01020304  00 0001 00"));
  EXPECT_THAT(texts(cut->answers), ElementsAre(". A 1.2.3.4"));
  EXPECT_EQ(cut->header.counts[1], 2);
  EXPECT_EQ(dns::decode(from_hex("0001 8001 0001 0000 0000 0001"))->header.rcode, Rcode::format_error);
}

TEST(Codec, TruncatesToTheQuestion) {
  const dns::Message message{.questions = {question("a A")}, .answers = records("a A 1.1.1.1 | a A 1.1.1.2")};
  const size_t size = dns::encode(message).size();
  EXPECT_FALSE(dns::decode(dns::encode(message, size))->header.truncated);
  const auto cut = dns::decode(dns::encode(message, size - 1));
  EXPECT_TRUE(cut->header.truncated);
  EXPECT_THAT(cut->questions, SizeIs(1));
  EXPECT_THAT(cut->answers, IsEmpty());
}

}  // namespace rootwalk::test
