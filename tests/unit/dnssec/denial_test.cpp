#include "dnssec/denial.h"

#include <map>

#include "base/text.h"
#include "dns/presentation.h"
#include "model/trust_text.h"
#include "support/testing.h"

namespace rootwalk::test {

/// The zone `z`, with its whole chain of either kind.
class Denial : public testing::TestWithParam<Type> {
 protected:
  /// "secure", "insecure", "cut", or the fault.
  std::string verdict(dnssec::Proof (*prove)(dnssec::ProofChain&, const dns::Question&),
                      std::string_view asked) {
    dnssec::ProofChain chain(name("z"), links(), checker);
    const dnssec::Proof proof = prove(chain, question(asked));
    if (!proof) return describe_in_zone(proof.error());
    if (proof->note) return describe_in_zone(*proof->note);
    if (proof->is_delegation) return "cut";
    return proof->security == dns::Security::secure ? "secure" : "insecure";
  }
  std::string no_name(std::string_view asked) { return verdict(dnssec::prove_no_name, asked); }
  std::string no_data(std::string_view asked) { return verdict(dnssec::prove_no_data, asked); }

  /// Whether a wildcard directly below `encloser` may stand for the name.
  bool may_expand(std::string_view encloser, std::string_view asked) {
    dnssec::ProofChain chain(name("z"), links(), checker);
    return static_cast<bool>(dnssec::prove_wildcard(chain, {name(asked)}, name(encloser).label_count()));
  }

  dns::RRsets links() { return GetParam() == Type::nsec ? nsec_links() : nsec3_links(); }

  /// In canonical order. A name without types only has children.
  std::vector<std::pair<std::string, std::string>> names{
      {"z", "SOA NS"}, {"alias.z", "CNAME"}, {"cut.z", "NS"}, {"ent.z", ""},   {"h.ent.z", "A"},
      {"h.z", "A"},    {"moved.z", "DNAME"}, {"w.z", ""},     {"*.w.z", "MX"}, {"x.w.z", "A"}};
  bool is_opt_out = false;
  size_t iterations = 1;
  dnssec::Crypto crypto;
  dnssec::Effort effort;
  dnssec::Checker checker{crypto, effort};

 private:
  dns::RRsets nsec_links() const {
    auto owners = names;
    std::erase_if(owners, [](const auto& each) { return each.second.empty(); });
    std::string text;
    for (size_t index = 0; index < owners.size(); ++index) {
      text += owners[index].first + " NSEC " + owners[(index + 1) % owners.size()].first + " " +
              owners[index].second + "|";
    }
    return dns::to_sets(records(text));
  }

  dns::RRsets nsec3_links() {
    std::map<std::string, std::string> by_hash;
    for (const auto& [owner, types] : names) {
      const Bytes rdata = from_hex("01 00 0000 00 14") + crypto.nsec3_hash(name(owner), "\xab", iterations);
      by_hash[std::string(
          split_words(dns::rdata_to_string(dns::Record::of({}, Type::nsec3, 0, rdata))).at(4))] = types;
    }
    std::string text;
    for (auto link = by_hash.begin(); link != by_hash.end(); ++link) {
      const auto next = std::next(link) != by_hash.end() ? std::next(link) : by_hash.begin();
      text += link->first + ".z NSEC3 1 " + (is_opt_out ? "1 " : "0 ") + std::to_string(iterations) + " ab " +
              next->first + " " + link->second + "|";
    }
    return dns::to_sets(records(text));
  }
};

INSTANTIATE_TEST_SUITE_P(BothChains, Denial, testing::Values(Type::nsec, Type::nsec3));

TEST_P(Denial, ANameIsDeniedOnlyIfNeitherItNorAWildcardExists) {
  for (const char* absent : {"a.z A", "zz.z A", "a.b.h.z A", "a.ent.z A", "a.x.w.z A"}) {
    EXPECT_EQ(no_name(absent), "secure") << absent;
  }
  for (const char* there : {"h.z A", "ent.z A", "z A", "a.w.z A", "a.b.w.z A"}) {
    EXPECT_THAT(no_name(there), HasSubstr("show otherwise")) << there;
  }
  EXPECT_EQ(no_name("y A"), "no NSEC or NSEC3 records prove the denial of y A");
}

TEST_P(Denial, AParentCannotDenyWhatIsBelowACutOrADname) {
  for (const char* asked : {"a.cut.z A", "a.moved.z A", "a.cut.z DS"}) {
    EXPECT_THAT(no_name(asked), StartsWith("no NSEC")) << asked;
    EXPECT_THAT(no_data(asked), StartsWith("no NSEC")) << asked;
  }
}

TEST_P(Denial, ATypeIsDeniedByTheNameOrItsWildcard) {
  for (const char* absent : {"h.z MX", "ent.z A", "a.w.z A", "x.w.z MX", "h.z DS", "z A"}) {
    EXPECT_EQ(no_data(absent), "secure") << absent;
  }
  for (const char* there : {"h.z A", "alias.z A", "a.w.z MX"}) {
    EXPECT_THAT(no_data(there), HasSubstr("show otherwise")) << there;
  }
  EXPECT_THAT(no_data("a.z A"), StartsWith("no NSEC"));
  EXPECT_THAT((Texts{no_data("h.z ANY"), no_data("a.w.z ANY"), no_data("ent.z ANY")}),
              ElementsAre("insecure", "insecure", "secure"));
}

TEST_P(Denial, EachSideOfACutSpeaksForItsOwnTypes) {
  EXPECT_EQ(no_data("cut.z DS"), "cut");
  EXPECT_THAT(no_data("cut.z A"), HasSubstr("wrong side"));
  EXPECT_THAT(no_data("z DS"), HasSubstr("wrong side"));
}

TEST_P(Denial, AWildcardStandsOnlyWhereNothingIsCloser) {
  EXPECT_TRUE(may_expand("w.z", "a.w.z") && may_expand("w.z", "a.b.w.z"));
  EXPECT_FALSE(may_expand("w.z", "x.w.z") || may_expand("w.z", "a.x.w.z") || may_expand("z", "a.ent.z"));
}

TEST_P(Denial, ACompactDenialCountsForEitherCode) {
  names.emplace_back("x.x.z", "TYPE128");
  EXPECT_EQ(no_name("x.x.z A"), "secure");
  EXPECT_EQ(no_data("x.x.z A"), "secure");
}

using HashedDenial = Denial;
INSTANTIATE_TEST_SUITE_P(Nsec3, HashedDenial, testing::Values(Type::nsec3));

TEST_P(HashedDenial, AnOptOutGapIsInsecureButANameInTheChainIsNot) {
  is_opt_out = true;
  EXPECT_EQ(no_name("a.z A"), "insecure");
  EXPECT_EQ(no_data("a.z DS"), "insecure");
  EXPECT_EQ(no_data("h.z MX"), "secure");
  EXPECT_THAT(no_data("h.z A"), HasSubstr("show otherwise"));
}

TEST_P(HashedDenial, IterationsAndHashesAreBounded) {
  iterations = 100;
  EXPECT_EQ(no_name("a.z A"), "secure");
  iterations = 101;
  effort.hashes = 0;
  EXPECT_EQ(no_name("a.z A"), "not validated, since its NSEC3 records have 101 iterations");
  EXPECT_EQ(effort.hashes, 0);
  iterations = 0;
  effort.hashes = dnssec::bounds::hashes - 2;
  EXPECT_THAT(no_name("a.b.c.z A"), HasSubstr("too much work"));
}

}  // namespace rootwalk::test
