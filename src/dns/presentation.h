#pragma once

#include "base/result.h"
#include "dns/message.h"

namespace rootwalk::dns {

/// The mnemonic, or TYPEnnn.
std::string to_string(Type type);
std::optional<Type> parse_type(std::string_view text);
/// Also takes a bare number, but no type that is never a question of its own.
std::optional<Type> parse_type_to_look_up(std::string_view text);

/// An address stands for its reverse name.
Result<Name> parse_name_or_address(std::string_view text);
/// What is meant by a name or address that comes without a type: A or PTR.
Type default_type_for(std::string_view text);

/// NOERROR, NXDOMAIN and so on.
std::string to_string(Rcode rcode);

/// `name TYPE`.
std::string to_string(const Question& question);

/// Complete, and with every character escaped that means something in a master file.
std::string to_master_text(const Name& name);

/// As in a master file; printable ASCII whatever the bytes are.
std::string rdata_to_string(const Record& record);
/// In lower case.
std::string to_hex(BytesView bytes);
std::optional<Bytes> parse_hex(std::string_view digits);
/// `\# LENGTH HEX`, which any type may be written as.
std::string to_generic_text(BytesView rdata);

/// Ways to write one field of record data. The first five are a number or its mnemonic.
enum class Notation {
  algorithm,
  certificate_type,
  dane_usage,
  dane_selector,
  dane_matching,
  locator64,
  eui48,
  eui64,
  base32
};

/// The field's bytes. Empty unless the word stands for exactly them.
std::optional<Bytes> parse_in(Notation notation, std::string_view word);
std::optional<Bytes> parse_base64(std::string_view text);

}  // namespace rootwalk::dns
