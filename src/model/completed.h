#pragma once

#include <variant>

#include "model/resolved.h"

namespace rootwalk {

/// The rules that a request was made and answered by.
enum class Protocol : uint8_t { standard, sharif, tp2 };

/// A request's one ending. Its counters, log line, history and trace file all follow from this. It owns none
/// of its parts, so that a cache hit allocates nothing.
struct Completed {
  /// It got a copy of a reply that was kept ready.
  struct ReadyReply {
    Instant cached_at;
  };
  struct Refusal {
    std::string_view reason;
    /// Null if it was turned away before any look-up. Under the Sharif rules a walk that fails is refused
    /// too.
    const trace::Walk* walk = nullptr;
  };
  using How = std::variant<ReadyReply, Refusal, const Resolved*>;

  Endpoint client;
  Transport transport = Transport::udp;
  Protocol protocol = Protocol::standard;
  uint16_t id = 0;
  /// In wire form. Empty if the request had no readable question.
  BytesView name;
  dns::Type type{};
  /// As it is sent; of a TP2 request, its translation. Empty if none is sent.
  BytesView reply;
  How how;
  Duration took{};

  /// Each is null if it ended in another way.
  const Refusal* refusal() const { return std::get_if<Refusal>(&how); }
  const Resolved* resolved() const {
    const auto* found = std::get_if<const Resolved*>(&how);
    return found != nullptr ? *found : nullptr;
  }

  std::optional<dns::Question> question() const;
  trace::ResultKind result() const;
  /// Empty if it was turned away.
  std::optional<AnswerSource> source() const;
  /// The last that it waited for. Null if there is none.
  const trace::Walk* walk() const;
  /// Why it was refused, failed or stale.
  std::string reason() const;
};

}  // namespace rootwalk
