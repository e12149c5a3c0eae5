#pragma once

#include <filesystem>

#include "history/request_filter.h"

/// What `rootwalk ctl` and a server say to each other. A connection carries one line of words, and then the
/// response: a line that is empty or holds an error, and the text to print.
namespace rootwalk::admin {

/// That of the packaged unit.
constexpr std::string_view default_control_path = "/run/rootwalk/control";

struct ControlRequest {
  enum class Command : uint8_t { status, lookup, flush_name, flush_zone, servers, reload, why, tail };
  enum class Form : uint8_t { text, coloured_text, json };

  static constexpr size_t max_size = 2048;
  static constexpr size_t max_count = 1000;

  Command command = Command::status;
  dns::Name name;
  Form form = Form::text;
  /// For `why` and `tail`. The line carries its client, type and results.
  history::RequestFilter filter;
  /// How many episodes `why` tells of.
  size_t count = 5;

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

struct ControlListener {
  /// The server has taken the request, and has no objection.
  std::function<void()> on_accepted;
  std::function<void(std::string_view)> on_output;
};

/// Blocks until the server has carried the request out, or for `tail` has stopped. Gives the server's own
/// error, which is empty if there is none.
Result<std::string> ask_server(const std::filesystem::path& socket, const ControlRequest& request,
                               const ControlListener& listener);

}  // namespace rootwalk::admin
