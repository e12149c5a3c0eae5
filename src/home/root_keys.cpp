#include "home/root_keys.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>

#include "dns/presentation.h"
#include "home/state_lines.h"
#include "home/stored_time.h"
#include "model/trust_text.h"

namespace rootwalk::home {
namespace {

using dnssec::Dnskey;

constexpr std::string_view root_keys_mark = "rootwalk root-keys 1";
constexpr std::array<std::string_view, 4> key_state_words{"configured", "valid", "pending", "revoked"};

bool may_become_anchor(const Dnskey& key, const dnssec::Support& support) {
  return key.is_zone_key() && (key.flags & Dnskey::entry_point_flag) != 0 && !key.is_revoked() &&
         key.protocol == Dnskey::only_protocol && support.has(dnssec::Algorithm{key.algorithm});
}

}  // namespace

bool RootKeys::Key::names(const Dnskey& key, dnssec::Crypto& crypto) const {
  const dnssec::Ds record = dnssec::Ds::read(ds).value();
  const dnssec::DigestType type{record.digest_type};
  return dnssec::names_key(record, key) && dnssec::is_supported(type) &&
         crypto.digest_of_key({}, key, type) == record.digest;
}

RootKeys RootKeys::parse(std::string_view text, const FileReport& report) {
  RootKeys keys;
  read_state_lines(text, root_keys_mark, report, "key", std::bind_front(&RootKeys::read_line, &keys));
  return keys;
}

bool RootKeys::is_from_later_release(std::string_view text) {
  const bool has_mark = remove_prefix(text, root_keys_mark.substr(0, root_keys_mark.size() - 1));
  return has_mark && parse_number<size_t>(text.substr(0, text.find('\n'))) > 1U;
}

/// `STATE TAG DS`, and for a pending key also `END TAG...`.
bool RootKeys::read_line(const std::vector<std::string_view>& words) {
  if (words.size() < 3) return words.empty();
  const auto* word = std::ranges::find(key_state_words, words[0]);
  Key key{static_cast<State>(word - key_state_words.begin()), dns::parse_hex(words[2]).value_or("")};
  if (word == key_state_words.end() || !dnssec::Ds::read(key.ds) ||
      parse_number<uint16_t>(words[1]) != key.tag()) {
    return false;
  }
  if (key.state == State::pending) {
    const std::optional<WallTime> end = words.size() > 4 ? parse_stored_time(words[3]) : std::nullopt;
    if (!end) return false;
    key.trusted_from = *end;
    for (const std::string_view tag : std::span(words).subspan(4)) {
      if (!parse_number<uint16_t>(tag)) return false;
      key.vouchers.push_back(parse_number<uint16_t>(tag).value());
    }
  }
  if (key.state != State::pending && words.size() != 3) return false;
  keys_.push_back(std::move(key));
  return true;
}

std::string RootKeys::to_text() const {
  std::string text = std::string(root_keys_mark) + "\n";
  for (const Key& key : keys_) {
    text += fmt::format("{} {} {}", key_state_words.at(static_cast<size_t>(key.state)), key.tag(),
                        dns::to_hex(key.ds));
    if (key.state == State::pending) {
      text += fmt::format(" {} {}", stored_time(key.trusted_from), fmt::join(key.vouchers, " "));
    }
    text += '\n';
  }
  return text;
}

void RootKeys::configure(const std::vector<Bytes>& anchors) {
  const auto is_given = [&](const Key& key) { return std::ranges::count(anchors, key.ds) > 0; };
  const auto is_withdrawn = [&](const Key& key) { return key.state == State::configured && !is_given(key); };
  if (std::ranges::any_of(keys_, is_withdrawn) || std::ranges::none_of(keys_, is_given)) {
    std::erase_if(keys_, [](const Key& key) { return key.state != State::revoked; });
  }
  for (const Bytes& ds : anchors) {
    const auto known = std::ranges::find(keys_, ds, &Key::ds);
    if (known == keys_.end()) {
      keys_.push_back({State::configured, ds});
    } else if (known->state != State::revoked) {
      known->state = State::configured;
    }
  }
}

std::vector<Bytes> RootKeys::trusted() const {
  std::vector<Bytes> anchors;
  for (const Key& key : keys_) {
    if (key.is_trusted()) anchors.push_back(key.ds);
  }
  return anchors;
}

dnssec::Verification RootKeys::observe(const dns::RRset& set, const dnssec::Checker& checker,
                                       std::vector<std::string>& news) {
  const std::vector<Dnskey> published = dnssec::read_all<Dnskey>(set.rdatas);
  for (const Dnskey& key : published) {
    if (key.is_revoked()) take_revocation(set, key, checker, news);
  }
  dnssec::Verification verified = dnssec::verify_keys(set, {{}, dns::Type::ds, 0, trusted()}, checker);
  if (!verified) return verified;

  std::vector<uint16_t> vouchers;
  for (const Dnskey& key : published) {
    const auto is_it = [&](const Key& each) { return each.is_trusted() && each.names(key, checker.crypto); };
    if (std::ranges::any_of(keys_, is_it) && dnssec::verify_by(set, key, checker)) {
      vouchers.push_back(key.tag);
    }
  }
  update_pending(published, checker, news);
  const WallTime end =
      checker.now + std::max<Duration>(hold_down, std::chrono::seconds(verified->original_ttl));
  for (const Dnskey& key : published) {
    const auto is_it = [&](const Key& each) { return each.names(key, checker.crypto); };
    if (!vouchers.empty() && may_become_anchor(key, checker.support) && std::ranges::none_of(keys_, is_it)) {
      add_pending({State::pending, dnssec::ds_for({}, key, checker.crypto), end, vouchers}, news);
    }
  }
  return verified;
}

/// Only the key itself can revoke it, so whoever has stolen another cannot.
void RootKeys::take_revocation(const dns::RRset& set, const Dnskey& revoked, const dnssec::Checker& checker,
                               std::vector<std::string>& news) {
  Bytes before(revoked.rdata);
  set_u16(before, 0, revoked.flags & ~Dnskey::revoked_flag);
  const Dnskey key = Dnskey::read(before).value();
  const auto is_it = [&](const Key& each) {
    return each.state != State::revoked && each.names(key, checker.crypto);
  };
  if (std::ranges::none_of(keys_, is_it) || !dnssec::verify_by(set, revoked, checker)) return;
  for (Key& each : keys_) {
    if (is_it(each)) each.state = State::revoked;
  }
  news.push_back(fmt::format("root key {} is revoked, and will never be trusted again", key.tag));
  if (trusted().empty()) {
    news.emplace_back(
        "no root key is trusted now, so nothing is validated from the root: give a new --trust-anchor");
  }
}

void RootKeys::update_pending(const std::vector<Dnskey>& published, const dnssec::Checker& checker,
                              std::vector<std::string>& news) {
  std::set<uint16_t> trusted_tags;
  for (const Bytes& ds : trusted()) trusted_tags.insert(get_u16(ds, 0));
  std::erase_if(keys_, [&](const Key& key) {
    if (key.state != State::pending) return false;
    const bool is_published =
        std::ranges::any_of(published, [&](const Dnskey& each) { return key.names(each, checker.crypto); });
    const bool is_vouched_for =
        std::ranges::any_of(key.vouchers, [&](uint16_t tag) { return trusted_tags.contains(tag); });
    if (is_published && is_vouched_for) return false;
    news.push_back(
        fmt::format("root key {} is dropped from its hold-down, since {}", key.tag(),
                    is_published ? "the keys that signed it are revoked" : "it is no longer published"));
    return true;
  });
  for (Key& key : keys_) {
    if (key.state != State::pending || checker.now < key.trusted_from) continue;
    key.state = State::valid;
    news.push_back(fmt::format("root key {} is now trusted", key.tag()));
  }
}

void RootKeys::add_pending(Key key, std::vector<std::string>& news) {
  if (keys_.size() >= max_keys) {
    news.push_back(fmt::format("root key {} is passed over: there are {} already", key.tag(), max_keys));
    return;
  }
  news.push_back(fmt::format("root key {} is new, and will be trusted from {} if it stays", key.tag(),
                             date_text(key.trusted_from.time_since_epoch() / 1s)));
  keys_.push_back(std::move(key));
}

}  // namespace rootwalk::home
