#pragma once

#include "base/result.h"
#include "base/runtime.h"
#include "dns/edns.h"
#include "dns/message.h"

namespace rootwalk::dns {

/// The header that answers a request's header: id, opcode, RD and CD are echoed.
Header reply_header(const Header& request, Rcode rcode);

/// The most that a client can take.
size_t reply_limit(const std::optional<Edns>& edns, Transport transport);

/// A client's request, as a server that follows the RFCs sees it.
struct Query {
  Header header;
  std::optional<Question> question;
  std::optional<Edns> edns;
  Transport transport = Transport::udp;
  /// Set if the request's form alone decides the reply. If unset, there is a question.
  std::optional<Rcode> rejection;

  /// Empty for what must get no reply: a response, or less than a header.
  static std::optional<Query> read(BytesView wire, Transport transport);

  /// An empty reply that echoes the question.
  Message reply(Rcode rcode) const;
  /// Adds OPT if the client sent one, and encodes within the client's limit.
  Bytes finish(Message reply, const std::optional<ExtendedError>& error = std::nullopt) const;
};

}  // namespace rootwalk::dns
