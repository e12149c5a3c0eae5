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

struct NumberedLine {
  std::optional<size_t> number;
  std::string_view entry;
};

/// `1: entry`, `1;entry` or `1 entry`.
NumberedLine split_number(std::string_view line) {
  const size_t end = std::min(line.find_first_of(":; \t"), line.size());
  std::string_view entry = trim(line.substr(end));
  if (entry.starts_with(':') || entry.starts_with(';')) entry = trim(entry.substr(1));
  return {parse_number<size_t>(line.substr(0, end)), entry};
}

/// The entries of a transfer, as the text of a data file. The first line shows how they are numbered.
class IncomingZone {
 public:
  size_t size() const { return size_; }
  std::string finish() { return std::move(text_); }

  void add(std::string_view line) {
    const NumberedLine numbered = split_number(line);
    if (size_ == 0) {
      const bool is_an_owner = equals_ignoring_case(numbered.entry.substr(0, 4), "PTR ");
      first_number_ = is_an_owner ? std::nullopt : numbered.number;
    }
    if (line.empty() || (!first_number_ && line.starts_with('#'))) return;
    const size_t expected = std::min<size_t>(first_number_.value_or(1), 1) + size_++;
    if (first_number_ && numbered.number != expected) {
      throw TransferError(fmt::format("expected entry {}, but got {}", expected, quote(line)));
    }
    if (line.find_first_of("\r\n") != std::string_view::npos) {
      throw TransferError(fmt::format("entry {} is more than one line", expected));
    }
    text_.append(first_number_ ? numbered.entry : line) += '\n';
  }

 private:
  std::string text_;
  size_t size_ = 0;
  std::optional<size_t> first_number_;
};

/// Then at least its name, type and value are whole.
bool reaches_its_ttl(std::string_view line) {
  const NumberedLine numbered = split_number(line);
  return split_words(numbered.number ? numbered.entry : line).size() >= 4;
}

Task<Fetched> read_entry_lines(TransferLink& link, size_t count) {
  IncomingZone zone;
  while (zone.size() < count) {
    if (link.has_line()) {
      zone.add(link.take_line());
    } else if (zone.size() + 1 < count) {
      co_await link.await_line();
    } else {
      const std::string line = co_await link.last_line(reaches_its_ttl);
      zone.add(line);
    }
  }
  co_return zone.finish();
}

/// Some primaries compare all that they receive, and some wait for a line end. So it follows only if the
/// offer is overdue, and the confirmation has one if either side has used one.
Task<Fetched> fetch_bare(TransferLink& link, const Client& client, const TransferRequest& request) {
  co_await link.send(name_text(request.zone));
  const bool is_prompt = co_await link.speaks_within(client.timeout);
  const bool adds_line_end = !is_prompt && request.may_add_line_end;
  if (adds_line_end) co_await link.send("\n");
  const std::string offer = co_await link.phrase();
  const size_t count = offered_count(offer);
  std::string confirmation = fmt::format("{}{}", count, adds_line_end || offer.ends_with('\n') ? "\n" : "");
  co_await link.send(std::move(confirmation));
  co_return co_await read_entry_lines(link, count);
}

Task<Fetched> fetch_handout(TransferLink& link, const TransferRequest& request) {
  co_await link.send(fmt::format("domain: \"{}\"\n", request.zone.to_string()));
  const std::string offer = co_await link.phrase();
  const auto labelled_count = labelled(offer, "entries");
  const size_t count = offered_count(labelled_count.value_or(offer));
  std::string confirmation = fmt::format("{}{}\n", labelled_count ? "ok: " : "", count);
  co_await link.send(std::move(confirmation));
  co_return co_await read_entry_lines(link, count);
}

Task<Message> ask_on_link(TransferLink& link, const Client& client, Question question) {
  const Message query = client.make_query(question, false);
  co_await link.send(encode(query, client.encoding, client.sections));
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
  co_await link.send(encode(offer, client.encoding, client.sections));
  co_return co_await read_entry_lines(link, count);
}

Task<Fetched> fetch_typed(TransferLink& link, const TransferRequest& request) {
  const std::string name = name_text(request.zone);
  const std::string serial = request.serial ? std::to_string(*request.serial) : "-1";
  co_await link.send(TransferLink::typed_frame(Typed::request, name, serial));
  const auto offer = co_await link.typed();
  if (offer.kind == Typed::up_to_date && request.serial) co_return std::nullopt;
  if (offer.kind == Typed::too_soon) throw TransferError("refused: too soon", TransferError::Kind::too_soon);
  if (offer.kind != Typed::offer) throw TransferError("refused: not allowed");
  if (parse_number<size_t>(trim(offer.rest)) > max_transfer_entries) {
    co_await link.send(TransferLink::typed_frame(Typed::decline, name, ""));
  }
  const size_t count = offered_count(offer.rest);
  co_await link.send(TransferLink::typed_frame(Typed::accept, name, std::to_string(count)));

  IncomingZone zone;
  for (size_t number = 0; number < count; ++number) {
    if (!link.has_typed()) co_await link.await_typed();
    const auto message = link.take_typed();
    if (message.kind != Typed::entry) {
      throw TransferError(fmt::format("expected entry {}, but got another kind of message", number));
    }
    zone.add(trim(message.rest));
  }
  co_return zone.finish();
}

}  // namespace

Task<Fetched> fetch_zone(TransferLink& link, const Client& client, TransferRequest request) {
  Fetched zone;
  switch (request.framing) {
    case Framing::handout: zone = co_await fetch_handout(link, request); break;
    case Framing::bare: zone = co_await fetch_bare(link, client, request); break;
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
