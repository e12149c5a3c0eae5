// What stands between a forged datagram and the cache.

#include "dns/encoder.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

class Forgery : public Signed {
 protected:
  Forgery() { net.serve("3.0.0.1", "y", "* A 9.0.0.3"); }

  static Bytes cookie_in(const dns::Message& message) {
    return Bytes(dns::find_option(message, dns::EdnsOption::cookie).value_or(""));
  }

  static void set_cookie(dns::Message& reply, BytesView cookie, uint8_t upper_rcode = 0) {
    reply.additionals = {dns::Edns{.upper_rcode = upper_rcode}.to_record()};
    dns::append_option(reply.additionals.back().rdata, dns::EdnsOption::cookie, cookie);
  }

  static void give_cookie(Call& call) {
    if (const Bytes sent = cookie_in(call.query); !sent.empty()) {
      set_cookie(call.reply, sent.substr(0, 8) + "servers!");
    }
  }

  static dns::Message forged(const Call& call) {
    dns::Message reply = call.reply;
    reply.answers = {dns::Record::of_address(call.question().name, 60, ip("6.6.6.6"))};
    reply.additionals.clear();
    return reply;
  }
};

TEST_F(Forgery, WrongIdsThatPileUpSendTheQuestionToTcp) {
  net.quirk("3.0.0.1", [](Call& call) {
    if (call.transport == Transport::tcp) return;
    dns::Message guess = forged(call);
    guess.header.id -= 20;
    for (int count = 0; count <= 20; ++count, ++guess.header.id) call.decoys.push_back(dns::encode(guess));
  });
  EXPECT_EQ(ask("h.y A"), "h.y A 9.0.0.3");
  EXPECT_THAT(queries_to("3.0.0.1"), ElementsAre("h.y A", "h.y A tcp"));
  net.runtime.tcp.erase(ip("3.0.0.1"));
  EXPECT_THAT(ask("i.y A"), HasSubstr("may be impersonated"));
}

TEST_F(Forgery, AServerThatTalksWithoutEndOverTcpIsNotHeardOut) {
  net.quirk("3.0.0.1", [](Call& call) {
    call.reply.header.truncated = call.transport == Transport::udp;
    dns::Message other = forged(call);
    other.questions = {question("other.y A")};
    if (call.transport == Transport::tcp) call.decoys.assign(100, dns::encode(other));
  });
  EXPECT_THAT(ask("h.y A"), HasSubstr("over TCP sent only unreadable or unrelated replies"));
}

TEST_F(Forgery, ADatagramLargerThanOfferedIsAskedForAgainOverTcp) {
  net.quirk("3.0.0.1", [](Call& call) {
    if (call.transport == Transport::tcp) return;
    const size_t size = call.question().name == name("fits.y") ? dns::edns_udp_size : dns::edns_udp_size + 1;
    call.decoys.push_back(dns::encode(forged(call)));
    call.decoys.back().resize(size);
  });
  EXPECT_EQ(ask("fits.y A"), "fits.y A 6.6.6.6");
  EXPECT_EQ(ask("h.y A"), "h.y A 9.0.0.3");
}

TEST_F(Forgery, EachServerGetsACookieOfItsOwnAndThenItsOwnBack) {
  Texts sent;
  for (const char* server : {"2.0.0.1", "3.0.0.1"}) {
    net.quirk(server, [&](Call& call) {
      if (call.question().type == Type::a) sent.push_back(cookie_in(call.query));
      give_cookie(call);
    });
  }
  for (const char* asked : {"a.y A", "b.y A", "h.z A"}) ask(asked);
  net.runtime.advance(1h);
  ask("c.y A");
  ASSERT_THAT(sent,
              ElementsAre(SizeIs(8), sent[0] + "servers!", Not(sent[0]), AllOf(SizeIs(8), Not(sent[0]))));
}

TEST_F(Forgery, AReplyWithAWrongCookieOrWithoutTheExpectedOneIsNotBelieved) {
  net.quirk("3.0.0.1", [](Call& call) {
    dns::Message guess = forged(call);
    if (call.question().name == name("wrong.y")) set_cookie(guess, "somebodyservers!");
    if (call.transport == Transport::udp) call.decoys.push_back(dns::encode(guess));
    give_cookie(call);
  });
  EXPECT_EQ(ask("wrong.y A"), "wrong.y A 9.0.0.3");
  EXPECT_EQ(ask("none.y A"), "none.y A 9.0.0.3");
  EXPECT_THAT(queries_to("3.0.0.1"), ElementsAre("wrong.y A", "none.y A", "none.y A tcp"));
}

TEST_F(Forgery, LossDoesNotTalkUsOutOfAServersCookie) {
  net.quirk("3.0.0.1", give_cookie);
  ask("a.y A");
  Texts sent;
  net.quirk("3.0.0.1", [&](Call& call) {
    if (call.question().name == name("b.y")) sent.push_back(cookie_in(call.query));
    call.is_dropped = true;
  });
  ask("b.y A");
  EXPECT_THAT(sent, AllOf(SizeIs(testing::Ge(4)), Each(SizeIs(16))));
}

TEST_F(Forgery, AServerThatGivesUpCookiesCostsOneConnection) {
  net.quirk("3.0.0.1", give_cookie);
  ask("a.y A");
  net.quirk("3.0.0.1", {});
  for (const char* asked : {"b.y A", "c.y A"}) EXPECT_THAT(ask(asked), HasSubstr("9.0.0.3"));
  EXPECT_THAT(queries_to("3.0.0.1"), ElementsAre("a.y A", "b.y A", "b.y A tcp", "c.y A"));
}

TEST_F(Forgery, OneThatAlsoLacksTcpIsStillAnswered) {
  net.quirk("3.0.0.1", give_cookie);
  ask("a.y A");
  net.quirk("3.0.0.1", {});
  net.runtime.tcp.erase(ip("3.0.0.1"));
  for (const char* asked : {"b.y A", "c.y A"}) EXPECT_THAT(ask(asked), HasSubstr("9.0.0.3"));
  EXPECT_THAT(queries_to("3.0.0.1"), ElementsAre("a.y A", "b.y A", "b.y A", "c.y A"));
}

TEST_F(Forgery, LossAtFirstContactDoesNotTurnCookiesOff) {
  Texts sent;
  net.quirk("3.0.0.1", [&](Call& call) {
    sent.push_back(cookie_in(call.query));
    call.is_dropped = sent.size() <= 2;
  });
  for (const char* asked : {"a.y A", "b.y A"}) ask(asked);
  EXPECT_THAT(sent, ElementsAre(SizeIs(8), SizeIs(8), IsEmpty(), SizeIs(8)));
}

TEST_F(Forgery, BadcookieIsFollowedByTheNewCookieAndThenByTcp) {
  net.quirk("3.0.0.1", [](Call& call) {
    const Bytes sent = cookie_in(call.query);
    const bool is_content = sent.ends_with("servers!") && call.question().name != name("never.y");
    if (is_content || call.transport == Transport::tcp) return give_cookie(call);
    call.clear(Rcode{7});
    set_cookie(call.reply, sent.substr(0, 8) + "servers!", 1);
  });
  for (const char* asked : {"a.y A", "b.y A", "never.y A"}) EXPECT_THAT(ask(asked), HasSubstr("9.0.0.3"));
  EXPECT_THAT(queries_to("3.0.0.1"),
              ElementsAre("a.y A", "a.y A", "b.y A", "never.y A", "never.y A", "never.y A tcp"));
}

TEST_F(Forgery, ASignedZoneThatRejectsCookiesIsSoonAskedWithout) {
  net.quirk("2.0.0.1", [](Call& call) {
    if (!cookie_in(call.query).empty()) call.clear(Rcode::format_error);
  });
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  ask("z NS");
  net.log.clear();
  EXPECT_EQ(check("ns.z A"), "secure ns.z A 2.0.0.1");
  EXPECT_THAT(net.log, SizeIs(1));
}

TEST_F(Forgery, SoIsOneThatDropsThem) {
  net.quirk("2.0.0.1", [](Call& call) { call.is_dropped = !cookie_in(call.query).empty(); });
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  ask("z NS");
  EXPECT_LT(time_to("ns.z A", "2.0.0.1"), 10ms);
}

}  // namespace rootwalk::test
