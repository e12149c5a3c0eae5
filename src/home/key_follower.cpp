#include "home/key_follower.h"

#include <algorithm>

#include "base/draft_file.h"
#include "base/text_file.h"
#include "model/failure_text.h"
#include "model/trust_text.h"
#include "resolve/clock_checks.h"

namespace rootwalk::home {
namespace {

/// RFC 5011 section 2.3.
constexpr Duration least_key_pause = 1h;
constexpr Duration longest_key_pause = 15 * 24h;
/// At the start the network may not be up yet, nor the clock set.
constexpr Duration pause_after_first_try = 2min;

}  // namespace

KeyFollower::KeyFollower(std::filesystem::path file, std::vector<std::string>& warnings)
    : file_(std::move(file)) {
  if (!std::filesystem::exists(file_)) return;
  Diagnostics diagnostics;
  const FileReport report{diagnostics, file_};
  saved_ = read_or_report(report).value_or("");
  keys_ = RootKeys::parse(saved_, report);
  if (diagnostics.error_count() == 0) return;
  const std::string aside = file_.string() + ".damaged";
  if (RootKeys::is_from_later_release(saved_) || std::rename(file_.c_str(), aside.c_str()) != 0) {
    throw std::runtime_error(diagnostics.summary());
  }
  warnings.push_back(diagnostics.summary() + "; it is now " + aside +
                     ", and only the configured anchors are trusted");
  keys_ = {};
  saved_.clear();
}

dnssec::SharedAnchors KeyFollower::amend(const dnssec::SharedAnchors& configured) {
  const dns::RRset* root = configured ? configured->at({}) : nullptr;
  if (root == nullptr) return configured;
  const std::lock_guard lock(mutex_);
  keys_.configure(root->rdatas);
  auto amended = std::make_shared<dnssec::TrustAnchors>(*configured);
  std::erase_if(amended->anchors, [](const dns::RRset& anchor) { return anchor.name.is_root(); });
  for (Bytes& ds : keys_.trusted()) amended->add({}, std::move(ds));
  return amended->anchors.empty() ? nullptr : amended;
}

Task<KeyFollower::Refreshed> KeyFollower::refresh(Runtime& runtime, Settings settings,
                                                  dnssec::SharedAnchors anchors) {
  Refreshed idle{least_key_pause};
  if (!anchors || anchors->at({}) == nullptr || settings.routes.closest_to({}) == nullptr) co_return idle;
  // Unchecked, since a set that only a revoked key has signed must still be seen.
  Task<Outcome> look_up = resolve::ask_about_root(runtime, std::move(settings), anchors, dns::Type::dnskey,
                                                  resolve::Checking::disabled);
  const Outcome outcome = co_await look_up;
  if (!outcome && outcome.error().kind == Failure::Kind::shutting_down) co_return idle;
  Result<dns::RRset> fetched = Error{outcome ? "the reply has none" : describe(outcome.error())};
  if (const dns::RRset* set = outcome ? dns::find_set(outcome->sets, {}, dns::Type::dnskey) : nullptr) {
    fetched = *set;
  }
  co_return take(fetched, anchors->support, runtime.wall_clock());
}

KeyFollower::Refreshed KeyFollower::take(const Result<dns::RRset>& fetched, const dnssec::Support& support,
                                         WallTime now) {
  const std::lock_guard lock(mutex_);
  const std::vector<Bytes> before = keys_.trusted();
  Refreshed refreshed{std::exchange(has_tried_, true) ? least_key_pause : pause_after_first_try};
  std::string fault = fetched ? "" : fetched.error().message;
  if (fetched) {
    dnssec::Crypto crypto;
    dnssec::Effort effort;
    const dnssec::Verification verified =
        keys_.observe(*fetched, {crypto, effort, now, support}, refreshed.news);
    if (verified) {
      const std::chrono::seconds life(
          std::min<int64_t>(verified->original_ttl, verified->expires_at - verified->checked_at));
      refreshed.pause = std::clamp<Duration>(life / 2, least_key_pause, longest_key_pause);
    } else if (!keys_.trusted().empty()) {
      TrustFault anchored = verified.error();
      anchored.is_anchored = true;
      fault = describe(anchored);
    }
  }
  if (!fault.empty()) refreshed.news.push_back("cannot follow the root's keys for now: " + fault);
  refreshed.has_new_anchors = keys_.trusted() != before;

  const std::string text = keys_.to_text();
  const Result<Done> written = text != saved_ ? replace_file(file_, text) : Done{};
  if (written) saved_ = text;
  if (!written) refreshed.news.push_back("cannot write " + file_.string() + ": " + written.error().message);
  return refreshed;
}

}  // namespace rootwalk::home
