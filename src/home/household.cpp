// Ties the parts of a household together. Each has a lock of its own, and none holds it while it calls
// `on_change`, which comes back here for `amend`.

#include "home/key_follower.h"
#include "home/lease_file.h"
#include "home/query_log.h"
#include "home/reports.h"
#include "home/root_file.h"
#include "home/setup.h"
#include "home/state_folder.h"

namespace rootwalk::home {
namespace {

WallTime wall_time() { return std::chrono::system_clock::now(); }

class RunningHousehold final : public admin::Household {
 public:
  RunningHousehold(Setup setup, std::vector<std::string>& warnings)
      : setup_(std::move(setup)),
        folder_(setup_.options.state_folder.empty()
                    ? std::nullopt
                    : std::optional(StateFolder(setup_.options.state_folder))),
        switchboard_(folder_ ? folder_->switches() : "", wall_time),
        subscriptions_(
            folder_ ? folder_->lists() : "",
            std::bind_front(&download, std::cref(setup_.resolver), std::cref(setup_.outbound_rules)),
            wall_time),
        updater_(subscriptions_, setup_.on_change, setup_.log) {
    const HomeOptions& options = setup_.options;
    if (!options.leases.empty()) leases_.emplace(options.leases, wall_time(), warnings);
    if (folder_ && options.follows_root_keys) key_follower_.emplace(folder_->root_keys(), warnings);
    if (!options.local_root.empty()) {
      const dnssec::SharedAnchors configured = setup_.resolver.anchors.get();
      root_file_.emplace(options.local_root)
          .poll(key_follower_ ? key_follower_->amend(configured) : configured, wall_time(), warnings);
    }
    if (options.query_log > 0s) {
      query_log_.emplace(folder_.value().query_log(),
                         RequestTable::Limits{options.query_log, options.query_log_size}, setup_.log);
    }
  }

  RequestListener add_worker() override {
    return query_log_ ? RequestListener(std::bind_front(&PendingRows::add, &query_log_->add_worker()))
                      : nullptr;
  }

  void start() override {
    if (folder_) updater_.start();
    if (query_log_) writer_.emplace([this](const std::stop_token&) { return write_requests(); }, setup_.log);
    watcher_.emplace([this](const std::stop_token&) { return watch(); }, setup_.log);
    if (key_follower_) {
      key_ticker_.emplace(std::bind_front(&RunningHousehold::follow_root_keys, this), setup_.log);
    }
  }

  void stop() override {
    updater_.stop();
    watcher_.reset();
    key_ticker_.reset();
  }

  void finish() override {
    writer_.reset();
    if (query_log_) write_requests();
  }

  void configure(const policy::Blocking& blocking, const std::filesystem::path& tls_authorities) override {
    if (folder_) subscriptions_.configure(blocking, tls_authorities);
    updater_.wake();
    const std::lock_guard lock(mutex_);
    configured_ = blocking;
  }

  void amend(policy::Blocking& blocking) const override {
    subscriptions_.amend(blocking);
    switchboard_.switches().amend(blocking);
  }

  void amend(policy::LocalData& local_data) override {
    if (leases_) leases_->amend(local_data);
  }

  void amend(Settings& settings) const override {
    settings.root_copy = root_file_ ? root_file_->copy() : nullptr;
  }

  void amend(dnssec::SharedAnchors& anchors) override {
    if (key_follower_) anchors = key_follower_->amend(anchors);
  }

  Task<Result<admin::Report>> carry_out(Runtime& runtime, admin::ControlRequest request) override {
    if (request.command != admin::ControlRequest::Command::update) co_return carry_out_at_once(request);
    Result<Updater::Updates> updates = Updater::Updates();
    if (folder_) updates = co_await updater_.update_all(runtime);
    if (!updates) co_return updates.error();
    co_return report_of(*updates);
  }

  const history::Archive* query_log() const override { return query_log_ ? &*query_log_ : nullptr; }
  history::SharedDeviceNames device_names() const override { return leases_ ? leases_->names() : nullptr; }

  std::string local_root_status() const override { return root_file_ ? root_file_->status() : ""; }

  std::vector<admin::Metric> metrics() const override {
    using Kind = admin::Metric::Kind;
    return {{Kind::counter, "failed_updates_total", "Fetches of subscribed lists that failed.",
             updater_.failures()},
            {Kind::counter, "query_log_written_total", "Requests written to the query log.",
             query_log_ ? query_log_->written() : 0},
            {Kind::counter, "query_log_lost_total", "Requests that the query log could not take.",
             query_log_ ? query_log_->lost() : 0}};
  }

 private:
  policy::Blocking configured() const {
    const std::lock_guard lock(mutex_);
    return configured_;
  }

  Result<admin::Report> carry_out_at_once(const admin::ControlRequest& request) {
    using Kind = admin::ControlRequest::Command;
    if (request.command == Kind::top) return top(request);
    if (request.command == Kind::wipe) return wipe();
    policy::Blocking blocking = configured();
    if (request.command == Kind::rules) {
      amend(blocking);
      return report_of(switchboard_.switches(), blocking, wall_time());
    }
    Result<Switchboard::Change> change = switchboard_.carry_out(request, blocking.groups());
    if (!change) return change.error();
    setup_.on_change();
    setup_.log.info(change->text);
    if (request.command == Kind::block) change->text += why_not_blocked(request.name);
    return report_of(*change);
  }

  std::string why_not_blocked(const dns::Name& name) const {
    if (setup_.resolver.rules()->local_zones.answer({name})) {
      return "; but it is a local name, and those are never blocked";
    }
    return switchboard_.switches().pauses().empty() ? "" : "; but not while a pause lasts";
  }

  Result<admin::Report> top(const admin::ControlRequest& request) const {
    if (setup_.recorders.empty()) return Error{"the server keeps no requests: it has --history off"};
    history::RequestFilter filter = request.filter;
    if (request.span) filter.since = wall_time() - *request.span;
    const Result<Top> ranked = rank({setup_.recorders, query_log(), device_names()}, filter, request.count);
    if (!ranked) return ranked.error();
    return report_of(*ranked, request.ranking);
  }

  /// Also the file of a log that has since been turned off.
  Result<admin::Report> wipe() {
    if (!folder_) return Error{"there is no query log without --state-dir"};
    try {
      query_log_ ? query_log_->wipe() : RequestTable::remove(folder_->query_log());
    } catch (const std::filesystem::filesystem_error& error) {
      return Error{error.path1().string() + " cannot be removed: " + error.code().message()};
    }
    setup_.log.info("the query log is wiped");
    return report_of(Switchboard::Change{"the query log is wiped"});
  }

  /// A switch lasts a second at least, so one that is set between two steps is seen in time.
  Duration watch() {
    constexpr Duration between_looks = 500ms;
    std::vector<std::string> warnings;
    const bool has_new_devices = leases_ && leases_->poll(wall_time(), warnings);
    const bool has_new_root =
        root_file_ && root_file_->poll(setup_.resolver.anchors.get(), wall_time(), warnings);
    for (const std::string& warning : warnings) setup_.log.warn(warning);
    if (has_new_root && root_file_->copy()) setup_.log.info("--local-root: {}", root_file_->status());
    const bool has_expired = switchboard_.tick();
    if (has_expired) setup_.log.info("a pause or a rule of ctl has come to its end");
    if (has_expired || has_new_devices || has_new_root) setup_.on_change();
    const std::optional<WallTime> end = switchboard_.next_end();
    return end ? std::min<Duration>(between_looks, *end - wall_time()) : between_looks;
  }

  Duration follow_root_keys(const std::stop_token& stop) {
    net::UvRuntime runtime(setup_.outbound_rules);
    const std::stop_callback on_stop(stop, [&] { runtime.post([&] { runtime.loop().interrupt(); }); });
    const KeyFollower::Refreshed refreshed = runtime.run(
        key_follower_->refresh(runtime, setup_.resolver.settings_in_force(), setup_.resolver.anchors.get()));
    for (const std::string& each : refreshed.news) setup_.log.warn(each);
    if (refreshed.has_new_anchors) setup_.on_change();
    return refreshed.pause;
  }

  Duration write_requests() {
    query_log_->write(wall_time(), device_names());
    return QueryLog::between_writes;
  }

  const Setup setup_;
  const std::optional<StateFolder> folder_;
  Switchboard switchboard_;
  Subscriptions subscriptions_;
  std::optional<LeaseFile> leases_;
  std::optional<KeyFollower> key_follower_;
  std::optional<RootFile> root_file_;
  std::optional<QueryLog> query_log_;
  mutable std::mutex mutex_;
  policy::Blocking configured_;
  // The threads come last, and so end first.
  Updater updater_;
  std::optional<Ticker> writer_;
  std::optional<Ticker> watcher_;
  std::optional<Ticker> key_ticker_;
};

}  // namespace

std::unique_ptr<admin::Household> make_household(Setup setup, std::vector<std::string>& warnings) {
  return std::make_unique<RunningHousehold>(std::move(setup), warnings);
}

}  // namespace rootwalk::home
