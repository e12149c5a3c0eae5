#pragma once

#include "upstream/exchange.h"

namespace rootwalk::upstream {

/// Picks the reply to one query out of whatever arrives.
class ReplyMatcher {
 public:
  /// A forger has found the port, or a server talks without end.
  static constexpr size_t max_wrong_packets = 5;

  ReplyMatcher(uint16_t id, const UpstreamQuery& query, std::function<void()> on_garbage)
      : id_(id), query_(query), on_garbage_(std::move(on_garbage)) {}

  /// Whether there is no need to wait for another.
  bool offer(BytesView wire);
  bool has_reply() const { return reply_.has_value(); }
  Reply result(const NetStatus& status);

 private:
  bool is_reply(const dns::Message& message) const;
  bool is_oversized(BytesView wire) const;
  bool pass_over();
  bool give_up(Cause::Kind reason);

  uint16_t id_;
  const UpstreamQuery& query_;
  std::function<void()> on_garbage_;
  std::optional<dns::Message> reply_;
  Cause::Kind in_its_place_ = Cause::Kind::network;
  size_t wrong_packets_ = 0;
};

}  // namespace rootwalk::upstream
