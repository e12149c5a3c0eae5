#pragma once

#include <list>

#include "base/single_flight.h"
#include "tp2/node/resolution.h"
#include "tp2/node/secondary.h"
#include "tp2/transfer/primary.h"

namespace rootwalk::tp2 {

struct NodeOptions {
  Endpoint self;
  Duration timeout;
  Encoding encoding = Encoding::text;
  Framing framing = Framing::handout;
  Sections sections = Sections::nonempty;
  /// The clients that are offered recursion.
  AddressSet recursion_clients;
  size_t cache_size = 0;
  /// Says whether an address is this host's, for a server that listens on all of them.
  std::function<bool(const IpAddress&)> is_own_address;
  Numbering numbering = Numbering::from_one;

  bool is_self(const Endpoint& server) const;
};

/// One TP2 server, in every role that its configuration gives it. It lives on one runtime.
class Node : Pinned {
 public:
  Node(Runtime& runtime, Log& log, const Config& config, NodeOptions options);

  /// Starts keeping the secondary zones current.
  void start();
  /// A secondary zone among them stops being one.
  void replace_primaries(std::vector<PrimaryZone> zones);
  Task<> serve_transfer(Stream& stream, Endpoint client) { return primary_.serve(stream, client); }

  const ZoneTable& zones() const { return zones_; }
  bool offers_recursion_to(const IpAddress& client) const {
    return options_.recursion_clients.contains(client);
  }
  /// True for a name outside a primary's or secondary's DD domains, or in a zone with no valid copy.
  bool is_silent_about(const Question& question);

  /// The response if it takes no other server; a failure, if it would and the client may not have that.
  std::optional<Message> answer_at_once(const Question& question, bool recursive, const IpAddress& client);
  Task<Result<Message>> resolve(Question question, bool recursive);

 private:
  void log_withheld_recursion(const Question& question, const IpAddress& client) const;
  bool has_nobody_to_ask(const Question& question) const;
  Task<Result<Message>> resolve_alone(Question question, bool recursive);

  NodeOptions options_;
  Client client_;
  ZoneTable zones_;
  Cache cache_;
  std::vector<DefaultServer> defaults_;
  /// On its own root list, and so with nobody above it.
  bool is_top_server_;
  Sources sources_;
  Primary primary_;
  std::list<Secondary> secondaries_;
  SingleFlight<Result<Message>> in_flight_;
};

}  // namespace rootwalk::tp2
