#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/runtime.h"
#include "dns/message.h"
#include "trace/trust_report.h"

namespace rootwalk::trace {

/// How a try ended that was in flight beside another with the same question.
enum class Race : uint8_t { none, won, lost };

/// One server asked, and what came of it. A file keeps only `server` and `reply`.
struct Hop {
  /// What follows "connecting to": an address, or a name server's name.
  std::string server;
  std::optional<dns::Message> reply;

  std::optional<IpAddress> address;
  /// Set only if it is not the usual one, as a forwarder's may be.
  std::optional<uint16_t> port;
  std::optional<dns::Question> question;
  /// The zone that the server was asked as a server of. The Sharif rules have no such notion.
  std::optional<dns::Name> zone;
  Transport transport = Transport::udp;
  /// How many look-ups of a server's name this hop is inside.
  size_t depth = 0;
  std::optional<Duration> rtt;
  /// How long after the look-up's first query it was sent.
  std::optional<Duration> sent_after;
  /// How long it was awaited, if no reply came.
  std::optional<Duration> waited_in_vain;
  Race race = Race::none;
  /// It fetches keys or DS records to validate with, beside the walk itself.
  bool is_for_trust = false;
  /// It was no longer awaited, as when another had won the race. That says nothing of its server.
  bool was_dropped = false;
  /// Why this server was chosen.
  std::string choice;
  /// Why there is no reply, or why it was of no use.
  std::string problem;
  /// Why validation rejected the reply. That is found out later, so the walk's observer may not hear of it.
  std::string rejection;
  /// Where it starts, if it was read from a file.
  size_t line = 0;
  /// That file ends inside this hop, so what came of it is not known.
  bool is_cut_short = false;

  /// Tells apart two servers at one address.
  std::string label() const { return port ? server + " port " + std::to_string(*port) : server; }
  Duration time_awaited() const { return rtt.value_or(waited_in_vain.value_or(Duration())); }
};

/// Names one walk, whatever worker or process made it. Zero names none.
enum class WalkId : uint64_t {};

/// The queries of one look-up.
struct Walk {
  /// In the order sent.
  std::vector<Hop> hops;
  /// Told of each hop once it and those before it have ended.
  std::function<void(const Hop&)> observer;
  WalkId id{};
  dns::Question question;
  Instant began_at;
  Instant ended_at;
  /// How long Redis was awaited before it began.
  Duration waited_for_redis{};
  /// It skipped validation, as its client asked with CD.
  bool is_unchecked = false;
  /// No client had asked for it.
  bool is_speculative = false;
  /// Empty if nothing was validated, or nobody will read it.
  std::optional<TrustReport> trust;

  /// Its id is random, and small enough for a number in JSON.
  static Walk begin(Runtime& runtime, dns::Question question) {
    const uint64_t high = runtime.random(1U << 21);
    return {.id = WalkId{high << 32 | (runtime.random(UINT32_MAX) + 1)},
            .question = std::move(question),
            .began_at = runtime.now()};
  }

  void add(Hop hop) {
    if (observer) observer(hop);
    if (hops.empty()) {
      hops.reserve(2);  // Most walks need no more, and three outgrow malloc's per-thread cache.
    }
    hops.push_back(std::move(hop));
  }
};

/// Requests that were joined share one.
using SharedWalk = std::shared_ptr<const Walk>;

inline size_t count_hops(const std::vector<SharedWalk>& walks) {
  size_t hops = 0;
  for (const SharedWalk& walk : walks) hops += walk->hops.size();
  return hops;
}

}  // namespace rootwalk::trace
