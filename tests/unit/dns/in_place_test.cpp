#include "dns/in_place.h"

#include "dns/decoder.h"
#include "dns/edns.h"
#include "dns/encoder.h"
#include "support/testing.h"

namespace rootwalk::test {

TEST(Padding, FillsABlockAndKeepsTheOtherOptions) {
  for (size_t length = 0; length < 500; ++length) {
    const dns::Record opt =
        dns::Edns().to_record({{dns::ExtendedError::Code::other, std::string(length, 'x')}});
    Bytes wire = dns::encode(
        {.questions = {question("h.z A")}, .answers = records("h.z A 9.0.0.1"), .additionals = {opt}});
    const size_t size = wire.size();
    EXPECT_FALSE(dns::has_padding(wire));
    dns::pad(wire, 468);
    EXPECT_EQ(wire.size(), size + 4 <= 468 ? 468U : 936U);
    EXPECT_TRUE(dns::has_padding(wire));
    const Bytes options = dns::decode(wire)->additionals.at(0).rdata;
    EXPECT_TRUE(options.starts_with(opt.rdata) && dns::has_whole_options(options));
  }
}

TEST(Padding, NeedsOptAndStaysWithinAMessage) {
  const auto padded_size = [](size_t data, dns::Records additionals) {
    Bytes wire = dns::encode({.answers = {dns::Record::of({}, Type::null, 0, Bytes(data, 'x'))},
                              .additionals = std::move(additionals)});
    dns::pad(wire, 468);
    return wire.size();
  };
  EXPECT_EQ(padded_size(0, {}), 23U);
  EXPECT_EQ(padded_size(65490, {dns::Edns().to_record()}), 65535U);
  EXPECT_EQ(padded_size(65499, {dns::Edns().to_record()}), 65533U);
}

TEST(InPlace, TheLeastTtlIsOfAllRecordsButOpt) {
  EXPECT_EQ(dns::least_ttl(dns::encode({.questions = {question("h.z A")},
                                        .answers = records("h.z 90 CNAME g.z"),
                                        .authorities = records("z 40 SOA a b 1 2 3 4 40"),
                                        .additionals = {dns::Edns().to_record()}})),
            40U);
  EXPECT_EQ(dns::least_ttl(dns::encode({.additionals = {dns::Edns{.dnssec_ok = true}.to_record()}})), 0U);
}

}  // namespace rootwalk::test
