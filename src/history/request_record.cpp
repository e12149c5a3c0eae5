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
  std::array<uint16_t, 6> sizes{};
};
static_assert(std::is_trivially_copyable_v<RequestPrefix>);

BytesView bytes_of(const WalkId& id) { return {reinterpret_cast<const char*>(&id), sizeof id}; }

}  // namespace

RequestRecord::Texts::Texts(const Completed& request) : reason(request.reason()) {
  const Resolved* resolved = request.resolved();
  for (size_t index = 0; resolved != nullptr && index + 1 < resolved->walks.size(); ++index) {
    earlier_walks += bytes_of(resolved->walks[index]->id);
  }
}

bool RequestRecord::has_waited_before_for(WalkId walk) const {
  return earlier_walks.find(bytes_of(walk)) != BytesView::npos;
}

RequestRecord RequestRecord::of(const Completed& request, const Texts& texts) {
  RequestRecord record{.head = {.took = request.took,
                                .client = request.client,
                                .message_id = request.id,
                                .type = request.type,
                                .transport = request.transport,
                                .result = request.result(),
                                .source = request.source(),
                                .is_tp2 = request.protocol == Protocol::tp2},
                       .name = request.name,
                       .reply = request.reply,
                       .reason = texts.reason,
                       .earlier_walks = texts.earlier_walks};
  Head& head = record.head;
  if (const auto* ready = std::get_if<Completed::ReadyReply>(&request.how)) head.cached_at = ready->cached_at;
  if (const trace::Walk* walk = request.walk(); walk != nullptr && !walk->hops.empty()) head.walk = walk->id;
  const Resolved* resolved = request.resolved();
  if (resolved == nullptr) return record;

  head.cached_at = resolved->cached_at;
  head.has_used_speculation = resolved->has_used_speculation;
  if (resolved->rewrite) record.rule = resolved->rewrite->place;
  if (const Failure* failure = resolved->failure()) {
    record.failed_zone = failure->zone.wire();
    head.blames_zone = failure->zone_to_audit().has_value();
    // A cached delegation can also fail without a query.
    head.is_cached_failure = head.walk == WalkId() && (failure->is_cached || failure->is_the_zones());
    if (head.is_cached_failure) head.walk = failure->first_walk;
  }
  return record;
}

void RequestRecord::pack(Bytes& packed) const {
  const std::array texts{name, reply, reason, rule, failed_zone, earlier_walks};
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
  return {prefix.head, take(0), take(1), take(2), take(3), take(4), take(5)};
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
