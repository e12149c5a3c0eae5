#pragma once

#include <array>

#include "model/completed.h"

namespace rootwalk::history {

using trace::ResultKind;
using trace::WalkId;

/// Names one request. A server that starts again uses others. Zero names none.
enum class RequestId : uint64_t {};

/// From here on a request or a walk counts as slow.
constexpr Duration slow_from = 500ms;

/// One request and its reply. It owns none of its text, so that recording a cache hit allocates nothing.
struct RequestRecord {
  struct Head {
    RequestId id{};
    /// The walk that it waited for. Of a cached failure, the one that met it first.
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
    bool is_cached_failure = false;
    /// An audit of `failed_zone` could help.
    bool blames_zone = false;
    /// It is the first to need what a speculative walk fetched.
    bool has_used_speculation = false;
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
  /// The ids of the walks that it waited for before the last.
  BytesView earlier_walks;

  // These are not packed.
  /// The name that the client's lease gave it. It is foreign text.
  std::string_view device;
  /// How many requests it stands for. The query log folds repeats when they come fast.
  size_t count = 1;
  /// What the texts of a row of the query log point into.
  std::shared_ptr<const void> storage;
  /// Only the query log has it, which keeps no walks.
  bool is_archived = false;

  /// What a record needs, and a request does not hold.
  struct Texts {
    explicit Texts(const Completed& request);

    std::string reason;
    Bytes earlier_walks;
  };

  /// Without its id and its times. It points into both.
  static RequestRecord of(const Completed& request, const Texts& texts);

  void pack(Bytes& packed) const;
  /// It points into `packed`.
  static RequestRecord unpack(BytesView packed);

  std::optional<dns::Question> question() const;
  /// Its name, as NOERROR. Empty if no reply was sent.
  std::string rcode() const;
  /// The client set CD, and so takes data that has not been validated.
  bool is_checking_disabled() const;
  bool has_waited_before_for(WalkId walk) const;
  bool is_slow() const { return head.took >= slow_from; }
  bool has_failed() const { return head.result == ResultKind::failed || head.result == ResultKind::stale; }
};

}  // namespace rootwalk::history
