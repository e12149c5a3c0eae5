#include "tp2/wire/codec.h"

#include "base/text_file.h"
#include "support/random_message.h"
#include "support/testing.h"
#include "support/tp2_values.h"
#include "tp2/wire/binary_codec.h"
#include "tp2/wire/text_codec.h"

namespace rootwalk::test {
namespace {

tp2::Message random_response(RandomMessages& random) {
  const auto type = [&] { return static_cast<tp2::Type>(random.below(12)); };
  const auto text = [&] { return tp2::name_text(random.name().suffix(2)); };
  tp2::Message message{.id = static_cast<uint16_t>(random.below(65536)),
                       .flags = {.recursive = random.below(2) == 0, .authoritative = random.below(2) == 0},
                       .code = static_cast<tp2::Code>(random.below(4)),
                       .question = tp2::Question::parse(text(), type())};
  for (tp2::Entries* section : message.sections()) {
    for (size_t left = random.below(20); left > 0; --left) {
      section->push_back({text(), type(), text(), static_cast<uint32_t>(random.below(UINT32_MAX))});
      if (random.below(2) == 0) section->back().priority = static_cast<uint8_t>(random.below(256));
    }
  }
  return message;
}

}  // namespace

TEST(Tp2Codec, AnyResponseFitsAndSurvivesBothEncodings) {
  RandomMessages random(4);
  for (int round = 0; round < 300; ++round) {
    for (const auto encoding : {tp2::Encoding::text, tp2::Encoding::binary}) {
      const tp2::Message whole = random_response(random);
      tp2::Message sent = whole;
      const auto sections = round % 2 == 0 ? tp2::Sections::all : tp2::Sections::nonempty;
      tp2::cut_to_fit(sent, encoding, sections);
      const Bytes wire = tp2::encode(sent, encoding, sections);
      ASSERT_LE(wire.size() - (encoding == tp2::Encoding::text ? wire.find(';') + 1 : 5), 1024U);
      ASSERT_TRUE(sent.extras.empty() || sent.authorities == whole.authorities);
      ASSERT_TRUE(sent.authorities.empty() || sent.values == whole.values);
      const tp2::Received received = tp2::decode(wire);
      ASSERT_TRUE(received.message && received.encoding == encoding && *received.message == sent)
          << tp2::to_text(sent);
    }
  }
}

TEST(Tp2Codec, PacksBitsWithoutAlignment) {
  // id 12337 spells "01"; then flags 100, code 00, three counts, length 2, "z.", type 1001, padding.
  const Bytes wire = from_hex("3031 80 0000 00 13d1 7480");
  EXPECT_EQ(tp2::to_binary(*tp2::from_text("12337,Q+R,0,0,0,0;z.,MX;")), wire);
  EXPECT_EQ(tp2::to_text(*tp2::decode(wire).message), "12337,Q+R,0,0,0,0;z.,MX;");
  EXPECT_FALSE(tp2::decode(wire + '\1').message);
  EXPECT_EQ(tp2::decode(wire.substr(0, 8)).encoding, tp2::Encoding::binary);
}

TEST(Tp2Codec, RoundTripsThePublishedVectors) {
  const auto file = read_text_file(spec_examples() / "tp2-binary-vectors.tsv");
  if (!file) GTEST_SKIP() << "the specification's examples are not beside this checkout";
  for (const std::string_view line : split(trim(*file), '\n')) {
    const auto columns = split(line, '\t');
    EXPECT_EQ(tp2::to_binary(*tp2::from_text(columns.at(0))), from_hex(columns.at(1))) << line;
    EXPECT_EQ(tp2::to_text(*tp2::decode(from_hex(columns.at(1))).message), columns.at(0));
  }
}

TEST(Tp2Codec, ReadsOtherPeoplesSpellings) {
  const std::string plain = "7,R+A,1,0,1,1;z.,A;z. NS n.z. 60;n.z. A 10.0.0.1 60 5;";
  for (const std::string& text :
       Texts{" 7 , a+r , 1,0,1,1 ;\n z. , a ;\nz. ns n.z. 60;\nn.z.  A 10.0.0.1 60 5;\n",
             "7,R+A,1,0,1,1;z.,A;;z. NS n.z. 60 -1;n.z. A 10.0.0.1 60 5",
             "7,R+A,1,0,1,1;z.,A;z. NS n.z. 60,n.z. A 10.0.0.1 60 5;", plain + Bytes(9, '\0'),
             plain + "None;end, of it"}) {
    EXPECT_EQ(tp2::to_text(*tp2::decode(text).message), plain) << text;
  }
}

TEST(Tp2Codec, KeepsWhatItCanOfTheUnreadable) {
  const auto bad_type = tp2::from_text("12,Q,0,0,0,0;z.,WHAT;").error();
  EXPECT_TRUE(bad_type.id == 12 && !bad_type.question && !bad_type.is_response);
  const auto bad_id = tp2::from_text("70000,Q,0,0,0,0;z.,A;").error();
  EXPECT_TRUE(bad_id.id == 0 && bad_id.question);
  const auto lying = tp2::from_text("1,A,0,2,0,0;z.,A;z. A 10.0.0.1 60;").error();
  EXPECT_TRUE(lying.is_response);
  EXPECT_EQ(lying.cause, "the counts announce 2 entries, but 1 follow");
}

TEST(Tp2Codec, WritesEmptySectionsOnRequest) {
  EXPECT_EQ(tp2::to_text(*tp2::from_text("7,A,1,0,1,0;z.,A;z. NS n.z. 60;"), tp2::Sections::all),
            "7,A,1,0,1,0;z.,A;;z. NS n.z. 60;;");
}

TEST(Tp2Codec, KnowsACutResponseFromJunk) {
  const tp2::Message response = *tp2::from_text("7,R+A,0,1,1,0;h.z.,A;h.z. A 10.0.0.1 60;z. NS n.z. 60;");
  for (const auto encoding : {tp2::Encoding::text, tp2::Encoding::binary}) {
    const Bytes wire = tp2::encode(response, encoding);
    for (size_t size = 3; size < wire.size(); ++size) {
      const tp2::Decoded cut = tp2::decode(wire.substr(0, size)).message;
      EXPECT_TRUE(cut ? !cut->flags.query : cut.error().is_response) << size;
    }
  }
  for (const char* junk : {"hello", "bad\nline", "\xff\xfe\x1f\xff\xff", "7,Q,0", "ol\xc3\xa1, servidor"}) {
    EXPECT_FALSE(tp2::decode(junk).message.error().is_response) << junk;
  }
}

}  // namespace rootwalk::test
