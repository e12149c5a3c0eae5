#include "support/random_message.h"

namespace rootwalk::test {

using dns::Record;
using dns::Type;

Bytes RandomMessages::bytes(size_t count) {
  Bytes made;
  while (made.size() < count) put_u8(made, below(256));
  return made;
}

dns::Name RandomMessages::name() {
  constexpr std::array<BytesView, 6> common{"test", "Test", "shop", "ns1", "a", "x-y"};
  dns::Name made;
  for (size_t left = below(5); left > 0; --left) {
    const Bytes label = below(5) == 0 ? bytes(1 + below(20)) : Bytes(common.at(below(common.size())));
    made = dns::Name::from_labels({label}, made).value();
  }
  return made;
}

Record RandomMessages::record() {
  switch (below(9)) {
    case 0: return Record::of(name(), Type::a, any(), bytes(4));
    case 1: return Record::of(name(), Type::aaaa, any(), bytes(16));
    case 2: return Record::of_target(name(), Type::ns, any(), name());
    case 3: return Record::of_target(name(), Type::cname, any(), name());
    case 4: return Record::of_target(name(), Type::ptr, any(), name());
    case 5: return Record::of_mx(name(), any(), static_cast<uint16_t>(any()), name());
    case 6: return Record::of_soa(name(), any(), {name(), name(), any(), any(), any(), any(), any()});
    case 7: return Record::of(name(), Type::txt, any(), bytes(below(60)));
    default: return Record::of(name(), static_cast<Type>(1000 + below(60000)), any(), bytes(below(30)));
  }
}

dns::Message RandomMessages::message() {
  dns::Message made{.header = dns::Header::read(bytes(dns::header_size))};
  for (size_t left = below(3); left > 0; --left) {
    made.questions.push_back({name(), static_cast<Type>(any() & 0xffff), static_cast<uint16_t>(any())});
  }
  made.header.counts[0] = static_cast<uint16_t>(made.questions.size());
  size_t index = 1;
  for (dns::Records* section : made.sections()) {
    for (size_t left = below(5); left > 0; --left) section->push_back(record());
    made.header.counts.at(index++) = static_cast<uint16_t>(section->size());
  }
  return made;
}

}  // namespace rootwalk::test
