#include "audit_fixture.h"
#include "dns/presentation.h"
#include "dnssec/signing_key.h"

namespace rootwalk::test {
namespace {

/// The generations of the lab's keys that a server of z.test signs with, and the keys that it publishes
/// beside them.
struct ZoneSigner {
  uint8_t of_keys = 0;
  uint8_t of_data = 0;
  std::vector<Bytes> other_keys;
};

dnssec::SigningKey key_of_z(uint16_t flags, uint8_t generation) {
  return {name("z.test"), flags, generation};
}

void sign_reply_again(dns::Message& reply, dnssec::Validity validity, const ZoneSigner& signer = {}) {
  const dnssec::SigningKey for_keys = key_of_z(257, signer.of_keys);
  const dnssec::SigningKey for_data = key_of_z(256, signer.of_data);
  for (dns::Records* section : {&reply.answers, &reply.authorities}) {
    dns::RRsets sets = dns::to_sets(*section);
    for (dns::RRset& set : sets) {
      if (set.signatures.empty()) continue;
      if (set.type == Type::dnskey) {
        set.rdatas = signer.other_keys;
        set.rdatas.insert(set.rdatas.end(), {for_keys.rdata(), for_data.rdata()});
      }
      set.signatures = {(set.type == Type::dnskey ? for_keys : for_data).sign(set, validity)};
    }
    *section = dns::to_signed_records(sets);
  }
}

void drop_records(dns::Message& reply, Type type) {
  for (dns::Records* section : reply.sections()) {
    std::erase_if(*section, [type](const dns::Record& record) { return record.type == type; });
  }
}

TEST_F(ZoneAudit, ExpiryIsAWarningUnderAFifthOfTheValidityAndUnderAWeek) {
  sign();
  const auto with_hours = [this](int validity, int left) {
    const WallTime until = net.runtime.wall_clock() + left * 1h;
    quirk(second, [=](Call& call) { sign_reply_again(call.reply, {until - validity * 1h, until}); });
    return run();
  };
  EXPECT_THAT(with_hours(48, 24), IsEmpty());
  EXPECT_THAT(with_hours(100, 21), IsEmpty());
  EXPECT_THAT(with_hours(100, 19), ElementsAre("warning signature-expiring"));
  EXPECT_THAT(with_hours(9000, 169), IsEmpty());
  EXPECT_THAT(with_hours(9000, 167), ElementsAre("warning signature-expiring"));
  EXPECT_THAT(with_hours(100, 101), ElementsAre("error signature-invalid"));
  EXPECT_THAT(with_hours(100, -1), ElementsAre("error signature-expired"));
  EXPECT_THAT(gravest().servers, ElementsAre(second));
  EXPECT_EQ(report.trust->status, trace::TrustReport::Status::bogus);
}

TEST_F(ZoneAudit, EachWayOfLosingDnssecRecordsIsOneError) {
  sign();
  const std::vector<std::pair<std::string, Quirk>> cases{
      {"signatures-stripped", [](Call& call) { drop_records(call.reply, Type::rrsig); }},
      {"denial-unproven", [](Call& call) { drop_records(call.reply, Type::nsec); }},
      {"signature-missing",
       [](Call& call) {
         if (call.question() == question("www.z.test A")) drop_records(call.reply, Type::rrsig);
       }},
      {"edns-broken",
       [](Call& call) {
         if (dns::Edns::of(call.query)) call.clear(Rcode::format_error);
       }},
      {"question-fails", [](Call& call) { call.is_dropped = call.question().type == Type::dnskey; }}};
  for (const auto& [id, change] : cases) {
    quirk(second, change);
    ASSERT_THAT(run(), ElementsAre("error " + id));
    EXPECT_THAT(gravest().servers, ElementsAre(second)) << id;
    EXPECT_EQ(report.trust->status, trace::TrustReport::Status::bogus) << id;
  }
  serve(second, "z.test", std::string(two_servers) + "www A 192.0.2.1");
  EXPECT_THAT(run(), ElementsAre("error signatures-stripped"));
}

TEST_F(ZoneAudit, ServersThatAreEachValidButSignWithOtherKeysAreAnError) {
  sign();
  const WallTime now = net.runtime.wall_clock();
  quirk(second, [now](Call& call) { sign_reply_again(call.reply, {now - 1h, now + 999h}, {.of_data = 1}); });
  EXPECT_THAT(run(), ElementsAre("error keys-differ"));
  const ZoneSigner with_spare{.other_keys = {key_of_z(257, 5).rdata()}};
  quirk(second, [=](Call& call) { sign_reply_again(call.reply, {now - 1h, now + 999h}, with_spare); });
  EXPECT_THAT(run(), ElementsAre("warning keys-differ"));
}

TEST_F(ZoneAudit, TwoSignersNeedShareOnlyTheKeysThatSignData) {
  delegate(usual_cut + ds_line("z.test.") + ds_line("z.test.", lab::Signing::wrong_ds));
  serve_zone("", lab::Signing::sound);
  const dnssec::Validity validity{net.runtime.wall_clock() - 1h, net.runtime.wall_clock() + 999h};
  const ZoneSigner one{0, 0, {key_of_z(256, 1).rdata()}};
  const ZoneSigner rolling{
      1, 1, {key_of_z(256, 0).rdata(), key_of_z(257, 5).rdata(), key_of_z(256, 5).rdata()}};
  quirk(first, [=](Call& call) { sign_reply_again(call.reply, validity, one); });
  quirk(second, [=](Call& call) { sign_reply_again(call.reply, validity, rolling); });
  EXPECT_THAT(run(), IsEmpty());
}

TEST_F(ZoneAudit, AServerWithRetiredKeysIsTheHostsToMendAndNoDsIsOffered) {
  sign();
  const WallTime now = net.runtime.wall_clock();
  quirk(second, [now](Call& call) { sign_reply_again(call.reply, {now - 99h, now - 9h}, {1, 1}); });
  EXPECT_THAT(run(), ElementsAre("error keys-differ"));
  EXPECT_THAT(gravest().servers, ElementsAre(second));
  EXPECT_EQ(gravest().issue.actor, audit::Actor::host);
  EXPECT_THAT(gravest().text(), Not(HasSubstr("DS would be")));
}

TEST_F(ZoneAudit, EachOfTheParentsServersMustSignTheDsButMayLagInARollover) {
  sign();
  delegate(usual_cut + ds_line("z.test.") + ds_line("z.test.", lab::Signing::wrong_ds), {"11.0.1.2"});
  EXPECT_THAT(run(), UnorderedElementsAre("notice parent-servers-differ", "notice ds-unused"));
  sign();
  quirk("11.0.1.2", [](Call& call) { drop_records(call.reply, Type::rrsig); });
  EXPECT_THAT(run(), ElementsAre("error parent-bogus"));
  EXPECT_THAT(gravest().servers, ElementsAre("11.0.1.2"));
  EXPECT_EQ(report.trust->status, trace::TrustReport::Status::bogus);
}

TEST_F(ZoneAudit, ChildZonesOnTheSameServersDoNotPassForMissingSignatures) {
  for (const lab::Signing signing : {lab::Signing::none, lab::Signing::sound}) {
    sign("www NS ns1|www NS ns2|@ MX 1 mail.www");
    for (const char* address : {first, second}) {
      serve(address, "www.z.test", "@ NS ns1.z.test.|@ A 192.0.2.1|mail A 192.0.2.2", signing);
    }
    EXPECT_THAT(run(), IsEmpty());
  }
}

TEST_F(ZoneAudit, DsRecordsBesideTheOneThatWorksAreJudgedByTheirAlgorithm) {
  sign();
  const std::string right = dns::rdata_to_string(lab::ds_of(name("z.test"), lab::Signing::sound));
  const std::string digest(64, 'a');
  EXPECT_THAT(run({}, {right, "7 15 2 " + digest}), ElementsAre("notice ds-unused"));
  EXPECT_THAT(run({}, {right, "7 8 2 " + digest}), ElementsAre("warning ds-algorithm-unused"));
  const std::string same_key = right.substr(0, right.find(" 2 "));
  EXPECT_THAT(run({}, {right, same_key + " 4 " + std::string(96, 'a')}), ElementsAre("warning ds-mismatch"));
  EXPECT_THAT(run({}, {"7 200 2 " + digest}), ElementsAre("warning ds-unsupported"));
  EXPECT_THAT(run({}, {"7 15 2 " + digest}), ElementsAre("error ds-mismatch"));
  EXPECT_THAT(gravest().text(), HasSubstr(right));
}

TEST_F(ZoneAudit, WithoutADsNothingInSigningIsMoreThanANotice) {
  serve_zone("", lab::Signing::sound);
  EXPECT_THAT(run(), ElementsAre("notice ds-missing"));
  serve_zone("", lab::Signing::expired);
  EXPECT_THAT(run(), ElementsAre("notice signature-expired", "notice ds-missing"));
  EXPECT_EQ(report.trust->status, trace::TrustReport::Status::insecure);
}

TEST_F(ZoneAudit, TheChainAboveDecidesWhatAFaultBreaks) {
  sign();
  serve("11.0.0.1", ".",
        "@ NS r|r A 11.0.0.1|test NS a.test|a.test A 11.0.1.1|" + ds_line("test.", lab::Signing::wrong_ds),
        lab::Signing::sound);
  EXPECT_THAT(run(), ElementsAre("error parent-bogus"));
  serve("11.0.0.1", ".", "@ NS r|r A 11.0.0.1|test NS a.test|a.test A 11.0.1.1", lab::Signing::sound);
  serve_zone("", lab::Signing::expired);
  EXPECT_THAT(run(), ElementsAre("warning signature-expired"));
  anchors = nullptr;
  EXPECT_THAT(run(), ElementsAre("error signature-expired"));
}

TEST_F(ZoneAudit, AWrongTrustAnchorIsNoFaultOfTheZone) {
  sign();
  anchors->anchors.front().rdatas = {lab::ds_of({}, lab::Signing::wrong_ds).rdata};
  EXPECT_THAT(run(), ElementsAre("notice not-tested"));
  EXPECT_THAT(gravest().text(), HasSubstr("trust anchor"));
}

}  // namespace
}  // namespace rootwalk::test
