// What one message may cost to read or to write.

#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/presentation.h"
#include "dns/query.h"
#include "dns/salvage.h"
#include "dns/wire_reader.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

/// A reply whose first record holds `pointers - 1` that each lead to the one before. The second record has
/// one more: as its owner, or else between `before` and `after` in its data.
Bytes with_pointer_chain(size_t pointers, std::optional<Type> in_data_of = {}, BytesView before = {},
                         BytesView after = {}) {
  Bytes wire = dns::encode({.header = {.is_response = true}, .questions = {question("z A")}});
  set_u16(wire, 6, 2);
  wire += from_hex("00 ff00 0001 00000000");
  put_u16(wire, 2 * (pointers - 1));
  size_t last = dns::header_size;
  for (size_t count = 1; count < pointers; ++count) put_u16(wire, 0xc000 | std::exchange(last, wire.size()));
  Bytes pointer;
  put_u16(pointer, 0xc000 | last);
  if (!in_data_of) return wire + pointer + from_hex("ff00 0001 00000000 0000");
  put_u16(wire += '\0', static_cast<uint16_t>(*in_data_of));
  put_u16(wire += from_hex("0001 00000000"), before.size() + 2 + after.size());
  return wire.append(before).append(pointer).append(after);
}

}  // namespace

TEST(MessageLimits, ANameMayHaveOnlySoManyPointersWhereverItStands) {
  for (const size_t pointers : {dns::max_pointers_in_a_name, dns::max_pointers_in_a_name + 1}) {
    for (const Bytes& wire : {with_pointer_chain(pointers), with_pointer_chain(pointers, Type::cname),
                              with_pointer_chain(pointers, Type::srv, Bytes(6, '\xc0')),
                              with_pointer_chain(pointers, Type::soa, from_hex("016100"), Bytes(20, '\xc0')),
                              with_pointer_chain(pointers, Type{35}, from_hex("0001 0002 0161 00 026262"))}) {
      const bool is_allowed = pointers == dns::max_pointers_in_a_name;
      EXPECT_EQ(static_cast<bool>(dns::decode(wire)), is_allowed);
      EXPECT_EQ(dns::salvage(wire).damage == dns::Damage::none, is_allowed);
    }
  }
}

TEST(MessageLimits, AReplyIsReadUpToSoManyRecordsAndBytes) {
  const dns::Name long_name = name(join(Texts(4, std::string(60, 'j')), "."));
  for (const dns::Name& owner : {name("z"), long_name}) {
    const dns::Message sent{
        .answers = records("z A 9.0.0.1"),
        .additionals = dns::Records(3000, dns::Record::of_target(owner, Type::ptr, 1, owner))};
    const dns::Message read = dns::salvage(dns::encode(sent));
    EXPECT_EQ(read.answers, sent.answers);
    EXPECT_EQ(read.additionals.size(), owner == long_name ? 535U : 1023U);
    EXPECT_EQ(read.records_left_out + read.additionals.size(), 3000U);
  }
}

TEST(MessageLimits, AReplyWithManyQuestionsIsNotReadOn) {
  const dns::Message read = dns::salvage(dns::encode({.questions = std::vector(3, question("z A"))}));
  EXPECT_THAT(read.questions, SizeIs(2));
  EXPECT_EQ(read.damage, dns::Damage::answers);
}

TEST(MessageLimits, NamesPastTheLimitOnCompressionAreWrittenWhole) {
  dns::Message sent;
  for (uint16_t number = 0; number < 100; ++number) {
    sent.answers.push_back(dns::Record::of_mx(
        name("z"), 1, number, name(fmt::format("{}.n{}.z", join(Texts(100, "a"), "."), number))));
  }
  EXPECT_EQ(texts(dns::decode(dns::encode(sent))->answers), texts(sent.answers));
}

TEST(MessageLimits, ARequestWithManyRecordsOrForNxnameIsAFormatError) {
  dns::Message request{.questions = {question("z A")},
                       .additionals = dns::Records(15, records("z A 9.0.0.1").front())};
  EXPECT_FALSE(dns::Query::read(dns::encode(request), Transport::tcp)->rejection);
  request.additionals.push_back(request.additionals.back());
  EXPECT_EQ(dns::Query::read(dns::encode(request), Transport::tcp)->rejection, Rcode::format_error);
  const Bytes for_nxname = dns::encode({.questions = {{name("z"), Type::nxname}}});
  EXPECT_EQ(dns::Query::read(for_nxname, Transport::udp)->rejection, Rcode::format_error);
}

TEST(MessageLimits, ARefusalEchoesWhatCanBeReadInPlace) {
  const dns::Question asked{name("version.bind"), Type::txt, dns::class_chaos};
  const Bytes request =
      dns::encode({.header = {.id = 7}, .questions = {asked}, .additionals = {dns::Edns().to_record()}});
  const auto refusal_of = [](BytesView wire) {
    return dns::Query::refuse_unread(wire, Transport::udp, {.text = "go away"});
  };
  EXPECT_THAT(dns::decode(refusal_of(request))->questions, ElementsAre(asked));
  EXPECT_THAT(refusal_of(request), HasSubstr("go away"));
  for (size_t size = dns::header_size; size < request.size(); ++size) {
    EXPECT_EQ(dns::decode(refusal_of(request.substr(0, size)))->header.rcode, Rcode::refused);
  }
  EXPECT_THAT(refusal_of(refusal_of(request)), IsEmpty());
}

}  // namespace rootwalk::test
