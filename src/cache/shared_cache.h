#pragma once

#include "cache/flush_scope.h"
#include "dnssec/anchors.h"
#include "model/answer.h"
#include "model/settings.h"

namespace rootwalk::cache {

/// A store that replicas share. It may be slow or away; then it finds nothing, soon.
class SharedStore : Pinned {
 public:
  struct Value {
    Bytes bytes;
    Duration remaining;
  };

  virtual ~SharedStore() = default;
  virtual Task<std::optional<Value>> get(std::string key) = 0;
  virtual Task<> put(std::string key, Bytes value, uint32_t ttl) = 0;
  using KeyTest = std::function<bool(std::string_view key)>;
  /// Of the keys with this prefix. Gives how many it erased.
  virtual Task<Result<size_t>> erase_if(std::string prefix, const KeyTest& is_unwanted) = 0;
};

/// Answers in a shared store. They age by the store's own expiry, so the replicas' clocks need not
/// agree. A value is a checksum over its key and its reply, then the reply, so junk is a miss.
///
/// Keys of version 1 hold answers that were not validated. Those of version 2 also name the trust anchors,
/// and their replies have signatures, proofs and AD.
class SharedCache {
 public:
  SharedCache(std::shared_ptr<SharedStore> store, const Settings& settings);

  void use_routes_of(const Settings& settings);

  /// `anchors` are those that the answer is validated by, and null if it is not.
  Task<std::optional<Answer>> find(const dns::Question& question, const dnssec::SharedAnchors& anchors);
  Task<> store(const dns::Question& question, const Answer& answer, const dnssec::SharedAnchors& anchors);
  /// Erases the answers to questions for these names, of the replicas that share with this one.
  Task<Result<size_t>> flush(const FlushScope& scope, const dnssec::SharedAnchors& anchors);

 private:
  std::string prefix_for(const dnssec::SharedAnchors& anchors);
  std::string key_of(const dns::Question& question, const dnssec::SharedAnchors& anchors);

  std::shared_ptr<SharedStore> store_;
  /// A digest of the roots and routes: replicas that see different trees share nothing.
  uint32_t view_;
  /// The version of the keys, and the anchors that it was last worked out for.
  std::string version_;
  dnssec::SharedAnchors anchors_;
};

}  // namespace rootwalk::cache
