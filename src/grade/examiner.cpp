#include "grade/examiner.h"

#include <sys/socket.h>

#include "base/text_file.h"
#include "grade/exam.h"
#include "grade/name_server.h"
#include "grade/private_root.h"
#include "grade/program.h"
#include "grade/start_watch.h"
#include "net/socket.h"

namespace rootwalk::grade {
namespace {

namespace fs = std::filesystem;

Endpoint request_endpoint() { return {IpAddress::parse("127.0.0.1").value(), request_port}; }

bool takes_requests(const Endpoint& socket) {
  return socket == request_endpoint() || (socket.port == request_port && socket.address.is_unspecified());
}

std::optional<std::string> objection_to_folder(const fs::path& folder) {
  std::error_code error;
  if (!fs::is_directory(folder, error)) return "This is not a folder; an archive must be unpacked first.";
  if (fs::is_regular_file(folder / "dns.sh", error)) return std::nullopt;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (std::error_code ignored; fs::exists(entry.path() / "dns.sh", ignored)) {
      return fmt::format("Expected dns.sh at the top of the folder, but it is in {}: give that folder.",
                         quote(entry.path().filename().string()));
    }
  }
  return error ? "The folder cannot be read: " + error.message() + "."
               : "Expected dns.sh at the top of the folder, but there is none.";
}

/// One run of a program, among the hierarchy and its clients.
class Sitting : Pinned {
 public:
  explicit Sitting(const Options& options)
      : options_(options), program_(options.memory), servers_(exam_.hierarchy()) {}

  Marks run(const std::string& path) {
    const fs::path folder = fs::canonical(path);
    if (const auto copied = enter_private_root(folder); !copied) {
      return no_marks(path, copied.error().message);
    }
    const auto script = read_file(folder / "dns.sh", 1 << 20);
    const bool has_crlf = script && script->find("\r\n") != std::string::npos;
    program_.start(folder);
    if (const auto failure = await_port()) {
      return {path, exam_.all_failed(explain_failed_start(*failure, has_crlf)), program_.last_errors()};
    }
    run_cases();
    if (exam_.has_had_no_reaction()) {
      const std::string why = fmt::format("It opened its port, but no request brought a reply or a query{}.",
                                          program_.end() ? ": " + *program_.end() : "");
      return {path, exam_.all_failed(why), program_.last_errors()};
    }
    const bool has_survived = !program_.end() && errors_before_malformed_;
    return {path, exam_.verdicts(program_.output()),
            has_survived ? *errors_before_malformed_ : program_.last_errors()};
  }

 private:
  struct Client {
    Descriptor socket;
    Trial* trial;
  };

  void wait_and_serve(std::chrono::milliseconds longest) {
    std::vector<int> descriptors = servers_.descriptors();
    for (const int each : program_.descriptors()) descriptors.push_back(each);
    for (const Client& client : clients_) descriptors.push_back(client.socket.get());
    wait_for_input(descriptors, longest);
    servers_.serve(net::now());
    program_.watch(net::now());
  }

  /// Gives the reason if the port never opens.
  std::optional<std::string> await_port() {
    StartWatch watch(net::now(), options_.build_time);
    for (Instant next_look_at;; wait_and_serve(50ms)) {
      if (program_.end()) return program_.end();
      if (net::now() < next_look_at) continue;
      next_look_at = net::now() + 100ms;
      if (std::ranges::any_of(bound_udp_sockets(), takes_requests)) break;
      watch.note(net::now(), program_.usage());
      if (auto overrun = watch.overrun()) return overrun;
    }
    exam_.begin(net::now() + watch.time_for_cases());
    return std::nullopt;
  }

  std::string explain_failed_start(const std::string& cause, bool has_crlf) const {
    std::string why = fmt::format("Expected it to listen on UDP {}, but it never did: {}.",
                                  request_endpoint().to_string(), cause);
    const std::vector<Endpoint> sockets = bound_udp_sockets();
    const auto other =
        std::ranges::find_if(sockets, [](const Endpoint& socket) { return socket.port != 53; });
    if (other != sockets.end()) why += fmt::format(" It listens on {}.", other->to_string());
    if (has_crlf) why += " dns.sh has CRLF line ends, which a shell cannot read: save it with LF.";
    if (const auto errors = program_.last_errors(); !errors.empty()) {
      why += " Its last error was: " + errors.back();
    }
    return why;
  }

  void run_cases() {
    const auto read_trace = std::bind_front(&Program::read_trace, &program_);
    do {
      while (Trial* due = exam_.take_due(net::now())) send_request(*due);
      wait_and_serve(5ms);
      std::erase_if(clients_, [this](const Client& client) { return takes_reply(client); });
      if (program_.end()) exam_.note_end(*program_.end());
    } while (exam_.goes_on(net::now(), read_trace));
    program_.watch(net::now());
  }

  /// From a socket of its own, which takes a reply from any port.
  void send_request(Trial& trial) {
    if (!trial.probe.needs_reply && !errors_before_malformed_) {
      errors_before_malformed_ = program_.last_errors();
    }
    const auto to = net::SocketAddress::of(request_endpoint());
    const Bytes& request = trial.probe.request;
    Descriptor socket = net::open_socket(request_endpoint().address, Transport::udp);
    if (::sendto(socket.get(), request.data(), request.size(), 0, to.get(), to.size) >= 0) {
      clients_.push_back({std::move(socket), &trial});
    }
  }

  bool takes_reply(const Client& client) {
    Bytes reply;
    if (read_some(client.socket, reply) && reply.empty()) return false;
    exam_.take_reply(*client.trial, reply, net::now());
    return true;
  }

  const Options& options_;
  Exam exam_;
  Program program_;
  NameServer servers_;
  std::vector<Client> clients_;
  /// Malformed packets come last, and what a program says of them would hide what it said of the rest.
  std::optional<std::vector<std::string>> errors_before_malformed_;
};

}  // namespace

Marks examine(const std::string& path, const Options& options) {
  if (const auto objection = objection_to_folder(path)) return no_marks(path, *objection);
  return Sitting(options).run(path);
}

Marks no_marks(const std::string& path, std::string_view why) { return {path, Exam().all_failed(why)}; }

}  // namespace rootwalk::grade
