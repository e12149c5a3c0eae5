#include "dnssec/signatures.h"

#include <fmt/format.h>

#include "dns/key_tag.h"
#include "dnssec/signing_key.h"
#include "model/trust_text.h"
#include "support/testing.h"

namespace rootwalk::test {

class Signatures : public testing::Test {
 protected:
  Signatures() { keys.signatures = {key.sign(keys, today)}; }

  static std::string text_of(const dnssec::Verification& verified) {
    if (verified) return fmt::format("TTL {}", verified->ttl);
    return fmt::format("{} {}", static_cast<int>(extended_code_of(verified.error())),
                       describe(verified.error()));
  }
  std::string verdict_on(std::vector<Bytes> signatures) {
    data.signatures = std::move(signatures);
    return text_of(dnssec::verify_set(data, keys, checker));
  }
  std::string verdict_by(std::vector<Bytes> ds) {
    return text_of(dnssec::verify_keys(keys, {name("z"), Type::ds, 0, std::move(ds)}, checker));
  }
  static uint16_t tag_of(const dnssec::SigningKey& one) { return dns::key_tag_of(one.rdata()); }
  static Bytes damaged(Bytes bytes) {
    ++bytes.back();
    return bytes;
  }
  /// Another key with the same tag, which is a sum.
  Bytes twin_of_key(size_t number) const {
    Bytes twin = key.rdata();
    std::swap(twin[4], twin[6 + 2 * number]);
    return twin;
  }

  static constexpr WallTime noon{1796904000s};  // 2026-12-10
  dnssec::Validity today{noon - 12h, noon + 12h};
  dnssec::SigningKey key{name("z"), 257};
  dnssec::SigningKey stranger{name("z"), 257, 1};
  dns::RRset keys{name("z"), Type::dnskey, 300, {key.rdata()}};
  dns::RRset data = dns::to_sets(records("www.z A 1.0.0.2 | www.z A 1.0.0.1")).at(0);
  dnssec::Crypto crypto;
  dnssec::Effort effort;
  dnssec::Checker checker{crypto, effort, noon};
};

TEST_F(Signatures, ATtlEndsWithTheSignatureAndCannotBeRaised) {
  const Bytes whole_day = key.sign(data, today);
  EXPECT_EQ(verdict_on({key.sign(data, {noon - 1h, noon + 7s})}), "TTL 7");
  data.ttl = 9999;
  EXPECT_EQ(verdict_on({whole_day}), "TTL 300");
}

TEST_F(Signatures, EachFaultHasItsCodeKeyAndDate) {
  const std::string signature = fmt::format("zone z: the signature on www.z A by key {}", tag_of(key));
  EXPECT_EQ(verdict_on({key.sign(data, {noon - 9h, noon - 1h})}),
            "7 " + signature + " expired on 2026-12-10 at 11:00 UTC");
  EXPECT_EQ(verdict_on({key.sign(data, {noon + 24h, noon + 48h})}),
            "8 " + signature + " is not valid until 2026-12-11 at 12:00 UTC");
  EXPECT_EQ(verdict_on({damaged(key.sign(data, today))}), "6 " + signature + " does not verify");
  EXPECT_EQ(
      verdict_on({stranger.sign(data, today)}),
      fmt::format("9 zone z: key {} signed www.z A, but is not among the zone's keys", tag_of(stranger)));
  EXPECT_EQ(verdict_on({}), "10 zone z: www.z A has no signature, though the zone is signed");
  EXPECT_THAT(verdict_on({dnssec::SigningKey(name("y"), 257).sign(data, today)}), HasSubstr("another zone"));
}

TEST_F(Signatures, OneGoodSignatureIsEnoughAndTheMostTellingFaultIsKept) {
  const Bytes expired = key.sign(data, {noon - 9h, noon - 1h});
  EXPECT_THAT(verdict_on({stranger.sign(data, today), expired, "junk"}), HasSubstr("expired"));
  EXPECT_EQ(verdict_on({expired, damaged(key.sign(data, today)), key.sign(data, today)}), "TTL 300");
}

TEST_F(Signatures, DatesWrapAroundAndASignersClockMayBeAMinuteAhead) {
  EXPECT_EQ(verdict_on({key.sign(data, {noon + 60s, noon + 1h})}), "TTL 300");
  checker.now = WallTime(std::chrono::seconds(1LL << 32));
  EXPECT_EQ(verdict_on({key.sign(data, {checker.now - 1h, checker.now + 1h})}), "TTL 300");
}

TEST_F(Signatures, OnlyAZoneKeyThatIsNotRevokedSigns) {
  const dnssec::SigningKey of_no_zone(name("z"), 1);
  const dnssec::SigningKey revoked(name("z"), 257 + 128);
  keys.rdatas = {of_no_zone.rdata(), revoked.rdata()};
  EXPECT_THAT(verdict_on({of_no_zone.sign(data, today)}), StartsWith("11 "));
  EXPECT_THAT(verdict_on({revoked.sign(data, today)}), HasSubstr("is revoked"));
}

TEST_F(Signatures, KeysNeedADsRecordForOneThatSignedThem) {
  EXPECT_EQ(verdict_by({stranger.ds(), key.ds()}), "TTL 300");
  EXPECT_EQ(verdict_by({stranger.ds()}),
            fmt::format("9 zone z: the parent's DS names key {}, which is not among the zone's keys",
                        tag_of(stranger)));
  EXPECT_THAT(verdict_by({damaged(key.ds())}), HasSubstr("digest that does not match"));
  EXPECT_THAT(verdict_by({key.ds().replace(2, 1, "\x08")}),
              HasSubstr("has algorithm 8, and that key has another"));
  keys.rdatas.push_back(stranger.rdata());
  keys.signatures = {key.sign(keys, today)};
  EXPECT_THAT(verdict_by({stranger.ds()}), HasSubstr("has not signed the zone's keys"));
  keys.signatures.clear();
  EXPECT_THAT(verdict_by({key.ds()}), HasSubstr("came with no signature"));
  set_u16(keys.rdatas.front(), 0, 257 + 128);
  EXPECT_THAT(verdict_by({key.ds()}), HasSubstr("which the zone has revoked"));
}

TEST_F(Signatures, Sha1CountsOnlyWithoutAStrongerDigest) {
  const Bytes sha1 =
      key.ds().substr(0, 3) + '\1' +
      crypto.digest_of_key(name("z"), dnssec::Dnskey::read(key.rdata()).value(), dnssec::DigestType::sha1);
  const Bytes gost = key.ds().replace(3, 1, "\3");
  EXPECT_EQ(verdict_by({sha1, gost}), "TTL 300");
  EXPECT_THAT(verdict_by({sha1, damaged(key.ds())}), StartsWith("9 "));
  EXPECT_THAT(describe(dnssec::lack_of_support({name("z"), Type::ds, 0, {gost}}).value()),
              HasSubstr("unsupported digest type 3"));
}

TEST_F(Signatures, KeysWithOneTagAndFloodsOfSignaturesAreBounded) {
  const Bytes good = key.sign(data, today);
  keys.rdatas = {twin_of_key(0), twin_of_key(1), twin_of_key(2), key.rdata()};
  EXPECT_EQ(verdict_on({good}), "TTL 300");
  keys.rdatas.insert(keys.rdatas.begin(), twin_of_key(3));
  EXPECT_THAT(verdict_on({good}), HasSubstr("too many keys or signatures"));

  keys.rdatas = {key.rdata()};
  effort.signature_checks = effort.failed_checks = 0;
  const std::vector<Bytes> flood(500, damaged(good));
  EXPECT_THAT(verdict_on(flood), HasSubstr("too many keys or signatures"));
  EXPECT_EQ(effort.signature_checks, 8);
  verdict_on(flood);
  EXPECT_THAT(verdict_on({good}), HasSubstr("too much work"));
  EXPECT_EQ(effort.signature_checks, 16);
}

TEST_F(Signatures, TheRootsDatesPutTheClockInDoubt) {
  const TrustFault fault{.kind = TrustFault::Kind::signature_not_yet_valid};
  EXPECT_THAT(describe(fault), testing::EndsWith("; this host's clock may be wrong"));
  EXPECT_EQ(party_at_fault(fault), Party::resolver);
}

TEST_F(Signatures, TheKeyAndTheDateOfALongNameFitAnExtendedError) {
  data.name = name(fmt::format("{0}.{0}.{0}.z", std::string(63, 'x')));
  const std::string text = verdict_on({key.sign(data, {noon - 9h, noon - 1h})});
  EXPECT_THAT(text, AllOf(HasSubstr("xxx...xxx"), HasSubstr("2026-12-10")));
  EXPECT_LT(text.size(), dns::ExtendedError::max_text);
}

}  // namespace rootwalk::test
