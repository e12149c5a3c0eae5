#pragma once

#include "history/failing_zones.h"
#include "history/ring.h"

namespace rootwalk::history {

/// The flight recorder of one worker, which alone writes to it. Each kind of record has a ring of its own,
/// so that no number of cache hits pushes a walk out, and no number of ordinary walks a failure.
class Recorder : Pinned {
 public:
  enum RequestRing : uint8_t { ordinary_requests, notable_requests, repeated_failures };
  enum WalkRing : uint8_t { ordinary_walks, notable_walks };

  /// Below this, a ring of walks would not hold a signed one.
  static constexpr size_t min_size = 64 << 10;

  /// `worker` is its index, below `max_workers`. Its requests are numbered from after `start`.
  Recorder(size_t size, size_t worker, uint64_t start, FailingZones& failing_zones);

  /// It fills in the id.
  void add(RequestRecord& request);
  void add(const WalkRecord::Head& head, const trace::Walk& walk);

  // For any thread.
  const std::array<Ring, 3>& requests() const { return requests_; }
  const std::array<Ring, 2>& walks() const { return walks_; }
  uint64_t start() const { return start_; }
  /// That of the last request that was added. Each is in a ring, or has left it.
  uint64_t last_number() const { return last_number_.load(std::memory_order_acquire); }

  /// Its place among its worker's requests.
  static uint64_t number_of(RequestId id) { return static_cast<uint64_t>(id) / max_workers; }

 private:
  /// As many as a `cpu_set_t` has cores, since the default is one a core.
  static constexpr uint64_t max_workers = 1024;

  size_t worker_;
  uint64_t start_;
  FailingZones& failing_zones_;
  std::array<Ring, 3> requests_;
  std::array<Ring, 2> walks_;
  std::atomic<uint64_t> last_number_;
  Bytes packed_request_;
  Bytes packed_walk_;
};

/// What all workers record.
class Recorders : Pinned {
 public:
  /// Ids start from `seed`, which is to be random: a page that outlives its server must not open another's
  /// requests.
  explicit Recorders(uint32_t seed) : start_(uint64_t{seed} << 10) {}

  /// For the next worker, before any runs.
  Recorder& add(size_t size) {
    return *all_.emplace_back(std::make_unique<Recorder>(size, all_.size(), start_, failing_zones_));
  }

  const std::vector<std::unique_ptr<Recorder>>& all() const { return all_; }
  bool empty() const { return all_.empty(); }
  const FailingZones& failing_zones() const { return failing_zones_; }

 private:
  /// It leaves ids below 2^53, which JavaScript reads exactly.
  uint64_t start_;
  FailingZones failing_zones_;
  std::vector<std::unique_ptr<Recorder>> all_;
};

}  // namespace rootwalk::history
