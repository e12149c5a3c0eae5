#pragma once

#include "tp2/exchange/client.h"
#include "tp2/files/config.h"
#include "tp2/node/cache.h"
#include "tp2/node/zone_table.h"

namespace rootwalk::tp2 {

/// What resolutions draw on.
struct Sources {
  const Client& client;
  const ZoneTable& zones;
  Cache& cache;
  std::vector<DefaultServer> defaults;
  std::vector<Endpoint> roots;
  /// It completes addresses that have none.
  uint16_t own_port = 0;
  /// Whether a server is this one, which is never asked.
  std::function<bool(const Endpoint&)> is_self = [](const Endpoint&) { return false; };
};

/// The resolution of one query, with bounded work.
class Resolution {
 public:
  /// `recursive` is the R flag, which is passed on. Referrals are followed either way.
  Resolution(const Sources& sources, bool recursive);

  static Duration time_limit(const Client& client) { return std::max<Duration>(10s, 6 * client.timeout); }

  /// From our zones, the cache, or other servers. The error says why not.
  Task<Result<Message>> resolve(Question question);
  /// Goes on from a response that a server of `zone` gave, already sifted.
  Task<Result<Message>> follow(Question question, Message response, dns::Name zone);

  /// Adds the entries that a response's last alias leads to.
  Task<Result<Message>> chase_aliases(Type asked, Result<Message> whole);

 private:
  /// A zone and whom to ask about it: by the entries of a referral, or at configured addresses.
  struct Start {
    dns::Name zone;
    Message referral;
    std::vector<Endpoint> servers;
  };

  /// What the servers of one zone have said, short of an answer.
  struct Progress {
    std::string trouble = "none has a known address";
    bool saw_silence = false;
    /// A denial without the A flag, which may only be a lame server's referral to its own zone.
    std::optional<Message> doubtful;
  };

  Task<Result<Message>> resolve_one(const Question& question);
  Task<std::optional<Message>> ask_each(const Question& question, const Start& start, Progress& progress);
  std::vector<Start> starts_for(const Question& question, const ZoneTable::Local& local) const;
  Task<Result<Message>> ask_zone(const Question& question, const Start& start);
  Task<std::optional<Message>> ask_any(const Question& question, const dns::Name& zone,
                                       std::vector<Endpoint> servers, Progress& progress);
  Task<std::vector<Endpoint>> addresses_of(dns::Name server, const Start& start);
  bool is_spent() const;

  const Sources& sources_;
  bool recursive_;
  Instant deadline_;
  size_t queries_ = 0;
  size_t failed_queries_ = 0;
  std::vector<dns::Name> sought_servers_;
};

}  // namespace rootwalk::tp2
