#include "tp2/transfer/primary.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "tp2/files/data_names.h"
#include "tp2/wire/binary_codec.h"
#include "tp2/wire/text_codec.h"

namespace rootwalk::tp2 {
namespace {

constexpr Duration patience_with_secondary = 10s;

/// Empty while more bytes could change the verdict.
std::optional<Framing> framing_of(BytesView start) {
  if (start.size() < 4) return std::nullopt;
  if (starts_as_binary_query(start)) return Framing::pdu;
  if (start.substr(2, 2) == "0;") return Framing::typed;
  const size_t after_id = start.find_first_not_of("0123456789 \r\n");
  if (after_id == BytesView::npos) return std::nullopt;
  return start[after_id] == ',' ? Framing::pdu : Framing::handout;
}

Task<Framing> await_framing(TransferLink& link) {
  while (!framing_of(link.buffered())) {
    const bool grew = co_await link.grows();
    if (!grew) break;
  }
  co_return framing_of(link.buffered()).value_or(Framing::handout);
}

void require_same_count(std::string_view confirmed, size_t offered) {
  if (parse_number<size_t>(trim(confirmed)) == offered) return;
  throw TransferError(
      fmt::format("{} entries were offered, but the reply was {}", offered, quote(trim(confirmed))));
}

std::pair<std::string, IpAddress> transfer_key(const ZoneData& zone, const Endpoint& client) {
  return {to_lower(zone.origin().wire()), client.address};
}

}  // namespace

Task<> Primary::serve(Stream& stream, Endpoint client) {
  Session session{{runtime_, stream, patience_with_secondary}, client};
  try {
    const bool has_request = co_await session.link.has_more();
    if (!has_request) co_return;
    const Framing framing = co_await await_framing(session.link);
    if (framing == Framing::handout) co_await serve_handout(session);
    if (framing == Framing::pdu) co_await serve_pdu(session);
    if (framing == Framing::typed) co_await serve_typed(session);
  } catch (const TransferError& error) {
    note_failure(session, error);
  }
}

void Primary::note_failure(Session& session, const TransferError& error) {
  const ZonePtr& zone = session.zone.data;
  if (const auto sent_at = std::exchange(session.sent_at, std::nullopt)) {
    std::vector<Instant>& times = completed_[transfer_key(*zone, session.client)];
    if (const auto time = std::ranges::find(times, *sent_at); time != times.end()) times.erase(time);
  }
  error.write_to(log_, zone ? &zone->origin() : nullptr, session.client, "SP");
}

PrimaryZone Primary::find(std::string_view domain) const {
  const auto name = parse_suffix(trim(domain));
  if (!name) return {};
  const auto found =
      std::ranges::find(zones_, *name, [](const PrimaryZone& zone) { return zone.data->origin(); });
  if (found != zones_.end()) return *found;
  return is_called_root(*name) ? find(".") : PrimaryZone();
}

bool Primary::is_secondary(const IpAddress& address) const {
  return std::ranges::any_of(
      zones_, [&](const PrimaryZone& zone) { return std::ranges::count(zone.secondaries, address) > 0; });
}

std::optional<Primary::Refusal> Primary::objection_to(const Session& session) const {
  const auto& [data, secondaries] = session.zone;
  if (!data) return Refusal{Typed::not_allowed, "this server is not the primary of that domain"};
  if (std::ranges::count(secondaries, session.client.address) == 0) {
    return Refusal{Typed::not_allowed, "no SS line names this address"};
  }
  if (data->entries().size() > max_transfer_entries) {
    return Refusal{Typed::not_allowed, "the zone has over 65535 entries"};
  }
  const auto last = completed_.find(transfer_key(*data, session.client));
  // Secondaries that share an address look alike, so it gets a transfer for each of its SS lines.
  const auto is_recent = [since = runtime_.now() - data->interval(Type::soa_retry)](Instant time) {
    return time > since;
  };
  if (last != completed_.end() && std::ranges::count_if(last->second, is_recent) >=
                                      std::ranges::count(secondaries, session.client.address)) {
    return Refusal{Typed::too_soon, "the last transfer was less than SOARETRY ago"};
  }
  return std::nullopt;
}

Task<> Primary::send_entries(Session& session, const EntryFormat& format) {
  constexpr size_t chunk_size = 64 << 10;
  const ZoneData& zone = *session.zone.data;
  const Entries& entries = zone.entries();
  for (size_t index = 0; index < entries.size();) {
    Bytes chunk;
    for (; index < entries.size() && chunk.size() < chunk_size; ++index) {
      chunk += format(index, entries[index]);
    }
    co_await session.link.send(std::move(chunk));
  }
  const Instant now = runtime_.now();
  std::vector<Instant>& times = completed_[transfer_key(zone, session.client)];
  std::erase_if(times, [&](Instant time) { return now - time >= zone.interval(Type::soa_retry); });
  times.push_back(session.sent_at.emplace(now));
}

/// No framing has a receipt, so TCP's stands in: all bytes are acknowledged, and the secondary does not
/// reset the connection when it closes. A typed one need not close, and gets a moment instead.
Task<> Primary::deliver(Session& session, Framing framing, EntryFormat format) {
  TransferLink& link = session.link;
  co_await send_entries(session, format);
  if (framing != Framing::typed) link.end_sending();
  co_await link.await_delivery();
  const std::string report =
      fmt::format("SP {:.0f}ms {}B", in_milliseconds(link.elapsed()), link.bytes_moved());
  if (framing == Framing::typed) {
    co_await link.speaks_within(500ms);
  } else {
    co_await link.await_close();
  }
  co_await link.await_delivery();
  log_.about_peer(Event::transfer_done, &session.zone.data->origin(), session.client, report);
}

Task<> Primary::serve_handout(Session& session) {
  const std::string request = co_await session.link.phrase();
  const auto domain = labelled(request, "domain");
  session.zone = find(domain.value_or(request));
  if (const auto refusal = objection_to(session)) {
    co_await session.link.send(fmt::format("refused: {}\n", refusal->reason));
    throw TransferError("refused: " + refusal->reason);
  }
  const size_t count = session.zone.data->entries().size();
  std::string offer =
      fmt::format("{}{}{}", domain ? "entries: " : "", count, domain || request.ends_with('\n') ? "\n" : "");
  co_await session.link.send(std::move(offer));
  const std::string confirmation = co_await session.link.phrase();
  require_same_count(labelled(confirmation, "ok").value_or(confirmation), count);
  co_await deliver(session, Framing::handout, [this](size_t index, const Entry& entry) {
    if (numbering_ == Numbering::from_zero) return fmt::format("{} {}\n", index, entry.to_string());
    return fmt::format("{}: {}\n", index + 1, entry.to_string());
  });
}

Task<bool> Primary::answer_pdu_query(Session& session) {
  const auto received = co_await session.link.message();
  const Message& query = received.first;
  const bool is_transfer = query.question && query.question->type == Type::axfr;
  if (!query.flags.query || (!is_transfer && query.question->type != Type::soa_serial)) {
    throw TransferError("expected a SOASERIAL or AXFR query");
  }
  session.zone = find(query.question->text);
  const auto refusal = is_transfer || !session.zone.data ? objection_to(session) : std::nullopt;

  Message response{.id = query.id, .flags = {.authoritative = !refusal}, .question = query.question};
  if (refusal) {
    response.code = session.zone.data ? Code::no_value : Code::no_name;
  } else {
    const ZoneData& zone = *session.zone.data;
    const Entry offer{name_text(zone.origin()), Type::axfr, std::to_string(zone.entries().size())};
    response.values.push_back(is_transfer ? offer : zone.soa(Type::soa_serial));
  }
  log_.about_message(Event::query_received, session.client, query, to_text(query));
  log_.about_message(Event::response_sent, session.client, response, to_text(response, sections_));
  co_await session.link.send(encode(response, received.second, sections_));
  if (refusal) throw TransferError("refused: " + refusal->reason);
  co_return is_transfer;
}

Task<> Primary::serve_pdu(Session& session) {
  for (bool has_offered = false; !has_offered;) {
    const bool goes_on = co_await session.link.has_more();
    if (!goes_on) co_return;
    has_offered = co_await answer_pdu_query(session);
  }
  const auto echo = co_await session.link.message();
  require_same_count(echo.first.values.empty() ? "" : echo.first.values.front().value,
                     session.zone.data->entries().size());
  co_await deliver(session, Framing::pdu, [](size_t index, const Entry& entry) {
    return fmt::format("{} {}{}\n", index + 1, entry.to_string(), entry.priority ? "" : " -1");
  });
}

/// This framing's secondaries keep one connection for life.
Task<> Primary::serve_typed(Session& session) {
  for (Duration longest_timer{};;) {
    co_await answer_typed_request(session);
    if (const ZonePtr& zone = session.zone.data) {
      longest_timer =
          std::max({longest_timer, zone->interval(Type::soa_refresh), zone->interval(Type::soa_retry)});
    }
    const bool asks_again = co_await session.link.speaks_within(longest_timer + 1h);
    if (!asks_again) break;
    session.link.restart();
    session.sent_at.reset();
  }
  if (session.sent_at) co_await session.link.await_delivery();
}

Task<> Primary::answer_typed_request(Session& session) {
  const auto request = co_await session.link.typed();
  session.zone = find(request.zone);
  const auto refusal = objection_to(session);
  const auto held = parse_number<uint64_t>(trim(request.rest));
  const bool is_allowed = !refusal || refusal->kind == Typed::too_soon;
  if (is_allowed && held && !is_newer_serial(session.zone.data->serial(), *held)) {
    co_await session.link.send(TransferLink::typed_frame(Typed::up_to_date, request.zone, ""));
    co_return;
  }
  if (refusal) {
    co_await session.link.send(TransferLink::typed_frame(refusal->kind, request.zone, ""));
    if (!is_secondary(session.client.address)) throw TransferError("refused: " + refusal->reason);
    co_return note_failure(session, TransferError("refused: " + refusal->reason));
  }
  const size_t count = session.zone.data->entries().size();
  co_await session.link.send(TransferLink::typed_frame(Typed::offer, request.zone, std::to_string(count)));
  const auto confirmation = co_await session.link.typed();
  if (confirmation.kind != Typed::accept) {
    co_return note_failure(session, TransferError("the secondary declined"));
  }
  require_same_count(confirmation.rest, count);
  co_await deliver(session, Framing::typed, [&request](size_t index, const Entry& entry) {
    return TransferLink::typed_frame(Typed::entry, request.zone,
                                     fmt::format("{};{}", index, entry.to_string()));
  });
}

}  // namespace rootwalk::tp2
