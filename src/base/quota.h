#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "base/address.h"
#include "base/pinned.h"

namespace rootwalk {

/// A limited number of places, shared by the workers. A client holds at most `ratio` for each that is still
/// free. With 3, one alone gets three quarters, and it takes several to starve the rest.
class Quota : Pinned {
  struct Release {
    IpAddress client;
    void operator()(Quota* quota) const { quota->release(client); }
  };

 public:
  /// Holds a place for as long as it lives.
  using Ticket = std::unique_ptr<Quota, Release>;

  explicit Quota(size_t places, size_t ratio = 3) : places_(places), ratio_(ratio) {}

  /// Null if there is no place for this client.
  Ticket take(const IpAddress& client);
  size_t in_use() const;
  size_t held_by(const IpAddress& client) const;
  void resize(size_t places);

 private:
  void release(const IpAddress& client);

  size_t places_;
  size_t ratio_;
  mutable std::mutex mutex_;
  size_t in_use_ = 0;
  std::map<IpAddress, size_t> by_client_;
};

}  // namespace rootwalk
