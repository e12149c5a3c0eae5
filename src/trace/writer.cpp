#include "trace/writer.h"

#include "base/text.h"
#include "trace/format.h"
#include "trace/txt.h"

namespace rootwalk::trace {
namespace {

using namespace std::string_view_literals;

struct Rdata {
  const dns::Record& record;
};

class FileWriter {
 public:
  FileWriter() { text_.reserve(4096); }

  std::string finish() { return std::move(text_); }

  void hop(const Hop& hop) {
    text_ += format::connecting;
    line(hop.server);
    line(format::rule);
    if (hop.reply) reply(*hop.reply);
  }

 private:
  void reply(const dns::Message& message) {
    const auto* title = format::titles.begin();
    section(*title++, std::array{message.header});
    section(*title++, message.questions);
    for (const dns::Records* records : message.sections()) section(*title++, *records);
  }

  template <class Items>
  void section(std::string_view title, const Items& items) {
    line(title);
    line(format::rule);
    for (const auto& each : items) {
      item(each);
      text_ += '\n';
    }
    line(format::rule);
  }

  void item(const dns::Header& header) {
    const auto& [questions, answers, authorities, additionals] = header.counts;
    braces(format::header_keys, additionals, answers, authorities, header.id, header.authoritative,
           header.is_response, header.truncated, header.opcode, questions, header.recursion_available,
           header.recursion_desired, header.reserved, header.rcode);
  }

  void item(const dns::Question& question) {
    braces(format::question_keys, question.name, question.qclass, static_cast<uint16_t>(question.type));
  }

  void item(const dns::Record& record) {
    braces(format::record_keys, record.rclass, record.name, Rdata{record}, record.wire_length, record.ttl,
           record.type);
  }

  template <class... Values>
  void braces(const std::array<std::string_view, sizeof...(Values)>& keys, const Values&... values) {
    text_ += "{\n";
    const auto* key = keys.begin();
    (field(*key++, values), ...);
    text_ += '}';
  }

  // Most lines are of the first two kinds, and each is written at once.
  void field(std::string_view key, bool flag) {
    append_all(text_, key, flag ? " : True\n"sv : " : False\n"sv);
  }
  void field(std::string_view key, const std::unsigned_integral auto& number) {
    append_all(text_, key, " : "sv, number, '\n');
  }
  void field(std::string_view key, const auto& other) {
    append_all(text_, key, " :"sv);
    value(other);
    text_ += '\n';
  }

  void value(size_t number) { append_number(text_ += ' ', number); }
  void value(std::string_view word) { (text_ += ' ') += word; }
  void value(const dns::Name& name) { name.append_to(text_ += ' '); }

  void value(dns::Rcode rcode) {
    const auto number = static_cast<size_t>(rcode);
    number < format::rcode_names.size() ? value(format::rcode_names[number]) : value(number);
  }

  void value(dns::Type type) {
    const std::string_view name = format::name_of(type);
    name.empty() ? value(static_cast<uint16_t>(type)) : value(name);
  }

  void value(Rdata rdata) {
    const dns::Record& record = rdata.record;
    switch (record.type) {
      case dns::Type::a: return value(record.address().value().to_string());
      case dns::Type::aaaa: return hex_groups(record.rdata);
      case dns::Type::ns:
      case dns::Type::cname:
      case dns::Type::ptr: return value(record.target().value());
      case dns::Type::txt: return append_txt(text_ += ' ', record.rdata);
      case dns::Type::mx: return nested(format::mx_keys, record.target().value(), get_u16(record.rdata, 0));
      case dns::Type::soa: return nested_soa(record.soa().value());
      default: return;
    }
  }

  void nested_soa(const dns::Soa& soa) {
    nested(format::soa_keys, soa.admin, soa.expire, soa.minimum, soa.primary, soa.refresh, soa.retry,
           soa.serial);
  }

  template <class Keys, class... Values>
  void nested(const Keys& keys, const Values&... values) {
    text_ += '\n';
    braces(keys, values...);
  }

  void hex_groups(BytesView address) {
    constexpr std::string_view digits = "0123456789abcdef";
    for (size_t at = 0; at < address.size(); ++at) {
      if (at % 2 == 0) text_ += at == 0 ? ' ' : ':';
      text_ += digits[get_u8(address, at) >> 4];
      text_ += digits[get_u8(address, at) & 15];
    }
  }

  void line(std::string_view text) { text_.append(text) += '\n'; }

  std::string text_;
};

}  // namespace

std::string to_text(const Walk& walk) {
  FileWriter writer;
  for (const Hop& hop : walk.hops) writer.hop(hop);
  return writer.finish();
}

}  // namespace rootwalk::trace
