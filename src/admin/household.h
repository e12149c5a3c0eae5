#pragma once

#include "admin/control_protocol.h"
#include "admin/control_reports.h"
#include "dnssec/anchors.h"
#include "history/past_requests.h"
#include "model/settings.h"
#include "standard/rules.h"

namespace rootwalk::admin {

/// Why a server of the standard profile may have no household.
constexpr const char* needs_full_build =
    "needs the full build, which dns.sh leaves out to start sooner: run scripts/package.sh";

/// What changes a resolver's rules while it runs, and remembers its requests: subscriptions, leases, pauses,
/// the rules of `ctl`, the root's keys and its local copy, and the query log. Any thread may call it.
class Household : Pinned {
 public:
  using RequestListener = std::function<void(const history::RequestRecord&)>;

  virtual ~Household() = default;

  /// For each worker in turn, before the start.
  virtual RequestListener add_worker() = 0;
  /// Once the workers run, since each change is handed to them.
  virtual void start() = 0;
  /// Before they stop. It then changes no rule of its own accord.
  virtual void stop() = 0;
  /// After they have stopped. It writes their last requests.
  virtual void finish() = 0;

  /// Takes note of what the options and files now say. `tls_authorities` is empty for the system's.
  virtual void configure(const policy::Blocking& blocking, const std::filesystem::path& tls_authorities) = 0;
  // These add its own part to that.
  virtual void amend(policy::Blocking& blocking) const = 0;
  virtual void amend(policy::LocalData& local_data) = 0;
  virtual void amend(Settings& settings) const = 0;
  virtual void amend(dnssec::SharedAnchors& anchors) = 0;

  /// For the commands that are `ControlRequest::is_for_household`.
  virtual Task<Result<Report>> carry_out(Runtime& runtime, ControlRequest request) = 0;
  // Each of these two is null if it is off.
  virtual const history::Archive* query_log() const = 0;
  virtual history::SharedDeviceNames device_names() const = 0;
  /// Empty without `--local-root`.
  virtual std::string local_root_status() const = 0;
  virtual std::vector<Metric> metrics() const = 0;
};

}  // namespace rootwalk::admin
