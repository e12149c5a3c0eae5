#pragma once

#include <map>
#include <mutex>

#include "base/address.h"
#include "base/runtime.h"
#include "dns/name.h"

namespace rootwalk::upstream {

/// The questions that all workers have open in each zone, and for whom. A zone that keeps up may have any
/// number. Once over a third of them stall, as when it limits its rate, only those with a place are retried,
/// and the first tries of the rest are paced: more would just crowd out other clients' questions there.
class ZoneLoad : Pinned {
  struct Count {
    size_t open = 0;
    size_t with_place = 0;
    /// It rises by two for each question that stalls, and falls by one for each that does not.
    size_t strain = 0;
    Instant next_paced_try = Instant::min();
  };
  using Clients = std::map<IpAddress, Count>;
  struct Zone {
    Count all;
    Clients clients;
  };
  using Zones = std::map<Bytes, Zone>;

 public:
  struct Limits {
    size_t places;
    /// From which on a place is needed.
    size_t strain;
    /// Between the first tries of those without one, on average.
    Duration pace;
  };
  static constexpr Limits for_a_client{100, 50, 5ms};
  static constexpr Limits for_a_zone{400, 200, 1ms};
  /// What a client gets even where others have taken all of a zone's places.
  static constexpr size_t least_places = 4;

  /// One question, for as long as it is open.
  class Entry : Pinned {
   public:
    Entry(ZoneLoad& load, const dns::Name& zone, const IpAddress& client);
    ~Entry();

    bool may_send(Instant now);
    /// An address has left two of its tries unanswered.
    void note_stalled();

   private:
    void seek_place();
    void add_strain();
    bool take_paced_try(Instant now);

    ZoneLoad& load_;
    Zones::iterator zone_;
    Clients::iterator client_;
    bool has_place_ = false;
    bool has_sent_ = false;
    bool is_stalled_ = false;
  };

 private:
  std::mutex mutex_;
  Zones zones_;
};

}  // namespace rootwalk::upstream
