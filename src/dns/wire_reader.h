#pragma once

#include "dns/message.h"

namespace rootwalk::dns {

/// One for each label of the longest name. A name with more is malformed (RFC 9267 section 2).
constexpr size_t max_pointers_in_a_name = 128;

/// Whether a name in the record at `start` has more than that, or the record is cut short. If so, ldns must
/// not see it.
bool has_too_many_pointers_in_record(BytesView wire, size_t start);

/// Goes through a message item by item, since ldns_wire2pkt drops RDLENGTH, OPT and the Z bit.
class WireReader {
 public:
  explicit WireReader(BytesView wire) : wire_(wire) {}

  size_t position() const { return at_; }
  bool has(size_t count) const { return at_ + count <= wire_.size(); }

  std::optional<Question> question();
  /// As many as the message's header counts.
  bool read_questions(Message& message);
  /// A record without its rdata, which `read_rdata` must read next.
  std::optional<Record> record_head();
  /// False if it is malformed. If the message holds as many bytes as it claims, reading can still go on.
  bool read_rdata(Record& record);
  /// The uncompressed rdata of the record just read. Empty unless it has all its type's fields, and no more.
  std::optional<Bytes> parsed_rdata() const;

 private:
  std::optional<Name> name_at(size_t& position) const;
  void expand_one_name(Record& record) const;

  BytesView wire_;
  size_t at_ = header_size;
  size_t record_start_ = 0;
};

/// Whether a name that may not be compressed ends in a pointer. After `read_rdata`, that leads nowhere.
bool holds_pointer(const Record& record);

}  // namespace rootwalk::dns
