#pragma once

#include "base/runtime.h"
#include "tp2/files/log.h"
#include "tp2/wire/codec.h"

namespace rootwalk::tp2 {

/// Sends one query at a time to another server, and logs what happens.
struct Client {
  Runtime& runtime;
  Log& log;
  Encoding encoding = Encoding::text;
  Duration timeout;
  Sections sections = Sections::nonempty;
  /// If set, it sees each datagram as it came, readable or not.
  std::function<void(BytesView)> on_packet;

  /// A query under a fresh random id.
  Message make_query(const Question& question, bool recursive) const;
  /// The error is worded to follow the server's address.
  Task<Result<Message>> ask(Endpoint server, Question question, bool recursive) const;
};

}  // namespace rootwalk::tp2
