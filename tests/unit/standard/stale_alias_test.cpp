// An expired alias is served stale by itself, and its target is looked up as usual.

#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

class StaleAlias : public Standard {
 protected:
  StaleAlias() {
    policy.serve_stale = true;
    net.serve("2.0.0.1", "z", "www 5 CNAME h.y.");
    net.serve("3.0.0.1", "y", "h 5 A 9.0.0.1");
  }

  void expire_and_move_target(std::string_view server) {
    ask("www.z A");
    net.runtime.advance(10s);
    net.serve(server, "y", "h 5 A 9.0.0.2 | other 5 A 9.0.0.3");
  }
};

TEST_F(StaleAlias, LeadsToItsTargetsNewAddressWithinTheUsualWait) {
  expire_and_move_target("3.0.0.1");
  silence("2.0.0.1");
  delay("3.0.0.1", 700ms);
  EXPECT_EQ(time_to("www.z A", "www.z CNAME h.y., h.y A 9.0.0.2"), standard::StaleAnswers::patience);
}

TEST_F(StaleAlias, AlsoIfItsServerRefuses) {
  expire_and_move_target("3.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) { call.clear(Rcode::refused); });
  const Resolved stale = resolved("www.z A");
  EXPECT_EQ(text_of(stale.outcome), "www.z CNAME h.y., h.y A 9.0.0.2");
  EXPECT_EQ(stale.source, AnswerSource::stale_cache);
  EXPECT_THAT(stale.reason(), HasSubstr("answered REFUSED"));
}

TEST_F(StaleAlias, LeadsToTheOldAddressIfBothServersAreDown) {
  expire_and_move_target("3.0.0.1");
  silence("2.0.0.1");
  silence("3.0.0.1");
  EXPECT_EQ(time_to("www.z A", "www.z CNAME h.y., h.y A 9.0.0.1"), standard::StaleAnswers::patience);
}

TEST_F(StaleAlias, IsNotServedOnceItIsKnownToHaveChanged) {
  expire_and_move_target("3.0.0.1");
  net.serve("2.0.0.1", "z", "www 5 CNAME other.y.");
  delay("3.0.0.1", 2s);
  EXPECT_EQ(ask("www.z A"), "www.z CNAME other.y., other.y A 9.0.0.3");
}

TEST_F(StaleAlias, FromAForwarderLeadsToTheNewAddressAndNeverBack) {
  settings.routes = {Delegation::from_endpoints({}, {{ip("2.0.0.1"), 53}}, Delegation::Source::forwarder)};
  net.quirk("2.0.0.1",
            [](Call& call) { call.reply.answers = records("www.z. 5 CNAME h.y. | h.y. 5 A 9.0.0.1"); });
  expire_and_move_target("2.0.0.1");
  net.quirk("2.0.0.1", [](Call& call) {
    if (call.question().name == name("www.z")) call.clear(Rcode::server_failure);
  });
  for (int second = 0; second < 20; ++second, net.runtime.advance(1s)) {
    EXPECT_EQ(ask("www.z A"), "www.z CNAME h.y., h.y A 9.0.0.2");
  }
}

TEST_F(StaleAlias, ManyInOneDeadZoneAllLeadToNewAddresses) {
  std::string aliases;
  for (int number = 0; number < 300; ++number) aliases += fmt::format("a{0} 5 CNAME h{0}.y. |", number);
  net.serve("2.0.0.1", "z", aliases);
  net.serve("3.0.0.1", "y", "* 5 A 9.0.0.1");
  for (int number = 0; number < 300; ++number) ask(fmt::format("a{}.z A", number));
  net.runtime.advance(10s);
  net.serve("3.0.0.1", "y", "* 5 A 9.0.0.2");
  silence("2.0.0.1");
  for (int number = 0; number < 300; ++number) start(fmt::format("a{}.z A", number));
  net.runtime.advance(2s);
  EXPECT_THAT(results, AllOf(SizeIs(300), Each(HasSubstr("9.0.0.2"))));
}

}  // namespace rootwalk::test
