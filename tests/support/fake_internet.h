#pragma once

#include "lab/authority.h"
#include "lab/signer.h"
#include "support/fake_runtime.h"
#include "support/values.h"

namespace rootwalk::test {

/// Name servers on a fake runtime: honest ones from zone text, and quirks laid over them.
class FakeInternet : Pinned {
 public:
  /// One query, and the reply that is about to be sent.
  struct Call {
    dns::Message query;
    Transport transport;
    dns::Message reply;
    Duration delay = 1ms;
    bool is_dropped = false;
    /// From the end of the reply.
    size_t bytes_cut = 0;
    /// Packets to send first.
    std::vector<Bytes> decoys;

    const dns::Question& question() const { return query.questions.at(0); }
    /// Leaves the question and the given code, and nothing else.
    void clear(dns::Rcode rcode = dns::Rcode::no_error);
  };

  FakeRuntime runtime;
  /// "address name TYPE" for each query, with " tcp" if it was.
  Texts log;

  void serve(std::string_view address, std::string_view origin, std::string_view zone_text,
             lab::Signing signing = lab::Signing::none);
  void quirk(std::string_view address, std::function<void(Call&)> change);

 private:
  struct Server {
    lab::Authority zones;
    std::function<void(Call&)> quirk;
  };

  Server& server_at(const IpAddress& address);
  std::vector<FakeRuntime::Packet> respond(const IpAddress& address, BytesView wire, Transport transport);
  Task<> converse(IpAddress address, Stream& stream);

  std::map<IpAddress, Server> servers_;
};

}  // namespace rootwalk::test
