#pragma once

#include <list>
#include <map>
#include <mutex>

#include "base/runtime.h"
#include "prefetch/followers.h"

namespace rootwalk::prefetch {

struct Prediction {
  enum class Basis : uint8_t {
    /// The client's visits to this page.
    own_visits,
    /// All its pages, so the chance is the same with every later one.
    any_page,
    /// Another client's visits to this page.
    hearsay
  };

  dns::Question question;
  /// That it is asked within seconds.
  double chance = 0;
  Basis basis = Basis::own_visits;
};

/// Learns which names follow which, for all workers. A *visit* is a client's run of requests with no pause,
/// and its first name stands for the *page*. Each client's visits are counted apart, so none can spoil what
/// another has taught.
class Predictor : Pinned {
 public:
  static constexpr Duration pause = 2s;
  static constexpr Duration longest_visit = 10s;
  /// What has not been asked for this long is not predicted.
  static constexpr Duration memory = 7 * 24h;
  static constexpr size_t most_clients = 512;
  static constexpr size_t most_bytes = 8 << 20;

  /// Gives what the client is now likely to ask. The name is in lower case.
  std::vector<Prediction> note_request(const IpAddress& address, const dns::Question& question, Instant now);
  /// A client that has waited for us has made no pause.
  void note_reply(const IpAddress& address, Instant now);

  size_t footprint() const;

 private:
  static constexpr Followers::Limits for_one_page{.questions = 128, .decay = 0.9F, .doubt = 0.3F};
  static constexpr Followers::Limits for_any_page{.questions = 384, .decay = 0.995F, .doubt = 3};

  /// By first name, so that all clients' visits to a page stand together.
  using PageKey = std::pair<Bytes, IpAddress>;
  struct Page {
    Followers followers{for_one_page};
    std::list<const PageKey*>::iterator place;
  };
  struct Visit {
    std::vector<dns::Question> asked;
    Instant began_at = Instant::min();
    Instant active_at = Instant::min();

    bool is_over(Instant now) const { return now >= active_at + pause || now >= began_at + longest_visit; }
    bool has(const dns::Name& name) const;
  };
  struct Client {
    Visit visit;
    /// The one that it visited last is at the back.
    std::list<const PageKey*> pages;
    Followers of_any_page{for_any_page};
    size_t bytes = 0;
  };
  using Clients = std::map<IpAddress, Client>;

  Clients::iterator client_at(const IpAddress& address, Instant now);
  void learn_visit(const IpAddress& address, Client& client);
  void learn_one_ended_visit(Instant now);
  void add_visit(Client& client, Followers& followers, std::span<const dns::Question> asked);
  Page& page_of(Client& client, PageKey key);
  std::vector<Prediction> predict(const IpAddress& address, const Client& client) const;
  void forget_oldest_page(Client& client);
  void forget(Clients::iterator client);
  void make_room();

  mutable std::mutex mutex_;
  Clients clients_;
  std::map<PageKey, Page> pages_;
  size_t bytes_ = 0;
};

}  // namespace rootwalk::prefetch
