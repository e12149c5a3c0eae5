#pragma once

#include "history/ring.h"
#include "history/walk_record.h"

namespace rootwalk::history {

/// The flight recorder of one worker, which alone writes to it. Each kind of record has a ring of its own,
/// so that no number of cache hits pushes a walk out, and no number of ordinary walks a failure.
class Recorder : Pinned {
 public:
  enum RequestRing : uint8_t { ordinary_requests, notable_requests, repeated_failures };
  enum WalkRing : uint8_t { ordinary_walks, notable_walks };

  /// Below this, a ring of walks would not hold a signed one.
  static constexpr size_t min_size = 64 << 10;

  /// `worker` is its index, below `max_workers`.
  Recorder(size_t size, size_t worker);

  // They fill in the id.
  void add(RequestRecord request);
  WalkId add(WalkRecord::Head head, const std::vector<trace::Hop>& hops,
             const std::optional<trace::TrustReport>& trust = {});

  // For any thread.
  const std::array<Ring, 3>& requests() const { return requests_; }
  const std::array<Ring, 2>& walks() const { return walks_; }
  /// How many requests have been added. Each of them is in a ring, or has left it.
  uint64_t request_count() const { return request_count_.load(std::memory_order_acquire); }

  /// Which of its worker's requests this is, from 1 on.
  static uint64_t number_of(RequestId id) { return static_cast<uint64_t>(id) / max_workers; }

 private:
  /// As many as a `cpu_set_t` has cores, since the default is one a core.
  static constexpr uint64_t max_workers = 1024;

  size_t worker_;
  std::array<Ring, 3> requests_;
  std::array<Ring, 2> walks_;
  std::atomic<uint64_t> request_count_ = 0;
  uint64_t walk_count_ = 0;
  Bytes packed_request_;
  Bytes packed_walk_;
};

/// One for each worker.
using Recorders = std::vector<std::unique_ptr<Recorder>>;

}  // namespace rootwalk::history
