#pragma once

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
};

/// Answers in a shared store. They age by the store's own expiry, so the replicas' clocks need not
/// agree. A value is a checksum over its key and its reply, then the reply, so junk is a miss.
class SharedCache {
 public:
  SharedCache(std::shared_ptr<SharedStore> store, const Settings& settings);

  Task<std::optional<Answer>> find(const dns::Question& question);
  Task<> store(const dns::Question& question, const Answer& answer);

 private:
  std::string key_of(const dns::Question& question) const;

  std::shared_ptr<SharedStore> store_;
  /// It holds a digest of the roots and routes: replicas that see different trees share nothing.
  std::string prefix_;
};

}  // namespace rootwalk::cache
