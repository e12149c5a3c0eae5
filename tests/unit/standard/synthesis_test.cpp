#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

class Synthesis : public Signed {
 protected:
  /// The result, if it took no query.
  std::string unasked(std::string_view text, const dns::DnssecFlags& client = {}) {
    const size_t before = net.log.size();
    const std::string result = check(text, client);
    return net.log.size() == before ? result : "asked";
  }
};

TEST_F(Synthesis, OneProofDeniesItsWholeGapUntilItExpires) {
  check("a.z A");
  EXPECT_EQ(unasked("b.z MX"), "secure NXDOMAIN");
  EXPECT_EQ(unasked("x.y.c.z A"), "secure NXDOMAIN");
  EXPECT_EQ(unasked("z TXT"), "secure NOERROR");
  for (const char* unknown : {"z NS", "h.z A", "i.z A"}) EXPECT_EQ(unasked(unknown), "asked") << unknown;
  EXPECT_EQ(unasked("d.z A", checking_disabled), "asked");
  net.runtime.advance(61s);
  EXPECT_EQ(unasked("b.z MX"), "asked");
}

TEST_F(Synthesis, AWildcardServesOtherNamesButNotThoseThatExist) {
  sign_z("m.w A 9.0.0.4");
  check("a.w.z A");
  EXPECT_EQ(unasked("c.b.w.z A"), "secure c.b.w.z A 9.0.0.9");
  EXPECT_THAT(resolved("d.w.z A").outcome->proofs, SizeIs(1));
  EXPECT_EQ(check("m.w.z A"), "secure m.w.z A 9.0.0.4");
  EXPECT_EQ(check("a.m.w.z A"), "secure NXDOMAIN");
}

// Or each of a hundred nested zones would have a name hashed for it, where cache hits are served.
TEST_F(Synthesis, OnlyTheClosestZoneWithAChainIsSearched) {
  EXPECT_EQ(check("zz A"), "secure NXDOMAIN");
  EXPECT_EQ(unasked("h.zz A"), "secure NXDOMAIN");
  const dns::RRset link = dns::to_sets(records("a.zz NSEC b.zz A")).front();
  state->proofs.store(name("zz"), cache::ProofCache::Part::nsec, "a", link, net.runtime.now());
  EXPECT_EQ(unasked("h.zz MX"), "asked");
}

TEST_F(Synthesis, AParentsProofSaysNothingOfItsChildOrOfAPrivateZone) {
  make_private("yy", "4.0.0.1", Delegation::Source::configured);
  net.serve("4.0.0.1", "yy", "h A 9.0.0.4");
  EXPECT_EQ(check("ya A"), "secure NXDOMAIN");
  EXPECT_EQ(unasked("y DS"), "secure NOERROR");
  EXPECT_EQ(check("h.y A"), "insecure h.y A 9.0.0.3");
  EXPECT_EQ(check("y MX"), "insecure NOERROR");
  EXPECT_EQ(check("h.yy A"), "insecure h.yy A 9.0.0.4");
}

}  // namespace rootwalk::test
