#pragma once

#include <cstring>
#include <utility>

#include "base/pinned.h"
#include "dns/name.h"

/// Values as one run of bytes each, to be held in memory. They never leave the process, so unpacking trusts
/// them. One description of a value's layout, `Layouts::fields`, serves both directions: a Packer reads the
/// fields that it is shown, and an Unpacker writes them. A value that has no layout is copied as it is.
namespace rootwalk::dns {

template <class T, class Value>
concept Is = std::same_as<std::remove_const_t<T>, Value>;

template <class Layouts>
class Packer : Pinned {
 public:
  /// It appends to `packed`, which has its right size again once the Packer is gone.
  explicit Packer(Bytes& packed) : packed_(packed), end_(packed.data() + packed.size()), limit_(end_) {}
  ~Packer() { packed_.erase(size()); }

  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

 private:
  void put(const Name& name) { append(name.wire()); }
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
    if constexpr (requires { Layouts::fields(*this, value); }) {
      Layouts::fields(*this, value);
    } else {
      static_assert(std::is_trivially_copyable_v<T>);
      append({reinterpret_cast<const char*>(&value), sizeof value});
    }
  }

  void put_sized(BytesView bytes) {
    put(static_cast<uint16_t>(bytes.size()));
    append(bytes);
  }

  template <class Holder>
  void put_if_there(const Holder& holder) {
    put(static_cast<bool>(holder));
    if (holder) put(*holder);
  }

  /// Most fields are a few bytes, for which a string's own `append` costs ten times the copy.
  [[gnu::always_inline]] void append(BytesView bytes) {
    if (bytes.size() >= static_cast<size_t>(limit_ - end_)) make_room(bytes.size());
    std::memcpy(end_, bytes.data(), bytes.size());
    end_ += bytes.size();
  }

  [[gnu::noinline]] void make_room(size_t needed) {
    constexpr size_t spare = 256;
    const size_t used = size();
    packed_.resize(used + needed + spare);
    end_ = packed_.data() + used;
    limit_ = packed_.data() + packed_.size();
  }

  size_t size() const { return static_cast<size_t>(end_ - packed_.data()); }

  Bytes& packed_;
  char* end_;
  char* limit_;
};

template <class Layouts>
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

  void get(Name& name) { name = Name::from_wire(take(wire_name_size(rest_))).value(); }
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
    if constexpr (requires { Layouts::fields(*this, value); }) {
      Layouts::fields(*this, value);
    } else {
      take(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    }
  }

  BytesView rest_;
};

}  // namespace rootwalk::dns
