#pragma once

#include <array>
#include <optional>
#include <vector>

#include "dns/record.h"

namespace rootwalk::dns {

constexpr size_t header_size = 12;
constexpr size_t plain_udp_size = 512;
constexpr size_t max_message_size = 65535;

enum class Rcode : uint8_t {
  no_error = 0,
  format_error = 1,
  server_failure = 2,
  name_error = 3,
  not_implemented = 4,
  refused = 5,
  name_too_long = 6,
};

struct Header {
  uint16_t id = 0;
  bool is_response = false;
  uint8_t opcode = 0;
  bool authoritative = false;
  bool truncated = false;
  bool recursion_desired = false;
  bool recursion_available = false;
  /// The three bits between RA and RCODE: Z, AD and CD.
  uint8_t reserved = 0;
  Rcode rcode = Rcode::no_error;
  /// Questions, answers, authorities and additionals, as received. The encoder counts for itself.
  std::array<uint16_t, 4> counts{};

  static constexpr uint8_t checking_disabled = 1;
  static constexpr uint8_t authentic_data = 2;

  /// `wire` holds at least a header.
  static Header read(BytesView wire);
  void append_to(Bytes& wire) const;

  bool operator==(const Header&) const = default;
};

struct Question {
  Name name;
  Type type = Type::a;
  uint16_t qclass = class_in;

  bool operator==(const Question&) const = default;
};

/// The first section of a salvaged reply that lacks records, since they could not be read.
enum class Damage : uint8_t { answers, authorities, additionals, none };

struct Message {
  Header header;
  std::vector<Question> questions;
  Records answers;
  Records authorities;
  /// OPT stays here, as a record like any other.
  Records additionals;
  Damage damage = Damage::none;
  /// Those that came with it, but were past a limit on what is read or kept.
  uint32_t records_left_out = 0;

  /// For its header.
  std::array<uint16_t, 4> counts() const;
  std::array<const Records*, 3> sections() const { return {&answers, &authorities, &additionals}; }
  std::array<Records*, 3> sections() { return {&answers, &authorities, &additionals}; }

  bool operator==(const Message&) const = default;
};

}  // namespace rootwalk::dns
