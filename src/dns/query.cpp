#include "dns/query.h"

#include <algorithm>
#include <numeric>

#include "base/text.h"
#include "dns/decoder.h"
#include "dns/encoder.h"

namespace rootwalk::dns {
namespace {

bool has_valid_opt(const Message& message) {
  const auto is_opt = [](const Record& record) { return record.type == Type::opt; };
  const auto is_broken = [&](const Record& record) {
    return is_opt(record) && (!record.name.is_root() || !has_whole_options(record.rdata));
  };
  return std::ranges::count_if(message.additionals, is_opt) <= 1 &&
         std::ranges::none_of(message.additionals, is_broken);
}

std::optional<Rcode> reject_question(const Question& question) {
  constexpr uint16_t first_meta_type = 128;
  const auto number = static_cast<uint16_t>(question.type);
  // NXNAME is only ever a bit in a list of types (RFC 9824 section 3.5).
  if (question.type == Type::opt || question.type == Type::nxname || number == 0) return Rcode::format_error;
  if (question.qclass != class_in || question.type == Type::axfr || question.type == Type::ixfr) {
    return Rcode::refused;
  }
  if (number >= first_meta_type && question.type < Type::any) return Rcode::not_implemented;
  return std::nullopt;
}

}  // namespace

Header reply_header(const Header& request, Rcode rcode) {
  return {.id = request.id,
          .is_response = true,
          .opcode = request.opcode,
          .recursion_desired = request.recursion_desired,
          .reserved = static_cast<uint8_t>(request.reserved & Header::checking_disabled),
          .rcode = rcode};
}

size_t reply_limit(const std::optional<Edns>& edns, Transport transport, uint16_t own_size) {
  if (transport != Transport::udp) return max_message_size;
  return edns ? std::clamp<size_t>(edns->udp_size, plain_udp_size, own_size) : plain_udp_size;
}

std::optional<Query> Query::read(BytesView wire, Transport transport) {
  if (wire.size() < header_size) return std::nullopt;
  Query query{.header = Header::read(wire), .transport = transport};
  if (query.header.is_response) return std::nullopt;

  const auto& counts = query.header.counts;
  if (std::accumulate(counts.begin(), counts.end(), size_t{0}) > max_items) {
    query.rejection = query.header.opcode != 0 ? Rcode::not_implemented : Rcode::format_error;
    return query;
  }
  auto message = decode(wire);
  if (message) query.edns = Edns::of(*message);
  if (message && message->questions.size() == 1) query.question = std::move(message->questions.front());

  if (query.header.opcode != 0) {
    query.rejection = Rcode::not_implemented;
  } else if (query.edns && query.edns->version != 0) {
    query.rejection = Rcode::no_error;  // The rest of BADVERS goes in OPT.
  } else if (!query.question || !has_valid_opt(*message)) {
    query.rejection = Rcode::format_error;
  } else {
    query.rejection = reject_question(*query.question);
  }
  return query;
}

Bytes Query::refuse_unread(BytesView wire, Transport transport, const ExtendedError& why,
                           const OwnEdns& own) {
  if (wire.size() < header_size || Header::read(wire).is_response) return {};
  Query query{.header = Header::read(wire), .transport = transport, .own = own};
  if (const auto question = QuestionInPlace::of(wire)) {
    query.question = {Name::from_wire(question->name).value(), question->type, question->qclass};
    query.edns = question->edns;
  }
  return query.refuse(why);
}

Query Query::of(const PlainQuery& plain, BytesView wire, Transport transport) {
  Query query{Header::read(wire), Question{Name::from_wire(plain.name).value(), plain.type}, plain.edns,
              transport};
  query.rejection = reject_question(*query.question);
  return query;
}

Bytes Query::finish(Message reply, const std::optional<ExtendedError>& error) const {
  const Header given = std::exchange(reply.header, reply_header(header, reply.header.rcode));
  reply.header.authoritative = given.authoritative;
  reply.header.truncated = given.truncated;
  reply.header.recursion_available = given.recursion_available;
  if (dnssec().wants_verdict) reply.header.reserved |= given.reserved & Header::authentic_data;
  if (question && reply.questions.empty()) reply.questions.push_back(*question);
  const size_t limit = reply_limit(edns, transport, own.udp_size);
  if (!edns) return encode(reply, limit);

  Edns ours = edns->echo(own);
  if (edns->version != 0 && header.opcode == 0) ours.upper_rcode = Edns::bad_version;
  Record& opt = reply.additionals.emplace_back();
  // The error's text, and then its code, give way before the answer does (RFC 8914 section 3).
  if (error) {
    const ExtendedError shorter{error->code, shortened(error->text, ExtendedError::max_text)};
    for (const ExtendedError& form : {*error, shorter, ExtendedError{error->code}}) {
      opt = ours.to_record(form);
      opt.rdata += own.options;
      if (Bytes wire = encode(reply, limit); !Header::read(wire).truncated) return wire;
    }
  }
  opt = ours.to_record();
  opt.rdata = own.options;
  return encode(reply, limit);
}

}  // namespace rootwalk::dns
