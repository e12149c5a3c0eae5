#pragma once

#include "base/diagnostics.h"
#include "dnssec/signatures.h"

namespace rootwalk::home {

/// Which of the root's keys are trusted, as they come and go (RFC 5011). Each is known by a DS record.
class RootKeys {
 public:
  static constexpr size_t max_keys = 32;
  static constexpr Duration hold_down = 30 * 24h;

  /// Reads what `to_text` wrote. It is of use only if no error was added.
  static RootKeys parse(std::string_view text, const FileReport& report);
  static bool is_from_later_release(std::string_view text);
  std::string to_text() const;

  /// Takes the anchors that the options give. Whoever takes a trusted one out, or replaces them all, also
  /// withdraws trust in the keys that they led to.
  void configure(const std::vector<Bytes>& anchors);
  std::vector<Bytes> trusted() const;

  /// Takes the root's DNSKEY set, and adds a sentence to `news` for each change. Gives how a trusted key has
  /// signed the set, if one has. Without that, only a key's revocation of itself counts.
  dnssec::Verification observe(const dns::RRset& set, const dnssec::Checker& checker,
                               std::vector<std::string>& news);

 private:
  enum class State : uint8_t { configured, valid, pending, revoked };

  struct Key {
    State state = State::configured;
    Bytes ds;
    // Of a pending key: when its hold-down ends, and the tags of the keys that first signed it.
    WallTime trusted_from;
    std::vector<uint16_t> vouchers;

    bool is_trusted() const { return state <= State::valid; }
    uint16_t tag() const { return get_u16(ds, 0); }
    bool names(const dnssec::Dnskey& key, dnssec::Crypto& crypto) const;
  };

  bool read_line(const std::vector<std::string_view>& words);
  void take_revocation(const dns::RRset& set, const dnssec::Dnskey& revoked, const dnssec::Checker& checker,
                       std::vector<std::string>& news);
  void update_pending(const std::vector<dnssec::Dnskey>& published, const dnssec::Checker& checker,
                      std::vector<std::string>& news);
  void add_pending(Key key, std::vector<std::string>& news);

  std::vector<Key> keys_;
};

}  // namespace rootwalk::home
