#include "dnssec/records.h"

#include "dnssec/canonical.h"
#include "dnssec/crypto.h"
#include "support/testing.h"

namespace rootwalk::test {

TEST(Canonical, NamesSortByTheirLabelsFromTheRightWithoutCase) {
  const Texts sorted{"z",          "a.z",  "y.a.z", "Z.a.z",       "zA.a.z", R"(a\000.z)", R"(a\001.z)",
                     R"(a\002.z)", "a-.z", "z.z",   R"(\000.z.z)", "*.z.z",  R"(\200.z.z)"};
  for (size_t index = 1; index < sorted.size(); ++index) {
    EXPECT_LT(dnssec::sort_key_of(name(sorted[index - 1])), dnssec::sort_key_of(name(sorted[index])))
        << sorted[index];
  }
}

TEST(Canonical, OnlyTheNamesOfOlderTypesAreSignedInLowerCase) {
  const auto is_signed_alike = [](const std::string& one, const std::string& other) {
    const dnssec::Rrsig signature{.labels = 1};
    return dnssec::signed_data(dns::to_sets(records(one)).at(0), signature) ==
           dnssec::signed_data(dns::to_sets(records(other)).at(0), signature);
  };
  EXPECT_TRUE(is_signed_alike("Z MX 1 B | Z MX 1 a", "z MX 1 A | z MX 1 b | z MX 1 B"));
  EXPECT_TRUE(is_signed_alike("z SOA A B 1 2 3 4 5", "z SOA a b 1 2 3 4 5"));
  EXPECT_TRUE(is_signed_alike("z NAPTR 1 1 U S R N", "z NAPTR 1 1 U S R n"));
  EXPECT_FALSE(is_signed_alike("z NAPTR 1 1 U S R n", "z NAPTR 1 1 U S r n"));
  EXPECT_FALSE(is_signed_alike("z MX 65 a", "z MX 97 a"));
  EXPECT_FALSE(is_signed_alike("z NSEC A.z A", "z NSEC a.z A"));
  EXPECT_FALSE(is_signed_alike("z TXT A", "z TXT a"));
}

TEST(TypeBitmap, IsWrittenAsAMasterFileHasItAndReadBack) {
  const Bytes written = dnssec::TypeBitmap::write({Type::caa, Type::a, Type::rrsig, Type::a});
  EXPECT_EQ(written, records("z NSEC . A RRSIG CAA").at(0).rdata.substr(1));
  const dnssec::TypeBitmap types = dnssec::TypeBitmap::read(written).value();
  EXPECT_TRUE(types.has(Type::a) && types.has(Type::rrsig) && types.has(Type::caa));
  EXPECT_FALSE(types.has(Type::ns) || types.has(Type::uri) || types.has(Type::any));
  EXPECT_FALSE(dnssec::TypeBitmap::read(written.substr(0, written.size() - 1)));
}

TEST(Nsec3, HashesAsRfc5155DoesAndIgnoresUnknownFlags) {
  EXPECT_EQ(dnssec::Crypto().nsec3_hash(name("EXAMPLE"), from_hex("aabbccdd"), 12),
            dnssec::Nsec3::hash_in(name("0p9mhaveqvm6t7vbl5lop2u3t2rp3tom.example")));
  EXPECT_FALSE(dnssec::Nsec3::hash_in(name("zp9mhaveqvm6t7vbl5lop2u3t2rp3tom.example")));
  const auto is_read = [](const std::string& fields) {
    return dnssec::Nsec3::read(
               records("z NSEC3 " + fields + " 0 - 0p9mhaveqvm6t7vbl5lop2u3t2rp3tom A").at(0).rdata)
        .has_value();
  };
  EXPECT_TRUE(is_read("1 0") && is_read("1 1"));
  EXPECT_FALSE(is_read("1 2") || is_read("2 0"));
}

}  // namespace rootwalk::test
