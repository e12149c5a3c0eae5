#include "upstream/reply_matcher.h"

#include <algorithm>

#include "dns/decoder.h"
#include "dns/edns.h"
#include "dns/salvage.h"
#include "upstream/cookies.h"

namespace rootwalk::upstream {
namespace {

bool reports_trouble(const dns::Header& header) {
  return header.rcode != dns::Rcode::no_error || header.truncated;
}

}  // namespace

bool ReplyMatcher::offer(BytesView wire) {
  if (wire.size() < 2 || get_u16(wire, 0) != id_) return pass_over();
  if (is_oversized(wire)) return give_up(Cause::Kind::oversized);
  Result<dns::Message> message = query_.is_guarded ? dns::salvage(wire) : dns::decode(wire);
  if (!message || !is_reply(*message)) {
    in_its_place_ = Cause::Kind::garbage;
    if (on_garbage_) on_garbage_();
    return pass_over();
  }
  if (query_.transport == Transport::udp) {
    const CookieEcho echo = check_echo(query_.cookie, *message);
    if (echo == CookieEcho::wrong) return pass_over();
    if (echo == CookieEcho::missing && !message->header.truncated) return give_up(Cause::Kind::lacks_cookie);
  }
  reply_ = std::move(*message);
  const bool is_readable = !reply_->questions.empty() && reply_->damage != dns::Damage::answers;
  return is_readable || reports_trouble(reply_->header);
}

Reply ReplyMatcher::result(const NetStatus& status) {
  if (reply_) return std::move(*reply_);
  return NoReply{status ? NetError::timed_out : status.error(), in_its_place_};
}

bool ReplyMatcher::is_reply(const dns::Message& message) const {
  if (!message.header.is_response) return false;
  if (!message.questions.empty()) {
    return message.questions.size() == 1 && message.questions.front() == query_.question;
  }
  if (query_.is_guarded) return true;  // It is never believed, but it need not be waited out.
  // A server may leave the question out of an error or a truncation, but then it offers no data.
  const auto is_opt = [](const dns::Record& record) { return record.type == dns::Type::opt; };
  return reports_trouble(message.header) && message.answers.empty() && message.authorities.empty() &&
         std::ranges::all_of(message.additionals, is_opt);
}

/// Such a datagram may have come in fragments, of which only the first had to get the id and the port right.
bool ReplyMatcher::is_oversized(BytesView wire) const {
  const size_t offered = query_.edns ? query_.edns_size : dns::plain_udp_size;
  return query_.is_guarded && query_.transport == Transport::udp && wire.size() > offered;
}

bool ReplyMatcher::pass_over() {
  if (!query_.is_guarded || ++wrong_packets_ < max_wrong_packets) return false;
  return give_up(query_.transport == Transport::udp ? Cause::Kind::forged : Cause::Kind::garbage);
}

bool ReplyMatcher::give_up(Cause::Kind reason) {
  reply_.reset();
  in_its_place_ = reason;
  return true;
}

}  // namespace rootwalk::upstream
