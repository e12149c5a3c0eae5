#include "tp2/transfer/fetch.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "tp2/files/zone_data.h"

namespace rootwalk::tp2 {
namespace {

using Fetched = std::optional<std::string>;

size_t offered_count(std::string_view text) {
  const auto count = parse_number<size_t>(trim(text));
  if (!count) throw TransferError("the primary said " + quote(trim(text)));
  if (*count > max_transfer_entries) {
    throw TransferError(fmt::format("{} entries are over the limit of {}", *count, max_transfer_entries));
  }
  return *count;
}

/// Adds `<number><separator><entry>` as the next line of the zone.
void append_numbered(std::string& zone, std::string_view line, size_t expected) {
  const size_t end = std::min(line.find_first_of(":; \t"), line.size());
  if (parse_number<size_t>(line.substr(0, end)) != expected) {
    throw TransferError(fmt::format("expected entry {}, but got {}", expected, quote(line)));
  }
  const std::string_view entry = trim(line.substr(std::min(end + 1, line.size())));
  if (entry.find_first_of("\r\n") != std::string_view::npos) {
    throw TransferError(fmt::format("entry {} is more than one line", expected));
  }
  zone.append(entry) += '\n';
}

Task<Fetched> read_numbered_lines(TransferLink& link, size_t count) {
  std::string zone;
  for (size_t number = 1; number <= count;) {
    if (!link.has_line()) co_await link.await_line();
    if (const std::string line = link.take_line(); !line.empty()) append_numbered(zone, line, number++);
  }
  co_return zone;
}

Task<Fetched> fetch_handout(TransferLink& link, const TransferRequest& request) {
  co_await link.send(fmt::format("domain: \"{}\"\n", request.zone.to_string()));
  const std::string offer = co_await link.phrase();
  const auto labelled_count = labelled(offer, "entries");
  const size_t count = offered_count(labelled_count.value_or(offer));
  std::string confirmation = fmt::format("{}{}\n", labelled_count ? "ok: " : "", count);
  co_await link.send(std::move(confirmation));
  co_return co_await read_numbered_lines(link, count);
}

Task<Message> ask_on_link(TransferLink& link, const Client& client, Question question) {
  const Message query = client.make_query(question, false);
  co_await link.send(encode(query, client.encoding));
  auto response = co_await link.message();
  if (response.first.values.empty()) {
    throw TransferError(fmt::format("the primary refused {} with code {}", to_string(question.type),
                                    static_cast<int>(response.first.code)));
  }
  co_return std::move(response.first);
}

Task<Fetched> fetch_pdu(TransferLink& link, const Client& client, const TransferRequest& request) {
  const Message version = co_await ask_on_link(link, client, Question::of(request.zone, Type::soa_serial));
  const auto serial = serial_in(version);
  if (serial && request.serial && !is_newer_serial(*serial, *request.serial)) co_return std::nullopt;
  const Message offer = co_await ask_on_link(link, client, Question::of(request.zone, Type::axfr));
  const size_t count = offered_count(offer.values.front().value);
  co_await link.send(encode(offer, client.encoding));
  co_return co_await read_numbered_lines(link, count);
}

Task<Fetched> fetch_typed(TransferLink& link, const TransferRequest& request) {
  const std::string name = name_text(request.zone);
  const std::string serial = request.serial ? std::to_string(*request.serial) : "-1";
  co_await link.send(TransferLink::typed_frame(Typed::request, name, serial));
  const auto offer = co_await link.typed();
  if (offer.kind == Typed::up_to_date && request.serial) co_return std::nullopt;
  if (offer.kind != Typed::offer) {
    throw TransferError(offer.kind == Typed::too_soon ? "refused: too soon" : "refused: not allowed");
  }
  if (parse_number<size_t>(trim(offer.rest)) > max_transfer_entries) {
    co_await link.send(TransferLink::typed_frame(Typed::decline, name, ""));
  }
  const size_t count = offered_count(offer.rest);
  co_await link.send(TransferLink::typed_frame(Typed::accept, name, std::to_string(count)));

  std::string zone;
  for (size_t number = 0; number < count; ++number) {
    if (!link.has_typed()) co_await link.await_typed();
    const auto message = link.take_typed();
    if (message.kind != Typed::entry) {
      throw TransferError(fmt::format("expected entry {}, but got another kind of message", number));
    }
    append_numbered(zone, message.rest, number);
  }
  co_return zone;
}

}  // namespace

Task<Fetched> fetch_zone(TransferLink& link, const Client& client, TransferRequest request) {
  Fetched zone;
  switch (request.framing) {
    case Framing::handout: zone = co_await fetch_handout(link, request); break;
    case Framing::pdu: zone = co_await fetch_pdu(link, client, request); break;
    case Framing::typed: zone = co_await fetch_typed(link, request); break;
  }
  if (!zone) co_return zone;
  const bool is_oversized = co_await link.has_surplus();
  if (is_oversized) throw TransferError("more entries came than were offered");
  co_return zone;
}

std::optional<uint64_t> serial_in(const Message& response) {
  const auto entry = std::ranges::find(response.values, Type::soa_serial, &Entry::type);
  return entry != response.values.end() ? parse_number<uint64_t>(entry->value) : std::nullopt;
}

}  // namespace rootwalk::tp2
