#pragma once

#include "base/result.h"
#include "base/runtime.h"
#include "dns/edns.h"
#include "dns/plain_query.h"

namespace rootwalk::dns {

/// The header that answers a request's header: id, opcode, RD and CD are echoed.
Header reply_header(const Header& request, Rcode rcode);

/// The most that a client can take.
size_t reply_limit(const std::optional<Edns>& edns, Transport transport, uint16_t own_size = edns_udp_size);

/// A client's request, as a server that follows the RFCs sees it.
struct Query {
  /// A request with more questions and records than this is not read.
  static constexpr size_t max_items = 16;

  Header header;
  std::optional<Question> question;
  std::optional<Edns> edns;
  Transport transport = Transport::udp;
  /// Set if the request's form alone decides the reply. If unset, there is a question.
  std::optional<Rcode> rejection;
  /// For the reply.
  OwnEdns own;

  /// Empty for what must get no reply: a response, or less than a header.
  static std::optional<Query> read(BytesView wire, Transport transport);
  /// REFUSED, for a request that is not worth parsing. Its question and OPT are echoed if they have their
  /// usual form.
  static Bytes refuse_unread(BytesView wire, Transport transport, const ExtendedError& why,
                             const OwnEdns& own = {});
  /// Of a request that has been read in place.
  static Query of(const PlainQuery& plain, BytesView wire, Transport transport);

  DnssecFlags dnssec() const { return DnssecFlags::of(header.reserved, edns); }

  /// Makes `reply` this client's: it echoes the id, opcode, RD, CD and question, keeps AD if the client wants
  /// it, has OPT if the client sent one, and is encoded within the client's limit.
  Bytes finish(Message reply, const std::optional<ExtendedError>& error = std::nullopt) const;
  Bytes refuse(const ExtendedError& why) const { return finish({.header = {.rcode = Rcode::refused}}, why); }
};

}  // namespace rootwalk::dns
