#include "upstream/exchange.h"

#include <algorithm>

#include "base/stream_reader.h"
#include "dns/decoder.h"
#include "dns/edns.h"
#include "dns/encoder.h"

namespace rootwalk::upstream {
namespace {

/// Picks the reply out of whatever arrives.
class ReplyMatcher {
 public:
  ReplyMatcher(uint16_t id, const dns::Question& question) : id_(id), question_(question) {}

  bool offer(BytesView wire) {
    if (wire.size() < 2 || get_u16(wire, 0) != id_) return false;
    auto message = dns::decode(wire);
    if (message && is_reply(*message)) reply_ = std::move(*message);
    saw_garbage_ = !reply_;
    return reply_.has_value();
  }

  Reply result(const NetStatus& status) {
    if (reply_) return std::move(*reply_);
    return NoReply{status.error(), saw_garbage_};
  }

 private:
  bool is_reply(const dns::Message& message) const {
    if (!message.header.is_response) return false;
    if (!message.questions.empty()) {
      return message.questions.size() == 1 && message.questions.front() == question_;
    }
    // A server may leave the question out of an error or a truncation, but then it offers no data.
    const bool reports_trouble = message.header.rcode != dns::Rcode::no_error || message.header.truncated;
    const auto is_opt = [](const dns::Record& record) { return record.type == dns::Type::opt; };
    return reports_trouble && message.answers.empty() && message.authorities.empty() &&
           std::ranges::all_of(message.additionals, is_opt);
  }

  uint16_t id_;
  const dns::Question& question_;
  std::optional<dns::Message> reply_;
  bool saw_garbage_ = false;
};

Bytes encode_query(uint16_t id, const UpstreamQuery& query) {
  dns::Message message{.header = {.id = id, .recursion_desired = query.recursion_desired}};
  message.questions.push_back(query.question);
  if (query.edns) message.additionals.push_back(dns::Edns().to_record());
  return dns::encode(message);
}

Task<NetStatus> exchange_over_tcp(Runtime& runtime, const UpstreamQuery& query, BytesView wire,
                                  ReplyMatcher& matcher) {
  auto stream = co_await runtime.connect(query.server, query.deadline);
  if (!stream) co_return stream.error();
  const Bytes frame = framed(wire);
  const NetStatus sent = co_await (*stream)->write(frame, query.deadline);
  if (!sent) co_return sent;
  StreamReader reader(**stream);
  while (true) {
    const auto packet = co_await reader.read_frame(query.deadline);
    if (!packet) co_return packet.error();
    if (matcher.offer(*packet)) co_return Done{};
  }
}

/// The two tries of one question. The one that loses may outlive the asker.
class Tries : public std::enable_shared_from_this<Tries> {
 public:
  Tries(Runtime& runtime, UpstreamQuery query, Duration timeout)
      : runtime_(runtime), query_(std::move(query)), timeout_(timeout) {}

  Promise<Reply> reply;

  void start_next() {
    if (started_ == 2 || (started_ == 1 && runtime_.now() >= query_.deadline)) return;
    ++started_;
    runtime_.spawn(run(shared_from_this(), started_ == 1));
  }

 private:
  static Task<> run(std::shared_ptr<Tries> self, bool is_first) {
    UpstreamQuery query = self->query_;
    const Instant overdue = self->runtime_.now() + self->timeout_;
    query.deadline = std::min(query.deadline, is_first ? overdue + self->timeout_ : overdue);
    if (is_first) query.reminder = {overdue, [tries = self.get()] { tries->start_next(); }};
    Reply result = co_await ask(self->runtime_, query);
    if (!result) self->start_next();
    if (result || ++self->failed_ == self->started_) self->reply.set(std::move(result));
  }

  Runtime& runtime_;
  UpstreamQuery query_;
  Duration timeout_;
  int started_ = 0;
  int failed_ = 0;
};

}  // namespace

Task<Reply> ask_up_to_twice(Runtime& runtime, UpstreamQuery query, Duration timeout) {
  const auto tries = std::make_shared<Tries>(runtime, std::move(query), timeout);
  tries->start_next();
  co_return co_await tries->reply.wait();
}

std::string_view NoReply::describe() const {
  return saw_garbage ? "sent only unreadable or unrelated replies" : rootwalk::describe(error);
}

Task<Reply> ask(Runtime& runtime, const UpstreamQuery& query) {
  const auto id = static_cast<uint16_t>(runtime.random(1 << 16));
  const Bytes wire = encode_query(id, query);
  ReplyMatcher matcher(id, query.question);
  if (query.transport == Transport::tcp) {
    const NetStatus status = co_await exchange_over_tcp(runtime, query, wire, matcher);
    co_return matcher.result(status);
  }
  const UdpExchange exchange{query.server,   wire,
                             query.deadline, [&](BytesView packet) { return matcher.offer(packet); },
                             false,          query.reminder};
  const NetStatus status = co_await runtime.exchange(exchange);
  co_return matcher.result(status);
}

}  // namespace rootwalk::upstream
