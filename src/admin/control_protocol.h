#pragma once

#include <filesystem>

#include "history/request_filter.h"

/// What `rootwalk ctl` and a server say to each other. A connection carries one line of words, and then the
/// response: a line that is empty or holds an error, and the text to print.
namespace rootwalk::admin {

/// That of the packaged unit.
constexpr std::string_view default_control_path = "/run/rootwalk/control";

/// Letters, digits, `-` and `_`, and at most 32.
bool is_group_name(std::string_view text);
/// As `90s`, `1h30m` or `7d`, from a second to a year. A number alone is in seconds.
std::optional<std::chrono::seconds> parse_span(std::string_view text);

struct ControlRequest {
  enum class Command : uint8_t {
    status,
    lookup,
    flush_name,
    flush_zone,
    servers,
    reload,
    why,
    tail,
    // From here on they are for the household.
    update,
    pause,
    resume,
    block,
    unblock,
    undo,
    rules,
    top,
    wipe
  };
  enum class Form : uint8_t { text, coloured_text, json };

  /// What `top` can rank.
  static constexpr std::array<std::string_view, 3> rankings{"names", "clients", "blocked"};
  static constexpr size_t max_size = 2048;
  static constexpr size_t max_count = 1000;

  Command command = Command::status;
  dns::Name name;
  Form form = Form::text;
  /// For `why`, `tail`, `top` and `lookup`. The line carries its client, type and results.
  history::RequestFilter filter;
  /// How many episodes `why` tells of, and how many places `top`.
  size_t count = 5;
  /// How long a pause or a rule lasts, or how far `top` looks back.
  std::optional<std::chrono::seconds> span;
  /// Empty for everyone.
  std::string group;
  /// Empty for all of them.
  std::string ranking;

  bool is_for_household() const { return command >= Command::update; }
  /// Takes one of the settings that follow a request's first three words. False if it is not known.
  bool set(std::string_view key, std::string_view value);

  static std::optional<Command> command_named(std::string_view word);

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
