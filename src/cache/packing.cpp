#include "cache/packing.h"

namespace rootwalk::cache {
namespace {

// One description of each value's layout serves both directions: a Packer reads the fields that it is
// shown, and an Unpacker writes them.

template <class T, class Value>
concept Is = std::same_as<std::remove_const_t<T>, Value>;

void fields(auto& each, Is<dns::RecordSet> auto& set) {
  each(set.name, set.type, set.ttl, set.security, set.rdatas, set.signatures);
}
void fields(auto& each, Is<Answer> auto& answer) {
  each(answer.rcode, answer.sets, answer.authority, answer.zone_labels, answer.proofs, answer.security,
       answer.note);
}
void fields(auto& each, Is<Endpoint> auto& endpoint) { each(endpoint.address, endpoint.port); }
void fields(auto& each, Is<NameServer> auto& server) { each(server.name, server.endpoints); }
void fields(auto& each, Is<Delegation> auto& delegation) { each(delegation.servers, delegation.is_signed); }
void fields(auto& each, Is<TrustFault> auto& fault) {
  each(fault.kind, fault.zone, fault.owner, fault.type, fault.key_tag, fault.number, fault.is_anchored,
       fault.is_forwarded);
}
void fields(auto& each, Is<Cause> auto& cause) {
  each(cause.kind, cause.error, cause.rcode, cause.owner, cause.target);
}
void fields(auto& each, Is<ServerFailure> auto& failure) {
  each(failure.server, failure.address, failure.cause, failure.over_tcp, failure.look_up);
}
void fields(auto& each, Is<Failure> auto& failure) {
  each(failure.kind, failure.zone, failure.name, failure.servers, failure.unlisted, failure.queries_sent,
       failure.trace_id, failure.trust);
}

class Packer {
 public:
  explicit Packer(Bytes& packed) : packed_(packed) {}

  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

 private:
  void put(const dns::Name& name) { packed_ += name.wire(); }
  void put(const IpAddress& address) {
    put_sized(address.bytes());
    if (address.is_link_local()) put(address.scope());
  }
  void put(const Bytes& bytes) { put_sized(bytes); }

  template <class T>
  void put(const std::shared_ptr<const T>& value) {
    put_if_there(value);
  }

  template <class T>
  void put(const std::optional<T>& value) {
    put_if_there(value);
  }

  template <class T>
  void put(const std::vector<T>& values) {
    put(static_cast<uint16_t>(values.size()));
    for (const T& value : values) put(value);
  }

  template <class T>
  void put(const T& value) {
    if constexpr (std::is_scalar_v<T>) {
      packed_.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else {
      fields(*this, value);
    }
  }

  void put_sized(BytesView bytes) {
    put(static_cast<uint16_t>(bytes.size()));
    packed_ += bytes;
  }

  template <class Holder>
  void put_if_there(const Holder& holder) {
    put(static_cast<bool>(holder));
    if (holder) put(*holder);
  }

  Bytes& packed_;
};

class Unpacker {
 public:
  explicit Unpacker(BytesView packed) : rest_(packed) {}

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  template <class T>
  T next() {
    T value{};
    get(value);
    return value;
  }

 private:
  BytesView take(size_t size) { return std::exchange(rest_, rest_.substr(size)).substr(0, size); }

  void get(dns::Name& name) { name = dns::Name::from_wire(take(dns::wire_name_size(rest_))).value(); }
  void get(IpAddress& address) {
    address = IpAddress::from_bytes(take(next<uint16_t>())).value();
    if (address.is_link_local()) address = address.with_scope(next<uint32_t>());
  }
  void get(Bytes& bytes) { bytes = take(next<uint16_t>()); }

  template <class T>
  void get(std::shared_ptr<const T>& value) {
    if (next<bool>()) value = std::make_shared<const T>(next<T>());
  }

  template <class T>
  void get(std::optional<T>& value) {
    if (next<bool>()) value = next<T>();
  }

  template <class T>
  void get(std::vector<T>& values) {
    values.resize(next<uint16_t>());
    for (T& value : values) get(value);
  }

  template <class T>
  void get(T& value) {
    if constexpr (std::is_scalar_v<T>) {
      take(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    } else {
      fields(*this, value);
    }
  }

  BytesView rest_;
};

}  // namespace

void pack(Bytes& packed, const Answer& answer) { Packer{packed}(answer); }
void pack(Bytes& packed, const Delegation& delegation) { Packer{packed}(delegation); }
void pack(Bytes& packed, const Failure& failure) { Packer{packed}(failure); }

Answer unpack_answer(BytesView packed) { return Unpacker(packed).next<Answer>(); }
Delegation unpack_delegation(BytesView packed) { return Unpacker(packed).next<Delegation>(); }
Failure unpack_failure(BytesView packed) { return Unpacker(packed).next<Failure>(); }

}  // namespace rootwalk::cache
