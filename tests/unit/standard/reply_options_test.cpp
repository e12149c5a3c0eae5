#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

class Replying : public Signed {
 protected:
  Replying() { replying.cookies = standard::ServerCookies({secret}); }

  /// Without a question if `text` is empty.
  dns::Message with_option(std::string_view text, dns::EdnsOption kind, BytesView data,
                           uint16_t udp_size = 1232) {
    dns::Message request{.header = {.recursion_desired = true},
                         .additionals = {dns::Edns{udp_size}.to_record()}};
    if (!text.empty()) request.questions = {question(text)};
    dns::append_option(request.additionals.back().rdata, kind, data);
    const Bytes reply = reply_to_wire(dns::encode(request));
    EXPECT_LE(reply.size(), udp_size);
    return *dns::decode(reply);
  }

  /// What it makes of the cookie at that time, and the one that it gives.
  static std::pair<standard::ClientCookie, std::string> answer(const standard::ServerCookies& cookies,
                                                               std::string_view cookie, int64_t time,
                                                               std::string_view client = "198.51.100.100") {
    Bytes options;
    const auto kind =
        cookies.answer(from_hex(cookie), ip(client), WallTime(std::chrono::seconds(time)), options);
    return {kind, to_lower(dns::to_hex(dns::find_option(options, dns::EdnsOption::cookie).value_or("")))};
  }

  const KeyedHash secret{from_hex("e5e973e5a6b2a43f48e7dc849e37bfcf")};
};

TEST_F(Replying, EachAddressLeadsInTurnAndTheSignatureStays) {
  sign_z("m A 9.0.0.1 | m A 9.0.0.2 | m A 9.0.0.3 | m AAAA ::1:1 | m AAAA ::1:2 | to CNAME m");
  Texts leaders;
  for (int turn = 0; turn < 4; ++turn) {
    const dns::Records answers = reply_to("to.z A", {.wants_records = true}).answers;
    ASSERT_THAT(answers, SizeIs(6));
    EXPECT_THAT(texts({answers.begin() + 2, answers.end() - 1}),
                UnorderedElementsAre("m.z A 9.0.0.1", "m.z A 9.0.0.2", "m.z A 9.0.0.3"));
    leaders.push_back(answers[2].address().value().to_string());
    leaders.push_back(reply_to("to.z AAAA").answers.at(1).address().value().to_string());
  }
  EXPECT_EQ(join(leaders, " "), "9.0.0.1 ::0.1.0.1 9.0.0.2 ::0.1.0.2 9.0.0.3 ::0.1.0.1 9.0.0.1 ::0.1.0.2");
}

TEST_F(Replying, RotationCanBeTurnedOff) {
  replying.rotates = false;
  sign_z("m A 9.0.0.1 | m A 9.0.0.2");
  for (int turn = 0; turn < 4; ++turn) {
    EXPECT_THAT(texts(reply_to("m.z A").answers), ElementsAre("m.z A 9.0.0.1", "m.z A 9.0.0.2"));
  }
}

/// The values are those of RFC 9018, appendix A.1 and A.2.
TEST_F(Replying, CookiesAreThoseOfTheStandardAndLastAnHour) {
  using enum standard::ClientCookie;
  const std::string cookie = "2464c4abcf10c957010000005cf79f111f8130c3eee29480";
  const standard::ServerCookies& cookies = replying.cookies;
  const int64_t made = 1559731985;
  EXPECT_EQ(answer(cookies, "2464c4abcf10c957", made), std::pair(first, cookie));
  EXPECT_EQ(answer(cookies, cookie, made + 1800), std::pair(valid, cookie));
  EXPECT_EQ(answer(cookies, cookie, made + 2400),
            std::pair(valid, std::string("2464c4abcf10c957010000005cf7a871d4a564a1442aca77")));
  EXPECT_EQ(answer(cookies, cookie, made + 3601).first, invalid);
  EXPECT_EQ(answer(cookies, cookie, made - 301).first, invalid);
  EXPECT_EQ(answer(cookies, cookie, made, "198.51.100.101").first, invalid);

  const auto [kind, renewed] = answer(standard::ServerCookies({KeyedHash(), secret}), cookie, made);
  EXPECT_EQ(kind, valid);
  EXPECT_NE(renewed, cookie);
  EXPECT_EQ(answer({}, cookie, made), std::pair(absent, std::string()));
}

TEST_F(Replying, EveryKindOfReplyHasTheCookie) {
  for (const char* text : {"h.z A", "h.z A", "h.z A", "no.z A", "h.z AXFR", ""}) {
    const dns::Message reply = with_option(text, dns::EdnsOption::cookie, "12345678");
    EXPECT_THAT(Bytes(dns::find_option(reply, dns::EdnsOption::cookie).value_or("")),
                AllOf(StartsWith("12345678"), SizeIs(24)))
        << text;
  }
  EXPECT_EQ(with_option("", dns::EdnsOption::cookie, "12345678").header.rcode, dns::Rcode::no_error);
  EXPECT_EQ(
      upstream::extended_error_in(with_option("", dns::EdnsOption::cookie, Bytes(24, 'x'))).value().kind,
      Cause::Kind::bad_cookie);
  for (const size_t size : {0, 7, 9, 15, 41}) {
    EXPECT_EQ(with_option("h.z A", dns::EdnsOption::cookie, Bytes(size, 'x')).header.rcode,
              dns::Rcode::format_error);
  }
}

TEST_F(Replying, ACookieNeverPushesAReplyPastTheClientsLimit) {
  sign_z("t TXT " + std::string(230, 'a') + " " + std::string(225, 'b'));
  for (int turn = 0; turn < 3; ++turn) {
    EXPECT_FALSE(with_option("t.z TXT", dns::EdnsOption::padding, "", 512).header.truncated);
    const dns::Message reply = with_option("t.z TXT", dns::EdnsOption::cookie, "12345678", 512);
    EXPECT_TRUE(reply.header.truncated && dns::find_option(reply, dns::EdnsOption::cookie));
  }
}

TEST_F(Replying, TheEdnsSizeIsOfferedBothWays) {
  settings.edns_size = 600;
  sign_z("t TXT " + std::string(250, 'a') + " " + std::string(250, 'b') + " " + std::string(250, 'c'));
  std::set<uint16_t> offered;
  net.quirk("2.0.0.1", [&](Call& call) { offered.insert(dns::Edns::of(call.query).value().udp_size); });
  for (int turn = 0; turn < 3; ++turn) {
    const dns::Message reply = reply_to("t.z TXT");
    EXPECT_TRUE(reply.header.truncated);
    EXPECT_EQ(dns::Edns::of(reply).value().udp_size, 600);
  }
  EXPECT_THAT(offered, ElementsAre(600));
}

TEST_F(Replying, TtlLimitsHoldForClientsAndForTheCache) {
  settings.min_ttl = 60s;
  settings.max_ttl = 100s;
  sign_z("short 0 A 9.0.0.1 | long 80000 A 9.0.0.1");
  EXPECT_EQ(reply_to("short.z A").answers.at(0).ttl, 60U);
  EXPECT_EQ(reply_to("long.z A").answers.at(0).ttl, 100U);
  net.runtime.advance(50s);
  EXPECT_EQ(resolved("short.z A").source, AnswerSource::cache);
  net.runtime.advance(51s);
  net.log.clear();
  EXPECT_EQ(resolved("long.z A").source, AnswerSource::servers);
  EXPECT_THAT(queries_to("1.0.0.1"), Contains("z NS"));  // The delegation has ended too.
}

TEST_F(Replying, TheLeastTtlEndsWithTheSignature) {
  settings.min_ttl = 2h;
  net.runtime.clock_error = 3650 * 24h - 1000s;
  for (const char* text : {"h.z A", "any.w.z A", "no.z A"}) {
    const Outcome outcome = resolved(text).outcome;
    EXPECT_THAT(outcome->least_ttl().value(), AllOf(testing::Gt(990U), testing::Le(1000U))) << text;
  }
  EXPECT_EQ(resolved("h.y A").outcome->least_ttl(), 7200U);
  EXPECT_EQ(resolved("no.y A").outcome->least_ttl(), limits::negative_ttl);
}

}  // namespace rootwalk::test
