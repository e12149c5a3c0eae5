#include "support/testing.h"
#include "zone/authority.h"

namespace rootwalk::test {
namespace {

dns::Message ask_authority(std::string_view text) {
  zone::RecordCatalog zones;
  zones.put(make_zone("z", R"(
    @ NS ns | ns A 10.0.0.1 | @ MX 5 ns | www CNAME ns | away CNAME elsewhere. | gone CNAME nothing
    loop1 CNAME loop2 | loop2 CNAME loop1 | a.b A 10.0.0.2 | *.w TXT wild | has.w A 10.0.0.3
    sub NS ns.sub | ns.sub A 10.0.0.4 | sub DS 1 8 2 abcd)"));
  dns::Message reply;
  zone::fill_reply(zones.look_up(question(text).name, question(text).type), reply);
  return reply;
}

}  // namespace

TEST(Authority, AnswersWithAddresses) {
  const auto reply = ask_authority("Z MX");
  EXPECT_TRUE(reply.header.authoritative);
  EXPECT_THAT(texts(reply.answers), ElementsAre("z MX 5 ns.z."));
  EXPECT_THAT(texts(reply.additionals), ElementsAre("ns.z A 10.0.0.1"));
  EXPECT_THAT(ask_authority("z ANY").answers, SizeIs(3));
}

TEST(Authority, RefersAtAndBelowACutButAnswersItsDs) {
  for (const char* asked : {"sub.z NS", "ns.sub.z A", "x.y.sub.z DS"}) {
    const auto reply = ask_authority(asked);
    EXPECT_FALSE(reply.header.authoritative);
    EXPECT_THAT(reply.answers, IsEmpty());
    EXPECT_THAT(texts(reply.authorities), ElementsAre("sub.z NS ns.sub.z."));
    EXPECT_THAT(texts(reply.additionals), ElementsAre("ns.sub.z A 10.0.0.4"));
  }
  EXPECT_THAT(ask_authority("sub.z DS").answers, SizeIs(1));
}

TEST(Authority, FollowsAliases) {
  EXPECT_THAT(texts(ask_authority("www.z A").answers), ElementsAre("www.z CNAME ns.z.", "ns.z A 10.0.0.1"));
  EXPECT_THAT(texts(ask_authority("www.z ANY").answers), ElementsAre("www.z CNAME ns.z."));
  EXPECT_EQ(ask_authority("away.z A").header.rcode, Rcode::no_error);
  EXPECT_EQ(ask_authority("gone.z A").header.rcode, Rcode::name_error);
  EXPECT_THAT(ask_authority("loop1.z A").answers, SizeIs(2));
}

TEST(Authority, TellsNoDataFromNoName) {
  for (const auto& [asked, rcode] :
       {std::pair{"b.z A", Rcode::no_error}, {"ns.z MX", Rcode::no_error}, {"c.z A", Rcode::name_error}}) {
    const auto reply = ask_authority(asked);
    EXPECT_EQ(reply.header.rcode, rcode) << asked;
    ASSERT_THAT(texts(reply.authorities), ElementsAre(StartsWith("z SOA")));
    EXPECT_EQ(reply.authorities[0].ttl, 60U);
  }
  EXPECT_EQ(ask_authority("other A").header.rcode, Rcode::refused);
}

TEST(Authority, WildcardCoversOnlyWhatDoesNotExist) {
  EXPECT_THAT(texts(ask_authority("x.y.w.z TXT").answers), ElementsAre("x.y.w.z TXT \"wild\""));
  EXPECT_THAT(ask_authority("has.w.z TXT").answers, IsEmpty());
  EXPECT_EQ(ask_authority("x.has.w.z TXT").header.rcode, Rcode::name_error);
}

}  // namespace rootwalk::test
