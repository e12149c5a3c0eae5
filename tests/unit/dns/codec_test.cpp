#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/presentation.h"
#include "dns/query.h"
#include "dns/salvage.h"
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

TEST(Codec, ExpandsNamesThatShouldNotHaveBeenCompressed) {
  const std::string signature_head(36, '0');
  for (const auto& [type, before] :
       std::vector<std::pair<std::string, std::string>>{{"0040", "0001"},
                                                        {"0041", "0001"},
                                                        {"001e", ""},
                                                        {"002f", ""},
                                                        {"0018", signature_head},
                                                        {"002e", signature_head}}) {
    Bytes wire = reply_with_one_answer("c00c" + type + "0001 00000001");
    const Bytes rdata = from_hex(before + "016e c00c beef");
    put_u16(wire, rdata.size());
    const dns::Record record = dns::decode(wire + rdata)->answers.at(0);
    EXPECT_EQ(record.rdata, from_hex(before + "016e 0161 00 beef")) << type;
    EXPECT_EQ(record.wire_length, rdata.size());
  }
}

TEST(Codec, SalvagesSoundRecordsButNoPartOfAnAnswerSet) {
  using dns::Damage;
  const std::string address = "c00c 0001 0001 00000001 0004 01020304";
  const std::string alias = "c00c 0005 0001 00000001 0004 016e c00c";
  const std::string short_aaaa = "c00c 001c 0001 00000001 0004 01020304";
  const auto salvage = [](const std::string& counts, const std::string& body) {
    const dns::Message read = dns::salvage(from_hex("0001 8000 0001" + counts + "0161 00 0001 0001" + body));
    EXPECT_EQ(read.header.counts, read.counts());
    return std::pair(read.damage, join(texts(read.answers), ", "));
  };
  const auto is = [](Damage damage, std::string answers) { return std::pair(damage, std::move(answers)); };
  EXPECT_EQ(salvage("0001 0000 0000", address + "0000"), is(Damage::none, "a A 1.2.3.4"));
  EXPECT_EQ(salvage("0001 0000 0001", address), is(Damage::additionals, "a A 1.2.3.4"));
  EXPECT_EQ(salvage("0001 0001 0001", address + "c00c 00"), is(Damage::authorities, "a A 1.2.3.4"));
  EXPECT_EQ(salvage("0002 0000 0000", short_aaaa + address), is(Damage::answers, "a A 1.2.3.4"));
  EXPECT_EQ(salvage("0002 0000 0000", address + "c00c 0001 0001 00000001 0001 01"), is(Damage::answers, ""));
  EXPECT_EQ(salvage("0003 0000 0000", alias + address + "c0"), is(Damage::answers, "a CNAME n.a."));
  EXPECT_EQ(salvage("0001 0000 0001", "c00c 0010 0001 00000001 0002 0161 ff"),
            is(Damage::additionals, "a TXT \"a\""));
  EXPECT_EQ(salvage("0001 0000 0001", "c00c 0010 0001 00000001 0002 0361 6263"), is(Damage::answers, ""));
  EXPECT_EQ(salvage("0001 0000 0000", "c00c 0041 0001 00000001 0004 0001 ffff"), is(Damage::answers, ""));
}

TEST(Codec, AnExtendedErrorGivesWayBeforeTheAnswer) {
  const dns::Query query{.question = question("a TXT"), .edns = dns::Edns{.udp_size = 512}};
  const auto finish = [&](size_t rdata_size) {
    const dns::Record big = dns::Record::of(name("a"), Type::null, 1, Bytes(rdata_size, 'x'));
    const dns::Message reply = *dns::decode(
        query.finish({.answers = {big}}, dns::ExtendedError{dns::ExtendedError::Code::stale_answer, "late"}));
    return std::pair(reply.header.truncated, reply.additionals.at(0).rdata.size());
  };
  constexpr size_t room = 512 - 12 - 7 - 12 - 11;
  EXPECT_EQ(finish(room - 10), std::pair(false, size_t{10}));
  EXPECT_EQ(finish(room - 9), std::pair(false, size_t{6}));
  EXPECT_EQ(finish(room), std::pair(false, size_t{0}));
  EXPECT_TRUE(finish(room + 1).first);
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
