#pragma once

#include <functional>
#include <limits>
#include <span>
#include <stdexcept>

#include "dns/name.h"

/// The pieces that record data is written in. A record is read from left to right, so whatever does not
/// fit throws BadRdata.
namespace rootwalk::zone {

using Words = std::span<const std::string_view>;
/// Completes a name as the file has it.
using NameReader = std::function<Result<dns::Name>(std::string_view)>;

struct BadRdata : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Throws "'word' is not <expected>".
[[noreturn]] void reject(std::string_view word, std::string_view expected);

uint32_t read_number(std::string_view word, uint32_t most);
/// Without its quotes, if it has any, and with its escapes undone.
Bytes read_text(std::string_view word);
Bytes read_hex(std::string_view digits);
Bytes read_base64(std::string_view text);
Bytes read_ipv4(std::string_view word);
Bytes read_ipv6(std::string_view word);
/// The bytes of `word` behind their one-byte length.
Bytes with_length(const Bytes& bytes, std::string_view word);

/// The words of one record's data that are still to be read.
class RdataWords {
 public:
  RdataWords(Words words, const NameReader& read_name) : words_(words), read_name_(read_name) {}

  bool is_done() const { return words_.empty(); }
  /// `what` names the field, in case it is missing.
  std::string_view take(std::string_view what);
  /// All the rest as one word, since long binary fields may be broken anywhere.
  std::string take_rest(std::string_view what);
  Bytes take_name();
  /// A number in network order.
  template <class Number>
  Bytes take_number() {
    Bytes bytes;
    put_u32(bytes, read_number(take("a number"), std::numeric_limits<Number>::max()));
    return bytes.substr(bytes.size() - sizeof(Number));
  }

  void warn(std::string cause) { warnings_.push_back(std::move(cause)); }
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Words words_;
  const NameReader& read_name_;
  std::vector<std::string> warnings_;
};

}  // namespace rootwalk::zone
