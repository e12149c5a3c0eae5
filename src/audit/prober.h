#pragma once

#include "audit/limits.h"
#include "audit/probe.h"
#include "model/budget.h"
#include "model/settings.h"
#include "upstream/exchange.h"

namespace rootwalk::audit {

/// How a question is put. EDNS comes with DO.
enum class Form : uint8_t { plain, edns, edns_with_cookie, tcp };

/// Asks single servers, so often that lost packets do not pass for a fault. It owns the budget for that.
class Prober : Pinned {
 public:
  Prober(Runtime& runtime, const Settings& settings) : runtime_(runtime), settings_(settings) {}

  /// If the server's `rtt` is known, it gets that much more time.
  Task<Probe> ask(IpAddress address, dns::Question question, Form form, Duration rtt = {});

 private:
  /// Those of one query.
  struct Tries {
    const upstream::UpstreamQuery& query;
    Duration interval;
    size_t sent = 1;
    bool were_cut_short = false;
  };

  std::optional<Cause> objection_to(const IpAddress& address) const;
  Task<Probe> exchange(upstream::UpstreamQuery query, Duration rtt);
  Task<std::optional<Probe>> try_now(const upstream::UpstreamQuery& query);
  Task<std::optional<Probe>> try_later(Tries& tries, Duration delay);

  Runtime& runtime_;
  const Settings& settings_;
  Budget budget_{limits::queries, Instant::max()};
};

}  // namespace rootwalk::audit
