#pragma once

#include "admin/http.h"

namespace rootwalk::admin {

/// Who may see the page, which shows who asked what.
struct WebAccess {
  static constexpr size_t min_token_size = 16;

  /// Empty if none is asked for. Then the page is only on loopback.
  std::string token;
  /// The names that it is known by, beside `localhost` and addresses.
  std::vector<std::string> hosts;

  /// The response to a request that must not be served.
  std::optional<HttpResponse> objection_to(const HttpRequest& request) const;
  /// The same for one that has passed that, and would change the rules.
  std::optional<HttpResponse> objection_to_change(const HttpRequest& request) const;
};

}  // namespace rootwalk::admin
