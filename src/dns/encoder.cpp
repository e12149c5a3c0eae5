#include "dns/encoder.h"

#include <algorithm>
#include <span>

namespace rootwalk::dns {
namespace {

class WireWriter {
 public:
  explicit WireWriter(const Header& header) {
    wire_.reserve(128);
    header.append_to(wire_);
  }

  size_t size() const { return wire_.size(); }
  Bytes finish() { return std::move(wire_); }

  void question(const Question& question) {
    name(question.name.wire());
    put_u16(wire_, static_cast<uint16_t>(question.type));
    put_u16(wire_, question.qclass);
  }

  void record(const Record& record) {
    name(record.name.wire());
    put_u16(wire_, static_cast<uint16_t>(record.type));
    put_u16(wire_, record.rclass);
    put_u32(wire_, record.ttl);
    put_u16(wire_, 0);
    const size_t start = wire_.size();
    rdata(record.type, record.rdata);
    set_u16(wire_, start - 2, wire_.size() - start);
  }

 private:
  static constexpr size_t pointer_flag = 0xc000;
  static constexpr size_t max_pointer = 0x3fff;
  /// Keeps the search linear in the size of the message.
  static constexpr size_t max_suffixes = 128;
  /// Each is a search. Past this, a name is compressed only if all of it has been written before.
  static constexpr size_t max_labels_compressed = 2048;

  struct Suffix {
    const char* name;
    uint16_t size;
    uint16_t offset;
  };

  /// Only the types of RFC 1035 may be compressed.
  void rdata(Type type, BytesView bytes) {
    if (type == Type::mx && bytes.size() > 2) {
      wire_ += bytes.substr(0, 2);
      bytes = name(bytes.substr(2));
    } else if (type == Type::soa) {
      bytes = name(name(bytes));
    } else if (type == Type::ns || type == Type::cname || type == Type::ptr) {
      bytes = name(bytes);
    }
    wire_ += bytes;
  }

  /// Writes the name that `bytes` starts with, and returns what follows it.
  BytesView name(BytesView bytes) {
    const size_t size = wire_name_size(bytes);
    for (BytesView rest = bytes.substr(0, size); !rest.empty() && !point_at(rest);) {
      if (++labels_written_ > max_labels_compressed) {
        wire_ += rest;
        break;
      }
      if (rest.size() > 1 && wire_.size() <= max_pointer && suffix_count_ < max_suffixes) {
        suffixes_[suffix_count_++] = {rest.data(), static_cast<uint16_t>(rest.size()),
                                      static_cast<uint16_t>(wire_.size())};
      }
      const size_t label_size = 1 + get_u8(rest, 0);
      wire_ += rest.substr(0, label_size);
      rest.remove_prefix(label_size);
    }
    return bytes.substr(size);
  }

  bool point_at(BytesView name) {
    const auto written = std::span(suffixes_).first(suffix_count_);
    const auto known =
        std::ranges::find(written, name, [](const Suffix& each) { return BytesView(each.name, each.size); });
    if (known == written.end()) return false;
    put_u16(wire_, pointer_flag | known->offset);
    return true;
  }

  Bytes wire_;
  std::array<Suffix, max_suffixes> suffixes_;
  size_t suffix_count_ = 0;
  size_t labels_written_ = 0;
};

/// It stops as soon as the result is longer than `limit`.
Bytes encode_up_to(const Message& message, size_t limit) {
  Header header = message.header;
  header.counts = message.counts();
  WireWriter writer(header);
  for (const Question& question : message.questions) writer.question(question);
  for (const Records* section : message.sections()) {
    for (const Record& record : *section) {
      if (writer.size() > limit) return writer.finish();
      writer.record(record);
    }
  }
  return writer.finish();
}

}  // namespace

Bytes encode(const Message& message, size_t limit) {
  if (Bytes wire = encode_up_to(message, limit); wire.size() <= limit) return wire;
  Message cut{.header = message.header, .questions = message.questions};
  cut.header.truncated = true;
  for (const Record& record : message.additionals) {
    if (record.type == Type::opt) cut.additionals.push_back(record);
  }
  return encode_up_to(cut, SIZE_MAX);
}

}  // namespace rootwalk::dns
