#pragma once

#include <map>

#include "tp2/files/config.h"
#include "tp2/transfer/link.h"

namespace rootwalk::tp2 {

/// The SP's side of zone transfers, in whichever framing a secondary opens with.
class Primary {
 public:
  Primary(Runtime& runtime, Log& log, Sections sections = Sections::nonempty,
          Numbering numbering = Numbering::from_one)
      : runtime_(runtime), log_(log), sections_(sections), numbering_(numbering) {}

  const std::vector<PrimaryZone>& zones() const { return zones_; }
  void set_zones(std::vector<PrimaryZone> zones) { zones_ = std::move(zones); }

  Task<> serve(Stream& stream, Endpoint client);

 private:
  struct Session {
    TransferLink link;
    Endpoint client;
    /// Held here, so that a reload does not change it mid-transfer.
    PrimaryZone zone;
    /// When its last entry was sent. It counts against SOARETRY from then on, unless it turns out to be lost.
    std::optional<Instant> sent_at;
  };

  struct Refusal {
    Typed kind;
    std::string reason;
  };

  using EntryFormat = std::function<Bytes(size_t index, const Entry&)>;

  // Each throws if a transfer fails.
  Task<> serve_handout(Session& session);
  Task<> serve_pdu(Session& session);
  Task<> serve_typed(Session& session);
  Task<> answer_typed_request(Session& session);

  /// Answers one query of the pdu framing, and says whether that was the offer of a transfer.
  Task<bool> answer_pdu_query(Session& session);

  PrimaryZone find(std::string_view domain) const;
  bool is_secondary(const IpAddress& address) const;
  std::optional<Refusal> objection_to(const Session& session) const;
  Task<> send_entries(Session& session, const EntryFormat& format);
  /// Sends the entries, and sees that the secondary takes them.
  Task<> deliver(Session& session, Framing framing, EntryFormat format);
  void note_failure(Session& session, const TransferError& error);

  Runtime& runtime_;
  Log& log_;
  Sections sections_;
  Numbering numbering_;
  std::vector<PrimaryZone> zones_;
  /// When each address got each zone, within the last SOARETRY or so.
  std::map<std::pair<std::string, IpAddress>, std::vector<Instant>> completed_;
};

}  // namespace rootwalk::tp2
