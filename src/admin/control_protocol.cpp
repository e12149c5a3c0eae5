#include "admin/control_protocol.h"

#include <fmt/format.h>
#include <sys/socket.h>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"
#include "net/unix_socket.h"
#include "zone/master_syntax.h"

namespace rootwalk::admin {
namespace {

/// In the order of `Command`.
constexpr std::array<std::string_view, 17> command_words{
    "status", "lookup", "flush", "flush-zone", "servers", "reload", "why", "tail", "update",
    "pause",  "resume", "block", "unblock",    "undo",    "rules",  "top", "wipe"};
/// In the order of `Form`.
constexpr std::array<std::string_view, 3> form_words{"text", "colour", "json"};

/// Takes the line of the error off the front of what arrives, and passes the rest on.
class ResponseReader {
 public:
  explicit ResponseReader(const ControlListener& listener) : listener_(listener) {}

  void feed(std::string_view piece) {
    if (!has_error_line_) {
      const size_t end = piece.find('\n');
      error_ += piece.substr(0, end);
      if (end == std::string_view::npos) return;
      piece.remove_prefix(end + 1);
      has_error_line_ = true;
      if (error_.empty() && listener_.on_accepted) listener_.on_accepted();
    }
    listener_.on_output(piece);
  }

  bool has_error_line() const { return has_error_line_; }
  const std::string& error() const { return error_; }

 private:
  const ControlListener& listener_;
  std::string error_;
  bool has_error_line_ = false;
};

std::string advice_on(int errno_code) {
  if (errno_code == EACCES) return "; it is for the server's own user, and root";
  const bool is_absent = errno_code == ENOENT || errno_code == ECONNREFUSED;
  return is_absent ? "; is the server running, with this --control?" : "";
}

}  // namespace

bool is_group_name(std::string_view text) {
  const auto is_fit = [](char c) { return is_letter(c) || is_digit(c) || c == '-' || c == '_'; };
  return !text.empty() && text.size() <= 32 && std::ranges::all_of(text, is_fit);
}

std::optional<std::chrono::seconds> parse_span(std::string_view text) {
  const std::chrono::seconds span(zone::parse_period(text).value_or(0));
  return span > 0s && span <= 366 * 24h ? std::optional(span) : std::nullopt;
}

bool ControlRequest::set(std::string_view key, std::string_view value) {
  if (key == "client") return (filter.client = Cidr::parse(value)).has_value();
  if (key == "type") return (filter.type = dns::parse_type(value)).has_value();
  if (key == "result") {
    return history::RequestFilter::is_result_word(filter.results.emplace_back(to_lower(value)));
  }
  if (key == "span") return (span = parse_span(value)).has_value();
  if (key == "group") return is_group_name(group = to_lower(value));
  if (key == "ranking") return std::ranges::count(rankings, ranking = to_lower(value)) > 0;
  count = parse_number<size_t>(value).value_or(0);
  return key == "last" && count > 0 && count <= max_count;
}

std::optional<ControlRequest::Command> ControlRequest::command_named(std::string_view word) {
  const auto* found = std::ranges::find(command_words, word);
  if (found == command_words.end()) return std::nullopt;
  return static_cast<Command>(found - command_words.begin());
}

std::string ControlRequest::to_line() const {
  std::string line = fmt::format("{} {} {}", command_words.at(static_cast<size_t>(command)),
                                 dns::to_master_text(name), form_words.at(static_cast<size_t>(form)));
  if (count != ControlRequest().count) line += fmt::format(" last={}", count);
  if (filter.client) line += " client=" + filter.client->to_string();
  if (filter.type) line += fmt::format(" type=TYPE{}", static_cast<uint16_t>(*filter.type));
  for (const std::string& result : filter.results) line += " result=" + result;
  if (span) line += fmt::format(" span={}", span->count());
  if (!group.empty()) line += " group=" + group;
  if (!ranking.empty()) line += " ranking=" + ranking;
  return line;
}

Result<ControlRequest> ControlRequest::parse(std::string_view line) {
  const Error unknown{"the server does not know the request " + quote(line)};
  const std::vector<std::string_view> words = split_words(line);
  if (words.size() < 3) return unknown;
  const std::optional<Command> command = command_named(words[0]);
  const auto* form = std::ranges::find(form_words, words[2]);
  if (!command || form == form_words.end()) return unknown;
  const Result<dns::Name> name = dns::Name::parse(words[1]);
  if (!name) return name.error();
  ControlRequest request{*command, *name, static_cast<Form>(form - form_words.begin())};
  for (size_t index = 3; index < words.size(); ++index) {
    const std::vector<std::string_view> setting = split(words[index], '=');
    if (setting.size() != 2 || !request.set(setting[0], setting[1])) return unknown;
  }
  return request;
}

Bytes ControlResponse::to_bytes() const { return printable(error) + "\n" + output; }

Result<std::string> ask_server(const std::filesystem::path& socket, const ControlRequest& request,
                               const ControlListener& listener) {
  const auto link = net::connect_unix(socket.string(), SOCK_STREAM);
  if (!link) {
    return Error{fmt::format("cannot connect to {}: {}{}", socket.string(), errno_text(link.error()),
                             advice_on(link.error()))};
  }
  using Command = ControlRequest::Command;
  const timeval patience{
      .tv_sec = request.command == Command::tail || request.command == Command::update ? 0 : 120};
  ::setsockopt(link->get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  const std::string line = request.to_line() + "\n";
  ssize_t count = ::send(link->get(), line.data(), line.size(), MSG_NOSIGNAL);
  ResponseReader response(listener);
  while (count > 0 || (count < 0 && errno == EINTR)) {
    char chunk[4096];
    count = ::recv(link->get(), chunk, sizeof chunk, 0);
    if (count > 0) response.feed({chunk, static_cast<size_t>(count)});
  }
  if (count < 0 || !response.has_error_line()) {
    return Error{"the server at " + socket.string() + " did not answer"};
  }
  return response.error();
}

}  // namespace rootwalk::admin
