#include "admin/control_protocol.h"

#include <fmt/format.h>
#include <sys/socket.h>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"
#include "net/unix_socket.h"

namespace rootwalk::admin {
namespace {

/// In the order of `Command`.
constexpr std::array<std::string_view, 6> command_words{"status",     "lookup",  "flush",
                                                        "flush-zone", "servers", "reload"};

std::string advice_on(int errno_code) {
  if (errno_code == EACCES) return "; it is for the server's own user, and root";
  const bool is_absent = errno_code == ENOENT || errno_code == ECONNREFUSED;
  return is_absent ? "; is the server running, with this --control?" : "";
}

}  // namespace

std::string ControlRequest::to_line() const {
  return fmt::format("{} {} {}", command_words.at(static_cast<size_t>(command)), dns::to_master_text(name),
                     wants_json ? "json" : "text");
}

Result<ControlRequest> ControlRequest::parse(std::string_view line) {
  const std::vector<std::string_view> words = split_words(line);
  const auto* command = words.empty() ? command_words.end() : std::ranges::find(command_words, words.front());
  if (command == command_words.end() || words.size() != 3) {
    return Error{"the server does not know the request " + quote(line)};
  }
  const Result<dns::Name> name = dns::Name::parse(words[1]);
  if (!name) return name.error();
  return ControlRequest{static_cast<Command>(command - command_words.begin()), *name, words[2] == "json"};
}

Bytes ControlResponse::to_bytes() const { return printable(error) + "\n" + output; }

Result<ControlResponse> ask_server(const std::filesystem::path& socket, const ControlRequest& request) {
  const auto link = net::connect_unix(socket.string(), SOCK_STREAM);
  if (!link) {
    return Error{fmt::format("cannot connect to {}: {}{}", socket.string(), errno_text(link.error()),
                             advice_on(link.error()))};
  }
  const timeval patience{.tv_sec = 120};
  ::setsockopt(link->get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  const std::string line = request.to_line() + "\n";
  ssize_t count = ::send(link->get(), line.data(), line.size(), MSG_NOSIGNAL);
  std::string received;
  while (count > 0) {
    char chunk[4096];
    count = ::recv(link->get(), chunk, sizeof chunk, 0);
    received.append(chunk, static_cast<size_t>(std::max<ssize_t>(count, 0)));
  }
  const size_t end = received.find('\n');
  if (count < 0 || end == std::string::npos) {
    return Error{"the server at " + socket.string() + " did not answer"};
  }
  return ControlResponse{received.substr(0, end), received.substr(end + 1)};
}

}  // namespace rootwalk::admin
