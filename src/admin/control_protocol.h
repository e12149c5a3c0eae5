#pragma once

#include <filesystem>

#include "dns/name.h"

/// What `rootwalk ctl` and a server say to each other. A connection carries one line of words, and then the
/// response: a line that is empty or holds an error, and the text to print.
namespace rootwalk::admin {

/// That of the packaged unit.
constexpr std::string_view default_control_path = "/run/rootwalk/control";

struct ControlRequest {
  enum class Command : uint8_t { status, lookup, flush_name, flush_zone, servers, reload };

  static constexpr size_t max_size = 2048;

  Command command = Command::status;
  dns::Name name;
  bool wants_json = false;

  /// Without its line end.
  std::string to_line() const;
  static Result<ControlRequest> parse(std::string_view line);

  bool operator==(const ControlRequest&) const = default;
};

struct ControlResponse {
  /// Empty if the command succeeded.
  std::string error;
  std::string output;

  Bytes to_bytes() const;
};

/// Blocks until the server has carried the request out.
Result<ControlResponse> ask_server(const std::filesystem::path& socket, const ControlRequest& request);

}  // namespace rootwalk::admin
