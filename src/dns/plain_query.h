#pragma once

#include "dns/edns.h"

namespace rootwalk::dns {

/// A request's only question, read without allocating. Its name must not be compressed.
struct QuestionInPlace {
  /// In wire form, inside the request.
  BytesView name;
  Type type = Type::a;
  uint16_t qclass = class_in;
  /// Set if OPT of version 0 follows it.
  std::optional<Edns> edns;

  /// `request` has a whole header.
  static std::optional<QuestionInPlace> of(BytesView request);
};

/// A request of the usual shape, read in place and without allocating: one IN question, and perhaps
/// OPT of version 0. Any other request is for `Query` to read.
struct PlainQuery {
  /// In wire form, inside the request.
  BytesView name;
  Type type = Type::a;
  std::optional<Edns> edns;
  DnssecFlags dnssec;

  static std::optional<PlainQuery> peek(BytesView request);

  /// Turns a reply to the same question into the reply to `request`: its id, RD, AD, CD, letter case and OPT.
  void personalise(BytesView request, Bytes& reply, const OwnEdns& own = {}) const;
};

}  // namespace rootwalk::dns
