#pragma once

#include "resolve/alias_chain.h"
#include "standard/resolution.h"

namespace rootwalk::standard {

/// Finds the name servers behind one answer, for the rules about servers: those of each zone at or above each
/// name in it. A delegation in the cache tells them. Otherwise, as behind a forwarder, they are looked up.
class ServerSurvey {
 public:
  /// For an answer that the rules could not judge in full, so that its client soon asks again.
  static constexpr uint32_t ttl_with_gaps = 10;

  using Fetch = std::function<Task<resolve::Fetched>(const dns::Question&, Instant deadline)>;

  /// Applies the rules if all is known that can be. If not, it then wants look-ups.
  void apply(Resolution& resolution, const resolve::KnownData& known, Instant now);

  bool wants_look_ups() const { return !wanted_.empty(); }
  /// Makes the next few, side by side. `patience` is for all of this survey's together.
  Task<> look_up(const Runtime& runtime, const Fetch& fetch, Duration patience);
  /// The rules are to go by what is known already.
  void stop() { look_ups_left_ = 0; }
  /// Whether the rules had to do without some of what they needed.
  bool has_gaps() const { return has_gaps_; }

 private:
  struct Sources {
    const resolve::KnownData& known;
    Instant now;
    bool needs_addresses;
  };

  std::vector<NameServer> servers_of(const dns::Name& zone, bool may_ask, const Sources& sources);
  Answer find(const dns::Question& question, bool may_ask, const Sources& sources);
  Task<bool> look_up_one(size_t index, const Fetch& fetch);

  std::vector<dns::Question> wanted_;
  std::optional<Instant> deadline_;
  /// What this request has looked up, which the cache may not have kept.
  std::vector<std::pair<dns::Question, Answer>> found_;
  size_t look_ups_left_ = limits::look_ups_for_rules;
  size_t queries_sent_ = 0;
  bool has_gaps_ = false;
};

}  // namespace rootwalk::standard
