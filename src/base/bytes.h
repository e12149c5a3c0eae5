#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace rootwalk {

using Bytes = std::string;
using BytesView = std::string_view;

// Big-endian fields. Callers check lengths first.

inline uint8_t get_u8(BytesView bytes, size_t at) { return static_cast<uint8_t>(bytes[at]); }

inline uint16_t get_u16(BytesView bytes, size_t at) {
  return static_cast<uint16_t>(get_u8(bytes, at) << 8 | get_u8(bytes, at + 1));
}

inline uint32_t get_u32(BytesView bytes, size_t at) {
  return uint32_t{get_u16(bytes, at)} << 16 | get_u16(bytes, at + 2);
}

inline void put_u8(Bytes& bytes, size_t value) { bytes.push_back(static_cast<char>(value)); }

inline void put_u16(Bytes& bytes, size_t value) {
  put_u8(bytes, value >> 8);
  put_u8(bytes, value);
}

inline void put_u32(Bytes& bytes, uint32_t value) {
  put_u16(bytes, value >> 16);
  put_u16(bytes, value);
}

inline void set_u16(Bytes& bytes, size_t at, size_t value) {
  bytes[at] = static_cast<char>(value >> 8);
  bytes[at + 1] = static_cast<char>(value);
}

inline void set_u32(Bytes& bytes, size_t at, uint32_t value) {
  set_u16(bytes, at, value >> 16);
  set_u16(bytes, at + 2, value);
}

}  // namespace rootwalk
