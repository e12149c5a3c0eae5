#pragma once

#include "upstream/request_queries.h"

namespace rootwalk::upstream {

/// The best of the doubtful replies to one question, which is taken if no sound one comes.
class LastResort {
 public:
  bool is_empty() const { return !best_.reply; }
  /// Whether it is worth asking the addresses that are left.
  bool wants_more() const { return opinions_wanted_ > 0; }
  /// When it is taken, whatever may still come.
  Instant settles_at() const { return settles_at_; }

  /// `is_new_opinion` is false if the same address has given one before.
  void offer(ClassifiedReply& classified, const UpstreamQuery& query, bool is_new_opinion,
             Instant wait_for_glue_until);
  /// A denial that is `unconfirmed` is cached only briefly.
  Conclusion take(bool is_unconfirmed);

 private:
  Conclusion best_;
  size_t opinions_wanted_ = SIZE_MAX;
  Instant settles_at_ = Instant::max();
};

}  // namespace rootwalk::upstream
