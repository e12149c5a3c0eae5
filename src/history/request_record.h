#pragma once

#include <array>

#include "model/answer.h"

namespace rootwalk::history {

/// Each names a request, or a walk, for as long as the process runs. Zero names none.
enum class RequestId : uint64_t {};
enum class WalkId : uint64_t {};

/// What a client got, as people sort requests.
enum class ResultKind : uint8_t {
  answered,
  nodata,
  nxdomain,
  truncated,
  blocked,
  redirected,
  stale,
  failed,
  /// It was turned away before any look-up.
  refused
};

constexpr std::array<std::string_view, 9> result_words{
    "answered", "nodata", "nxdomain", "truncated", "blocked", "redirected", "stale", "failed", "refused"};

inline std::string_view to_string(ResultKind kind) { return result_words.at(static_cast<size_t>(kind)); }

/// What the reply alone shows: one of the first four kinds, or `failed`.
ResultKind result_in(BytesView reply);

/// From here on a request or a walk counts as slow.
constexpr Duration slow_from = 500ms;

/// One request and its reply. It owns none of its text, so that recording a cache hit allocates nothing.
struct RequestRecord {
  struct Head {
    RequestId id{};
    /// The walk that it waited for.
    WalkId walk{};
    /// When the reply left, by both clocks: the steady one stops while the machine sleeps.
    Instant ended_at;
    WallTime date;
    Duration took{};
    /// Of a cache hit: when the part of it that expires first was stored.
    Instant cached_at;
    Endpoint client;
    uint16_t message_id = 0;
    dns::Type type = dns::Type::a;
    Transport transport = Transport::udp;
    ResultKind result = ResultKind::answered;
    std::optional<AnswerSource> source;
    bool is_tp2 = false;
    /// It repeats an earlier failure, and asked no server.
    bool is_held = false;
  };

  Head head;
  /// In wire form. Empty if the request had no readable question.
  BytesView name;
  /// As it was sent; of a TP2 request, its translation. Empty if none was sent.
  BytesView reply;
  /// Why it was refused, failed or stale.
  std::string_view reason;
  /// The file and line of the rule that changed the answer.
  std::string_view rule;
  /// The zone that it failed in, in wire form.
  BytesView failed_zone;

  /// With the result that the reply shows. `question` may be null.
  static RequestRecord of(const Endpoint& client, Transport transport, uint16_t message_id,
                          const dns::Question* question, BytesView reply);

  void pack(Bytes& packed) const;
  /// It points into `packed`.
  static RequestRecord unpack(BytesView packed);

  std::optional<dns::Question> question() const;
  /// Its name, as NOERROR. Empty if no reply was sent.
  std::string rcode() const;
  /// The client set CD, and so takes data that has not been validated.
  bool is_checking_disabled() const;
  bool is_slow() const { return head.took >= slow_from; }
  bool has_failed() const { return head.result == ResultKind::failed || head.result == ResultKind::stale; }
};

}  // namespace rootwalk::history
