#include "cache/packing.h"

#include "dns/packer.h"

namespace rootwalk::cache {
namespace {

using dns::Is;

struct Layouts {
  static void fields(auto& each, Is<dns::RRset> auto& set) {
    each(set.name, set.type, set.ttl, set.security, set.rdatas, set.signatures);
  }
  static void fields(auto& each, Is<Answer> auto& answer) {
    each(answer.rcode, answer.sets, answer.authority, answer.zone_labels, answer.proofs, answer.security,
         answer.note);
  }
  static void fields(auto& each, Is<Endpoint> auto& endpoint) { each(endpoint.address, endpoint.port); }
  static void fields(auto& each, Is<NameServer> auto& server) { each(server.name, server.endpoints); }
  static void fields(auto& each, Is<Delegation> auto& delegation) {
    each(delegation.servers, delegation.is_signed);
  }
  static void fields(auto& each, Is<TrustFault> auto& fault) {
    each(fault.kind, fault.zone, fault.owner, fault.type, fault.key_tag, fault.number, fault.is_anchored,
         fault.is_forwarded);
  }
  static void fields(auto& each, Is<Cause> auto& cause) {
    each(cause.kind, cause.error, cause.rcode, cause.owner, cause.target);
  }
  static void fields(auto& each, Is<ServerFailure> auto& failure) {
    each(failure.server, failure.address, failure.cause, failure.over_tcp, failure.look_up);
  }
  static void fields(auto& each, Is<NetworkFault> auto& fault) { each(fault.kind, fault.witness); }
  static void fields(auto& each, Is<Failure> auto& failure) {
    each(failure.kind, failure.persistence, failure.zone, failure.name, failure.servers, failure.unlisted,
         failure.queries_sent, failure.first_walk, failure.trust, failure.network);
  }
};

using Packer = dns::Packer<Layouts>;
using Unpacker = dns::Unpacker<Layouts>;

}  // namespace

void pack(Bytes& packed, const Answer& answer) { Packer{packed}(answer); }
void pack(Bytes& packed, const Delegation& delegation) { Packer{packed}(delegation); }
void pack(Bytes& packed, const Failure& failure) { Packer{packed}(failure); }

Answer unpack_answer(BytesView packed) { return Unpacker(packed).next<Answer>(); }
Delegation unpack_delegation(BytesView packed) { return Unpacker(packed).next<Delegation>(); }
Failure unpack_failure(BytesView packed) { return Unpacker(packed).next<Failure>(); }

}  // namespace rootwalk::cache
