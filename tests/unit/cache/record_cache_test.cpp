#include "cache/record_cache.h"

#include "model/resolved.h"
#include "support/testing.h"

namespace rootwalk::test {

class Records : public testing::Test {
 protected:
  cache::ByteStore store{1 << 20};
  cache::RecordCache cache{store};
  Instant now{1h};
};

TEST_F(Records, ASetKeepsItsSignaturesAndSecurityState) {
  const dns::Records section = records(
      "h.z 60 A 9.0.0.1 | h.z 50 A 9.0.0.2 | other.z A 9.0.0.3 |"
      "h.z RRSIG A 13 2 60 20300101000000 20200101000000 7 z. AAAA |"
      "h.z RRSIG MX 13 2 60 20300101000000 20200101000000 7 z. AAAA");
  dns::RRset set = dns::RRset::collect(section, name("H.z"), Type::a).value();
  EXPECT_THAT(texts(dns::to_records({set})), ElementsAre("h.z A 9.0.0.1", "h.z A 9.0.0.2"));
  EXPECT_THAT(set.signatures, ElementsAre(section.at(3).rdata));
  set.security = dns::Security::secure;
  cache.store(question("h.z A"), Answer{.sets = {set}}, now);
  set.ttl = 40;
  EXPECT_THAT(cache.find(question("h.z A"), now + 10s).value().answer.sets, ElementsAre(set));
}

TEST_F(Records, AnAnswerThatCannotBeKeptOutdatesTheOldOne) {
  cache.store(question("h.z A"), Answer{.sets = dns::to_sets(records("h.z 9 A 9.0.0.1"))}, now);
  cache.store(question("h.z A"), Answer{.sets = dns::to_sets(records("h.z 0 A 9.0.0.2"))}, now + 5s);
  EXPECT_EQ(store.usage().entries, 0U);
}

TEST_F(Records, AHeldFailureKeepsItsTypeAndItsCauses) {
  Failure inner{.zone = name("y")};
  inner.add({name("ns.y"), ip("::1"), {Cause::Kind::truncated}, Cause{.error = NetError::unreachable}});
  Failure outer{.kind = Failure::Kind::out_of_queries,
                .zone = name("z"),
                .queries_sent = 128,
                .first_walk = trace::WalkId{5}};
  outer.add({.server = name("ns.y"),
             .cause = {Cause::Kind::look_up_failed},
             .look_up = std::make_shared<Failure>(inner)});
  for (int server = 0; server < 5; ++server) {
    outer.add({name("z"), ip("2.0.0.1"), {.kind = Cause::Kind::error_code, .rcode = Rcode::refused}});
  }
  cache.store(question("h.z A"), outer, now);
  const Failure held = cache.find_failure(question("h.z A"), now).value();
  EXPECT_EQ(held.servers.at(1).cause, outer.servers.at(1).cause);
  EXPECT_EQ(held.first_walk, outer.first_walk);
  const Resolved resolved{held};
  EXPECT_EQ(resolved.reason(),
            "zone z: gave up after 128 queries; ns.y has no known address (zone y: ns.y at ::1 sent a "
            "truncated reply, and over TCP is unreachable); 2.0.0.1 answered REFUSED; 2.0.0.1 answered "
            "REFUSED; 2.0.0.1 answered REFUSED; and 2 more; this failure is held");
  EXPECT_THAT(resolved.extended_error(7)->text,
              AllOf(SizeIs(testing::Le(dns::ExtendedError::max_text)),
                    testing::EndsWith(" [...]; this failure is held, and the first is traced in 7.txt")));
}

TEST_F(Records, AFailureOfOurOwnIsNotHeld) {
  for (const auto kind : {Failure::Kind::out_of_sockets, Failure::Kind::cancelled}) {
    cache.store(question("h.z A"), Failure{kind}, now);
    EXPECT_FALSE(cache.find_failure(question("h.z A"), now));
  }
}

}  // namespace rootwalk::test
