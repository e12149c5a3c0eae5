#include <fmt/format.h>

#include "dns/encoder.h"
#include "sharif/audit.h"
#include "sharif/walk.h"
#include "support/fake_internet.h"
#include "support/testing.h"
#include "trace/reader.h"
#include "trace/writer.h"

namespace rootwalk::test {

class SharifWalk : public testing::Test {
 protected:
  using Call = FakeInternet::Call;

  SharifWalk() {
    net.serve("1.0.0.1", ".",
              "z NS a.z | z NS b.z | a.z A 100.0.0.1 | b.z A 9.0.0.1 | arpa NS ns2.z | arpa NS NS10.z");
    for (const char* address : {"9.0.0.1", "100.0.0.1"}) {
      net.serve(address, "z",
                "h A 200.0.0.1 | h A 20.0.0.1 | alias CNAME h | ns10 CNAME real | real A 5.0.0.2 | real A "
                "5.0.0.1 | ns2 A 5.0.0.2");
    }
    for (const char* address : {"5.0.0.1", "5.0.0.2"}) {
      net.serve(address, "arpa", "4.3.2.1.in-addr PTR b.z. | 4.3.2.1.in-addr PTR A.z.");
    }
  }

  /// The answer, or the reason for Refused.
  std::string resolve(std::string_view request) {
    walk.hops.clear();
    const auto result =
        net.runtime.run(sharif::walk(net.runtime, settings, sharif::Goal::of_request(name(request)), walk));
    return result ? texts({*result}).front() : result.error().message;
  }

  Texts route() const {
    Texts servers;
    for (const trace::Hop& hop : walk.hops) servers.push_back(hop.server + (hop.reply ? "" : " silent"));
    return servers;
  }

  FakeInternet net;
  Settings settings = sharif::settings_for(ip("1.0.0.1"), 53, 800ms);
  trace::Walk walk;
};

TEST(SharifGoal, FollowsTheRequestRules) {
  for (const auto& [request, asked] : {std::pair{"WWW.a.z", "a.z"},
                                       {"https://www.a.z", "a.z"},
                                       {"ftp://a.z", "a.z"},
                                       {"www1.z", "www1.z"},
                                       {"a.www.z", "a.www.z"},
                                       {"www", "www"},
                                       {"1.2.3.256", "1.2.3.256"},
                                       {"1.2.3.4", "4.3.2.1.in-addr.arpa"}}) {
    EXPECT_EQ(sharif::Goal::of_request(name(request)).name.to_string(), asked);
  }
  EXPECT_TRUE(sharif::Goal::of_request(name("4.3.2.1.IN-ADDR.arpa")).is_reverse);
  EXPECT_FALSE(sharif::Goal::of_request(name("3.2.1.in-addr.arpa")).is_reverse);
}

TEST_F(SharifWalk, TakesTheSmallestServerAndAnswer) {
  EXPECT_EQ(resolve("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(net.log, ElementsAre("1.0.0.1 h.z ANY", "9.0.0.1 h.z ANY"));
  EXPECT_EQ(walk.hops[1].choice, "smallest of 2 addresses");
}

TEST_F(SharifWalk, DropsWwwFromRecordNames) {
  net.quirk("9.0.0.1", [](Call& call) { call.reply.additionals = records("WWW.h.z A 3.0.0.1"); });
  EXPECT_EQ(resolve("h.z"), "WWW.h.z A 3.0.0.1");
}

TEST_F(SharifWalk, LooksUpAServerNameOutsideTheTrace) {
  EXPECT_EQ(resolve("1.2.3.4"), "4.3.2.1.in-addr.arpa PTR A.z.");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "NS10.z"));
  EXPECT_EQ(net.log.back(), "5.0.0.1 4.3.2.1.in-addr.arpa ANY");
}

TEST_F(SharifWalk, ANameWithoutAnAddressGivesWay) {
  net.serve("9.0.0.1", "z", "ns2 A 5.0.0.2");
  EXPECT_THAT(resolve("1.2.3.4"), HasSubstr("PTR"));
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "ns2.z"));
}

TEST_F(SharifWalk, ASilentServerIsTriedTwiceUnderOneBlock) {
  net.quirk("9.0.0.1", [](Call& call) { call.is_dropped = true; });
  EXPECT_EQ(resolve("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "9.0.0.1 silent", "100.0.0.1"));
  EXPECT_EQ(std::ranges::count(net.log, "9.0.0.1 h.z ANY"), 2);
}

TEST_F(SharifWalk, ASlowServerIsHeardDuringTheSecondTry) {
  net.quirk("9.0.0.1", [](Call& call) { call.delay = 1200ms; });
  EXPECT_EQ(resolve("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "9.0.0.1"));
}

TEST_F(SharifWalk, ANameInADeadZoneLeavesTimeForTheNext) {
  net.serve("1.0.0.1", ".",
            "arpa NS a.dead | arpa NS ns2.z | z NS n.z | n.z A 9.0.0.1 | dead NS n.dead | n.dead A 7.0.0.1 | "
            "n.dead A 7.0.0.2");
  EXPECT_THAT(resolve("1.2.3.4"), HasSubstr("PTR"));
}

TEST_F(SharifWalk, IgnoresPacketsThatAreNotTheReply) {
  net.quirk("9.0.0.1", [](Call& call) {
    dns::Message forged = call.reply;
    forged.answers = records("h.z A 6.6.6.6");
    std::array<dns::Message, 4> decoys{forged, forged, forged, forged};
    decoys[0].header.id ^= 1;
    decoys[1].questions[0].type = Type::a;
    decoys[2].questions.clear();
    decoys[3].header.is_response = false;
    for (const dns::Message& decoy : decoys) call.decoys.push_back(dns::encode(decoy));
    call.decoys.push_back(dns::encode(forged).substr(0, 30));
  });
  EXPECT_EQ(resolve("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "9.0.0.1"));
}

TEST_F(SharifWalk, GoesToTcpOnlyIfATruncatedReplyIsOfNoUse) {
  net.quirk("1.0.0.1", [](Call& call) { call.reply.header.truncated = true; });
  net.quirk("9.0.0.1", [](Call& call) {
    if (call.transport == Transport::udp) call.clear();
    call.reply.header.truncated = call.transport == Transport::udp;
  });
  EXPECT_EQ(resolve("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(net.log, ElementsAre("1.0.0.1 h.z ANY", "9.0.0.1 h.z ANY", "9.0.0.1 h.z ANY tcp"));
  EXPECT_THAT(route(), SizeIs(3));
}

TEST_F(SharifWalk, SaysWhyItRefuses) {
  EXPECT_THAT(resolve("alias.z"), HasSubstr("alias of h.z"));
  EXPECT_THAT(resolve("none.z"), HasSubstr("does not exist"));
  EXPECT_THAT(resolve("x.arpa"), HasSubstr("without an IPv4 address"));
  net.quirk("9.0.0.1", [](Call& call) { call.reply.additionals = records("up A 1.0.0.1"); });
  EXPECT_EQ(resolve("none.z"), "the next server, 1.0.0.1, was already asked");
}

TEST_F(SharifWalk, StopsAfter32Hops) {
  for (int host = 1; host < 40; ++host) {
    net.quirk(fmt::format("9.0.0.{}", host), [host](Call& call) {
      call.clear();
      call.reply.additionals = records(fmt::format("next A 9.0.0.{}", host + 1));
    });
  }
  EXPECT_EQ(resolve("h.z"), "no answer after 32 hops");
  EXPECT_THAT(route(), SizeIs(32));
}

TEST_F(SharifWalk, StopsAfterFourSeconds) {
  net.serve("1.0.0.1", ".", "z NS a.z | a.z A 7.0.0.1 | a.z A 7.0.0.2 | a.z A 7.0.0.3 | a.z A 9.0.0.1");
  const Instant start = net.runtime.now();
  EXPECT_EQ(resolve("h.z"), "no answer after 4 seconds");
  EXPECT_EQ(net.runtime.now() - start, 4s);
}

class SharifObstacles : public SharifWalk {
 protected:
  void for_any(const std::function<void(Call&)>& change) {
    for (const char* address : {"9.0.0.1", "100.0.0.1"}) {
      net.quirk(address, [change](Call& call) {
        if (call.question().type == Type::any) change(call);
      });
    }
  }

  sharif::Audit audit_of_file() const {
    return sharif::audit(trace::read_walk(*trace::scan(trace::to_text(walk))).walk.hops);
  }

  /// The reason for Refused, which the trace file must give too.
  std::string strictly(std::string_view request) {
    settings.is_lenient = false;
    std::string reason = resolve(request);
    EXPECT_EQ(audit_of_file().report.explanation, reason + ".");
    return reason;
  }

  /// The trace file must tell the same ending.
  std::string leniently(std::string_view request) {
    settings.is_lenient = true;
    net.log.clear();
    std::string result = resolve(request);
    const trace::WalkReport report = audit_of_file().report;
    EXPECT_EQ(report.answer.empty() ? report.explanation : texts(report.answer).front() + ".", result + ".");
    return result;
  }
};

TEST_F(SharifObstacles, AReplyToAnyThatLacksTheAddressDoesNotDenyIt) {
  const std::initializer_list<std::pair<const char*, const char*>> replies{
      {R"(h.z HINFO "RFC8482" "")", "does not answer ANY in full: it sent an HINFO placeholder (RFC 8482)"},
      {"h.z SOA n a 1 2 3 4 5", "does not answer ANY in full: it sent only the SOA of h.z (RFC 8482)"},
      {"h.z MX 1 m | h.z MX 2 m", "may not answer ANY in full: it sent only the MX of h.z (RFC 8482)"},
      {"h.z MX 1 m | h.z TXT a", "answered ANY with MX, TXT for h.z, but not with A"},
      {"", "answered ANY with no record for h.z"}};
  for (const auto& [answers, reason] : replies) {
    for_any([text = answers](Call& call) {
      call.clear();
      call.reply.answers = records(text);
    });
    EXPECT_EQ(strictly("h.z"), fmt::format("9.0.0.1 {}; --lenient would ask for A", reason));
    EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
    EXPECT_THAT(net.log, ElementsAre("1.0.0.1 h.z ANY", "9.0.0.1 h.z ANY", "9.0.0.1 h.z A"));
  }
}

TEST_F(SharifObstacles, NeitherDoesAnError) {
  for_any([](Call& call) { call.clear(dns::Rcode::not_implemented); });
  EXPECT_EQ(strictly("h.z"), "9.0.0.1 does not answer ANY: it answered NOTIMP; --lenient would ask for A");
  EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
  net.quirk("5.0.0.1", [](Call& call) {
    if (call.question().type == Type::any) call.clear(dns::Rcode::refused);
  });
  EXPECT_EQ(strictly("1.2.3.4"), "NS10.z answered REFUSED to ANY; --lenient would ask for PTR");
  EXPECT_EQ(leniently("1.2.3.4"), "4.3.2.1.in-addr.arpa PTR A.z.");
}

TEST_F(SharifObstacles, TheCauseIsNamedThoughGlueLeadsTheWalkOn) {
  for_any([](Call& call) {
    call.reply.answers = records("h.z SOA n a 1 2 3 4 5");
    call.reply.additionals = records("b.z A 9.0.0.1");
  });
  EXPECT_THAT(strictly("h.z"),
              AllOf(StartsWith("9.0.0.1 does not answer ANY in full"), HasSubstr("was already asked")));
  EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
}

TEST_F(SharifObstacles, OnlyAReplyToATypedQueryDeniesAnAddress) {
  net.serve("9.0.0.1", "z", "mail MX 1 h");
  EXPECT_EQ(leniently("mail.z"), "9.0.0.1 has no A record for mail.z");
  EXPECT_EQ(strictly("none.z"), "9.0.0.1 says that none.z does not exist");
  EXPECT_EQ(leniently("none.z"), "9.0.0.1 says that none.z does not exist");
  EXPECT_THAT(net.log, SizeIs(2));
}

TEST_F(SharifObstacles, ServersThatDropAnyAreAskedForA) {
  net.serve("1.0.0.1", ".", "z NS b.z | b.z A 9.0.0.1");
  for_any([](Call& call) { call.is_dropped = true; });
  EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "9.0.0.1 silent", "9.0.0.1"));
}

TEST_F(SharifObstacles, ADeadServerCostsALenientWalkNoMoreTime) {
  net.quirk("9.0.0.1", [](Call& call) { call.is_dropped = true; });
  EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "9.0.0.1 silent", "100.0.0.1"));
}

TEST_F(SharifObstacles, AZoneThatListsItsOwnServersMakesNoReferral) {
  for (const char* glue : {"", "b.z A 9.0.0.1"}) {
    for_any([glue](Call& call) {
      call.reply.answers.clear();
      call.reply.authorities = records("z NS b.z");
      call.reply.additionals = records(glue);
    });
    EXPECT_THAT(strictly("h.z"), StartsWith("9.0.0.1 answered ANY with no record for h.z"));
    EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
  }
}

TEST_F(SharifObstacles, ATruncatedReplyDoesNotSendALenientWalkToAMailHost) {
  for_any([](Call& call) {
    call.reply.header.truncated = true;
    call.reply.answers = records("h.z MX 1 m.z");
    call.reply.additionals = records("m.z A 7.0.0.1");
  });
  EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
}

TEST_F(SharifObstacles, ALameServerGivesWay) {
  net.quirk("9.0.0.1", [](Call& call) { call.clear(dns::Rcode::refused); });
  EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "9.0.0.1", "9.0.0.1", "100.0.0.1"));
  const auto upwards = [](Call& call) {
    call.clear();
    call.reply.header.authoritative = false;
    call.reply.authorities = records(". NS root.example");
  };
  net.quirk("9.0.0.1", upwards);
  EXPECT_THAT(strictly("h.z"), StartsWith("9.0.0.1 is lame: it referred to ."));
  EXPECT_EQ(leniently("h.z"), "h.z A 20.0.0.1");
  net.quirk("100.0.0.1", upwards);
  EXPECT_EQ(leniently("h.z"), "100.0.0.1 is lame: it referred to .");
}

TEST_F(SharifObstacles, AServerWithoutGlueStandsInForADeadOneWithIt) {
  net.serve("1.0.0.1", ".", "z NS b.z | b.z A 9.0.0.1 | y NS n.y | n.y A 7.0.0.1 | y NS ns2.z");
  net.serve("5.0.0.2", "y", "h A 30.0.0.1");
  EXPECT_EQ(leniently("h.y"), "h.y A 30.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "7.0.0.1 silent", "ns2.z"));
}

TEST_F(SharifObstacles, AnAliasIsFollowedFromTheRootAndKeepsItsWww) {
  net.serve("9.0.0.1", "z", "alias CNAME www.h | www.h A 20.0.0.9 | h A 20.0.0.1");
  for_any([](Call& call) { call.reply.answers.resize(1); });
  EXPECT_THAT(
      strictly("alias.z"),
      testing::EndsWith("alias of www.h.z, and the rules follow no CNAME; --lenient would follow the alias"));
  EXPECT_EQ(leniently("alias.z"), "www.h.z A 20.0.0.9");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "9.0.0.1", "1.0.0.1", "9.0.0.1"));
  EXPECT_THAT(audit_of_file().faults, Not(IsEmpty()));
}

TEST_F(SharifObstacles, AliasesThatLoopOrNeverEndAreRefused) {
  net.serve("9.0.0.1", "z", "c CNAME d | d CNAME c");
  EXPECT_EQ(leniently("c.z"), "9.0.0.1 gives a CNAME for d.z, and the aliases loop");
  net.quirk("9.0.0.1", [](Call& call) {
    call.clear();
    call.reply.answers = records(fmt::format("{0} CNAME a.{0}", call.question().name.to_string()));
  });
  EXPECT_EQ(resolve("c.z"), "no answer after 32 hops");
}

TEST_F(SharifObstacles, ServersWithoutGlueAreLookedUp) {
  net.serve("1.0.0.1", ".", "z NS b.z | b.z A 9.0.0.1 | y NS ns2.z | y NS ns10.z");
  net.quirk("1.0.0.1", [](Call& call) {
    if (call.question().name == name("h.y")) call.reply.additionals.clear();
  });
  net.serve("5.0.0.1", "y", "h A 30.0.0.1");
  EXPECT_THAT(strictly("h.y"),
              AllOf(HasSubstr("no glue"), testing::EndsWith("--lenient would look their addresses up")));
  EXPECT_EQ(leniently("h.y"), "h.y A 30.0.0.1");
  EXPECT_THAT(route(), ElementsAre("1.0.0.1", "ns10.z"));
}

}  // namespace rootwalk::test
