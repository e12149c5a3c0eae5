#include "tp2/transfer/link.h"

#include <fmt/format.h>

#include "base/text.h"

namespace rootwalk::tp2 {
namespace {

constexpr size_t max_item_size = 2048;
constexpr Duration pause = 150ms;

[[noreturn]] void fail_on(NetError error) {
  throw TransferError(fmt::format("the peer {}", describe(error)), error == NetError::timed_out
                                                                       ? TransferError::Kind::timeout
                                                                       : TransferError::Kind::other);
}

[[noreturn]] void fail_on_size() {
  throw TransferError(fmt::format("a line or message is over {} bytes", max_item_size));
}

/// A last `;`, or closing zero bits. If they are missing, they may be on the way.
bool has_its_optional_end(BytesView bytes, const Received& received) {
  if (received.encoding == Encoding::text) return trim(bytes).ends_with(';');
  return bytes.size() >= encode(*received.message, Encoding::binary).size();
}

}  // namespace

void TransferError::write_to(Log& log, const dns::Name* zone, const Endpoint& peer,
                             std::string_view role) const {
  if (kind == Kind::timeout) log.about_peer(Event::timeout, zone, peer, "zone transfer");
  log.about_peer(Event::transfer_failed, zone, peer, fmt::format("{} {}", role, what()));
}

TransferLink::TransferLink(Runtime& runtime, Stream& stream, Duration patience)
    : runtime_(runtime), stream_(stream), reader_(stream), patience_(patience), start_(runtime.now()) {}

void TransferLink::restart() {
  start_ = runtime_.now();
  bytes_moved_ = 0;
}

Bytes TransferLink::take(size_t count) {
  if (count > max_item_size) fail_on_size();
  bytes_moved_ += count;
  return reader_.take(count);
}

Task<> TransferLink::read_more() {
  if (buffered().size() > max_item_size) fail_on_size();
  const NetStatus status = co_await reader_.fill(buffered().size() + 1, deadline());
  if (!status) fail_on(status.error());
}

Task<bool> TransferLink::has_more() {
  const NetStatus status = co_await reader_.fill(1, deadline());
  if (!status && status.error() != NetError::closed) fail_on(status.error());
  co_return static_cast<bool>(status);
}

Task<bool> TransferLink::speaks_within(Duration wait) {
  const NetStatus status = co_await reader_.fill(1, runtime_.now() + wait);
  co_return static_cast<bool>(status);
}

Task<bool> TransferLink::grows() {
  if (buffered().size() > max_item_size) fail_on_size();
  const NetStatus status =
      co_await reader_.fill(buffered().size() + 1, std::min(end(), runtime_.now() + pause));
  co_return static_cast<bool>(status);
}

Task<bool> TransferLink::has_surplus() {
  while (trim(buffered()).empty()) {
    const bool grew = co_await grows();
    if (!grew) co_return false;
  }
  co_return true;
}

Task<> TransferLink::await_line() {
  while (!has_line()) co_await read_more();
}

Task<> TransferLink::await_typed() {
  while (!has_typed()) co_await read_more();
}

std::string TransferLink::take_line() { return std::string(trim(take(buffered().find('\n') + 1))); }

Task<std::string> TransferLink::last_line(bool (*looks_whole)(std::string_view)) {
  while (!has_line()) {
    if (buffered().size() > max_item_size) fail_on_size();
    // A short pause will not do: one lost packet would cut the entry, and it might still read well.
    const NetStatus status = co_await reader_.fill(buffered().size() + 1, deadline());
    if (status) continue;
    const bool has_ended = status.error() == NetError::closed ||
                           (status.error() == NetError::timed_out && looks_whole(trim(buffered())));
    if (!has_ended || runtime_.now() >= end() || !stream_.unacknowledged() || trim(buffered()).empty()) {
      fail_on(status.error());
    }
    co_return std::string(trim(take(buffered().size())));
  }
  co_return take_line();
}

Task<std::string> TransferLink::phrase() {
  while (trim(buffered()).empty()) co_await read_more();
  while (is_space(buffered().front())) take(1);
  while (!has_line()) {
    const bool grew = co_await grows();
    if (!grew) co_return take(buffered().size());
  }
  co_return take(buffered().find('\n') + 1);
}

Task<std::pair<Message, Encoding>> TransferLink::message() {
  while (true) {
    Received received = decode(buffered());
    if (!received.message) {
      co_await read_more();
      continue;
    }
    if (!has_its_optional_end(buffered(), received)) {
      const bool grew = co_await grows();
      if (grew) continue;
    }
    take(buffered().size());
    co_return std::pair(std::move(*received.message), received.encoding);
  }
}

Task<TransferLink::TypedMessage> TransferLink::typed() {
  co_await await_typed();
  co_return take_typed();
}

TransferLink::TypedMessage TransferLink::take_typed() {
  const std::string text = take(size_t{2} + get_u16(buffered(), 0)).substr(2);
  if (text.size() < 2 || text[1] != ';') throw TransferError(quote(text) + " is not a typed message");
  const size_t end = std::min(text.find(';', 2), text.size());
  return {Typed{text[0]}, text.substr(2, end - 2), text.substr(std::min(end + 1, text.size()))};
}

Task<> TransferLink::send(Bytes bytes) {
  bytes_moved_ += bytes.size();
  const NetStatus status = co_await stream_.write(bytes, deadline());
  if (!status) fail_on(status.error());
}

/// A read hears of a reset at once, before the peer can be back on a new connection.
Task<> TransferLink::await_reset_or(Duration wait) {
  const Instant limit = runtime_.now() + wait;
  if (buffered().size() <= max_item_size) {
    static_cast<void>(co_await reader_.fill(buffered().size() + 1, limit));
  }
  if (!stream_.unacknowledged()) co_return;
  const bool has_slept = co_await runtime_.sleep(std::max(limit - runtime_.now(), Duration()));
  if (!has_slept) fail_on(NetError::stopping);
}

Task<> TransferLink::await_delivery() {
  // The kernel has no event for this, so it is polled.
  constexpr Duration poll_interval = 10ms;
  std::optional<size_t> left = stream_.unacknowledged();
  for (Instant limit = deadline(); left > size_t{0};) {
    co_await await_reset_or(poll_interval);
    const std::optional<size_t> before = std::exchange(left, stream_.unacknowledged());
    if (left < before) limit = deadline();
    if (runtime_.now() >= limit) fail_on(NetError::timed_out);
  }
  if (!left) throw TransferError("the peer closed the connection without reading all entries");
}

Task<> TransferLink::await_close() {
  const Instant limit = deadline();
  for (bool is_open = true; is_open;) {
    reader_.take(buffered().size());
    const NetStatus status = co_await reader_.fill(1, limit);
    is_open = static_cast<bool>(status);
  }
}

Bytes TransferLink::typed_frame(Typed kind, std::string_view zone, std::string_view rest) {
  return framed(fmt::format("{};{};{}", static_cast<char>(kind), zone, rest));
}

std::optional<std::string_view> labelled(std::string_view text, std::string_view label) {
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos || !equals_ignoring_case(trim(text.substr(0, colon)), label)) {
    return std::nullopt;
  }
  text = trim(text.substr(colon + 1));
  const bool is_quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace rootwalk::tp2
