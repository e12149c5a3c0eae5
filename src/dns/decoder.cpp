#include "dns/decoder.h"

#include <fmt/format.h>

#include "dns/wire_reader.h"

namespace rootwalk::dns {
namespace {

bool read_body(WireReader& reader, Message& message) {
  if (!reader.read_questions(message)) return false;
  size_t section_index = 1;
  for (Records* section : message.sections()) {
    for (size_t left = message.header.counts[section_index++]; left > 0; --left) {
      auto record = reader.record_head();
      if (!record || !reader.read_rdata(*record)) return false;
      section->push_back(std::move(*record));
    }
  }
  return true;
}

}  // namespace

Result<Message> decode(BytesView wire) {
  if (wire.size() < header_size) return Error{"shorter than a header"};
  Message message{.header = Header::read(wire)};
  const Header& header = message.header;
  const bool is_bare_error = wire.size() == header_size && header.rcode != Rcode::no_error;
  const bool may_end_early = header.is_response && (header.truncated || is_bare_error);
  WireReader reader(wire);
  if (read_body(reader, message) || may_end_early) return message;
  return Error{fmt::format("malformed near byte {}", reader.position())};
}

std::optional<Question> decode_question(BytesView wire) {
  if (wire.size() < header_size || Header::read(wire).counts[0] == 0) return std::nullopt;
  return WireReader(wire).question();
}

}  // namespace rootwalk::dns
