#include "history/request_record.h"

#include <cstring>

#include "dns/edns.h"
#include "dns/in_place.h"
#include "dns/presentation.h"

namespace rootwalk::history {
namespace {

/// What a record starts with. The texts follow it.
struct RequestPrefix {
  RequestRecord::Head head;
  std::array<uint16_t, 5> sizes{};
};
static_assert(std::is_trivially_copyable_v<RequestPrefix>);

/// Aliases alone, with an SOA record behind them, deny the type too.
bool has_soa_after_answers(BytesView reply, size_t answers) {
  bool has_soa = false;
  size_t index = 0;
  dns::for_each_record(reply, [&](size_t at) {
    has_soa |= index++ >= answers && dns::Type{get_u16(reply, at)} == dns::Type::soa;
  });
  return has_soa;
}

}  // namespace

ResultKind result_in(BytesView reply) {
  if (reply.size() < dns::header_size) return ResultKind::failed;
  const dns::Header header = dns::Header::read(reply);
  if (header.truncated) return ResultKind::truncated;
  if (header.rcode == dns::Rcode::name_error) return ResultKind::nxdomain;
  if (header.rcode != dns::Rcode::no_error) return ResultKind::failed;
  const auto [questions, answers, authorities, additionals] = header.counts;
  const bool is_denial = answers == 0 || (authorities > 0 && has_soa_after_answers(reply, answers));
  return is_denial ? ResultKind::nodata : ResultKind::answered;
}

RequestRecord RequestRecord::of(const Endpoint& client, Transport transport, uint16_t message_id,
                                const dns::Question* question, BytesView reply) {
  return {.head = {.client = client,
                   .message_id = message_id,
                   .type = question != nullptr ? question->type : dns::Type(),
                   .transport = transport,
                   .result = result_in(reply)},
          .name = question != nullptr ? question->name.wire() : BytesView(),
          .reply = reply};
}

void RequestRecord::pack(Bytes& packed) const {
  const std::array texts{name, reply, reason, rule, failed_zone};
  RequestPrefix prefix{head};
  size_t size = sizeof prefix;
  for (size_t index = 0; index < texts.size(); ++index) {
    prefix.sizes[index] = static_cast<uint16_t>(std::min<size_t>(texts[index].size(), UINT16_MAX));
    size += prefix.sizes[index];
  }
  packed.resize(size);
  std::memcpy(packed.data(), &prefix, sizeof prefix);
  char* end = packed.data() + sizeof prefix;
  for (size_t index = 0; index < texts.size(); ++index) end += texts[index].copy(end, prefix.sizes[index]);
}

RequestRecord RequestRecord::unpack(BytesView packed) {
  RequestPrefix prefix;
  packed.remove_prefix(packed.copy(reinterpret_cast<char*>(&prefix), sizeof prefix));
  const auto take = [&](size_t index) {
    return std::exchange(packed, packed.substr(prefix.sizes[index])).substr(0, prefix.sizes[index]);
  };
  return {prefix.head, take(0), take(1), take(2), take(3), take(4)};
}

std::optional<dns::Question> RequestRecord::question() const {
  const std::optional<dns::Name> asked = dns::Name::from_wire(name);
  return asked ? std::optional(dns::Question{*asked, head.type}) : std::nullopt;
}

std::string RequestRecord::rcode() const {
  if (reply.size() < dns::header_size) return "";
  if (dns::upper_rcode(reply) == dns::Edns::bad_version) return "BADVERS";
  return dns::to_string(dns::Header::read(reply).rcode);
}

bool RequestRecord::is_checking_disabled() const {
  return reply.size() >= dns::header_size &&
         (dns::Header::read(reply).reserved & dns::Header::checking_disabled) != 0;
}

}  // namespace rootwalk::history
