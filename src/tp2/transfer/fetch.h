#pragma once

#include "tp2/exchange/client.h"
#include "tp2/transfer/link.h"

namespace rootwalk::tp2 {

struct TransferRequest {
  Framing framing = Framing::handout;
  dns::Name zone;
  /// The serial of the copy in hand.
  std::optional<uint64_t> serial;
  /// For the bare framing: whether an overdue offer may mean that the primary waits for a line end.
  bool may_add_line_end = true;
};

/// The SS's side of one transfer. Gives the zone as the text of a data file, or nothing if the
/// copy in hand is current. Throws TransferError unless every entry came, in order, and no more.
Task<std::optional<std::string>> fetch_zone(TransferLink& link, const Client& client,
                                            TransferRequest request);

/// The serial in a response to SOASERIAL.
std::optional<uint64_t> serial_in(const Message& response);

}  // namespace rootwalk::tp2
