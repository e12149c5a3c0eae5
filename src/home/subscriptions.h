#pragma once

#include <mutex>
#include <random>

#include "home/list_copy.h"
#include "home/stored_time.h"

namespace rootwalk::home {

/// The lists that come from URLs: their last good copies, and when each is to be fetched again.
class Subscriptions : Pinned {
 public:
  using Downloader = std::function<Downloaded(const DownloadRequest&)>;

  /// How one fetch went. The list's `fault` is set if it failed.
  struct Update {
    policy::List list;
    /// A new copy has come, though it may have the same rules.
    bool is_replaced = false;
    size_t added = 0;
    size_t removed = 0;
    /// About the lines of a new copy.
    std::vector<std::string> warnings;
  };

  Subscriptions(std::filesystem::path folder, Downloader downloader, WallClock clock);

  /// Keeps to the subscriptions among these lists, and reads the copies of those that are new to it.
  void configure(const policy::Blocking& blocking, const std::filesystem::path& authorities);
  /// Gives the subscriptions among them their rules, dates and faults.
  void amend(policy::Blocking& blocking) const;

  /// Those whose time has come, or all.
  std::vector<policy::List> due(bool wants_all) const;
  Duration time_to_next() const;
  /// For one thread at a time.
  Update update(const policy::List& list, const std::stop_token& stop);

 private:
  struct Subscription {
    policy::List list;
    Validators validators;
    WallTime next_fetch;
    /// In a row.
    size_t failures = 0;
  };
  using Key = std::pair<std::string, policy::Tier>;

  Subscription restore(const policy::List& list, size_t room);
  Result<Done> fetch(Subscription& subscription, Update& update, const std::stop_token& stop) const;
  size_t room_for(const policy::List& list) const;
  WallTime a_day_after(WallTime date);

  const std::filesystem::path folder_;
  const Downloader downloader_;
  const WallClock clock_;
  /// It guards the rest, and is not held while a list is fetched.
  mutable std::mutex mutex_;
  std::map<Key, Subscription> subscriptions_;
  std::filesystem::path authorities_;
  size_t rules_in_files_ = 0;
  std::minstd_rand random_{std::random_device()()};
};

}  // namespace rootwalk::home
