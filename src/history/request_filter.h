#pragma once

#include "history/request_record.h"

namespace rootwalk::history {

/// Which requests somebody wants to see. Each part that is set must match.
struct RequestFilter {
  std::optional<Cidr> client;
  /// The name itself, and with `takes_names_below` those too.
  std::optional<dns::Name> name;
  bool takes_names_below = false;
  std::optional<dns::Type> type;
  /// Any of them will do. Each is in lower case, and `is_result_word`.
  std::vector<std::string> results;
  /// In lower case: a part of the name, of the device's name or of the client's address. A whole address or
  /// a range stands for just those clients, and for a look-up of that address in reverse.
  std::string text;
  std::optional<RequestId> id;
  WallTime since = WallTime::min();
  WallTime before = WallTime::max();

  bool matches(const RequestRecord& request) const;

  bool operator==(const RequestFilter&) const = default;

  /// A kind of result, a response code, or `slow`.
  static bool is_result_word(std::string_view word);
};

}  // namespace rootwalk::history
