#pragma once

#include "cache/record_cache.h"
#include "model/answer.h"
#include "model/rewrite.h"

namespace rootwalk::cache {

/// An answer as a whole reply to its question. Empty for one that cannot be kept, as it has no lifetime,
/// needs an extended error, or fits no message.
std::optional<Bytes> to_wire(const dns::Question& question, const Answer& answer, ReplyForm form);

/// Clients get the same reply to a question only if both of these are the same.
struct ReplyVariant {
  ReplyForm form = ReplyForm::plain;
  ViewId view{};
};

/// Replies that are ready to send, in front of the record cache. One is made at a question's first hit, so
/// that the many names that are asked only once take no room here.
class ReplyCache {
 public:
  explicit ReplyCache(ByteStore& store) : store_(store) {}

  /// `stamp` is that of the part of the answer that expires first.
  void store(const dns::Question& question, ReplyVariant variant, Answer answer,
             const ByteStore::Stamp& stamp, Instant now, ByteStore::Epoch learned_in) const;

  struct Hit {
    Instant stored_at;
    /// Set once, in the last tenth of an entry's life.
    bool is_due_for_refresh = false;
  };
  /// Copies the ready reply into `wire` and counts its TTLs down there.
  std::optional<Hit> copy(BytesView wire_name, dns::Type type, ReplyVariant variant, Instant now,
                          Bytes& wire) const;

  void erase(const dns::Question& question, ViewId view) const;

  /// The reply in an entry of the store.
  static BytesView wire_in(BytesView value);

 private:
  void spare_targets(BytesView value, dns::Type type) const;

  ByteStore& store_;
};

}  // namespace rootwalk::cache
