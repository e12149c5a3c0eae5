#pragma once

#include "grade/probe.h"

namespace rootwalk::grade {

/// Every name server that a program can reach, and the system's resolver too. It notes each query in the
/// trial that it belongs to.
class Hierarchy {
 public:
  struct Response {
    Bytes wire;
    Duration delay{};
  };

  explicit Hierarchy(std::vector<Trial>& trials);

  /// Empty for silence.
  std::optional<Response> respond(const IpAddress& server, BytesView query, Transport transport, Instant now);

 private:
  Trial* last_sent(const dns::Name* about);
  void note_stray(const IpAddress& server, std::string_view what);
  dns::Message look_up_host(const dns::Question& question) const;

  std::vector<Trial>& trials_;
  dns::Records hosts_;
};

}  // namespace rootwalk::grade
