#pragma once

#include <optional>
#include <vector>

#include "base/runtime.h"
#include "dns/message.h"

namespace rootwalk::grade {

/// What `dns.sh` is given. It is not a real root's address, so a program that ignores its argument fails.
constexpr std::string_view root_address = "198.18.0.53";
constexpr uint16_t request_port = 15353;

/// One server of a walk, and what it does.
struct Step {
  enum class Conduct : uint8_t { replies, is_silent, sends_garbage };

  IpAddress server;
  /// All of the reply but its id and question.
  dns::Message reply;
  /// Set if the walk knows the server only by this name.
  std::optional<dns::Name> host;
  Duration delay{};
  Conduct conduct = Conduct::replies;
};

/// One request, and the hierarchy behind it.
struct Probe {
  /// For a complaint, after "the request": "for shop.test".
  std::string subject;
  /// Starts with the id.
  Bytes request;
  /// The name that servers are to be asked about, and then any other that the handout allows.
  std::vector<dns::Name> names;
  std::vector<Step> steps;
  /// Empty for Refused.
  std::optional<dns::Record> answer;
  /// Names that have an address for whoever looks them up, but are on no right walk.
  dns::Records other_hosts;

  /// The longest wait for the reply to the request before it.
  Duration pause = 200ms;
  /// False where the handout does not clearly demand a reply.
  bool needs_reply = true;
  /// The program must first give up on a server.
  bool is_slow = false;

  uint16_t id() const { return get_u16(request, 0); }
};

/// One query that the program sent.
struct Exchange {
  IpAddress server;
  dns::Header header;
  dns::Question question;
  /// As it reads from the wire.
  std::optional<dns::Message> reply;
  Instant received_at;
  Instant answered_at;
};

/// A probe, and what the program did with it.
struct Trial {
  Probe probe;
  std::optional<Instant> sent_at;
  std::vector<Exchange> exchanges;
  /// The first query after this request that belongs to none, in words.
  std::string stray_query;
  std::optional<Bytes> reply;
  /// Empty if there is no such file.
  std::optional<Result<std::string>> trace;
};

}  // namespace rootwalk::grade
