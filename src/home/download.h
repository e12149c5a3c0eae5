#pragma once

#include <filesystem>
#include <stop_token>

#include "net/uv_runtime.h"
#include "standard/shared_state.h"

namespace rootwalk::home {

/// What a server said of a copy, by which it can later say that nothing has changed. Each may be empty, and
/// is printable.
struct Validators {
  std::string etag;
  std::string last_modified;
};

struct DownloadRequest {
  std::string url;
  Validators held;
  /// Empty for the system's.
  std::filesystem::path authorities;
  /// False ends the download.
  std::function<bool(std::string_view)> write;
  std::stop_token stop;
};

/// Empty if the copy that is held is still the latest.
using Downloaded = Result<std::optional<Validators>>;

constexpr size_t max_download_size = size_t{256} << 20;
constexpr Duration max_download_time = 3min;
constexpr size_t max_redirects = 5;

/// Blocks. It looks hosts up by this resolver's own settings, so it needs no other, and under no list, so
/// that none can block its own update.
Downloaded download(const standard::SharedResolverState& resolver, const net::OutboundRules& outbound_rules,
                    const DownloadRequest& request);

}  // namespace rootwalk::home
