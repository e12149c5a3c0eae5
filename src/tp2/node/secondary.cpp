#include "tp2/node/secondary.h"

#include <fmt/format.h>

#include "tp2/files/data_names.h"

namespace rootwalk::tp2 {

Secondary::Secondary(const Client& client, ZoneTable& zones, SecondaryZone config, Framing framing)
    : client_(client),
      zones_(zones),
      config_(std::move(config)),
      framing_(framing),
      origin_(is_called_root(config_.origin) ? dns::Name() : config_.origin) {
  zones_.expect(origin_);
}

void Secondary::give_up(const dns::Name& origin) {
  if (given_up_.is_requested() || (origin != origin_ && origin != config_.origin)) return;
  zones_.remove(origin_);
  given_up_.request();
}

Task<> Secondary::keep_current() {
  for (bool is_running = true; is_running;) {
    zones_.expire();
    bool is_current = false;
    try {
      is_current = co_await refresh();
    } catch (const std::exception& error) {  // The next round may fare better.
      client_.log.about_self(Event::failure, &origin_, fmt::format("internal error: {}", error.what()));
    }
    is_running = co_await client_.runtime.sleep(wait_after(is_current));
  }
}

Duration Secondary::wait_after(bool is_current) {
  if (!copy_) return std::exchange(first_copy_wait_, std::min<Duration>(2 * first_copy_wait_, 30s));
  return std::max<Duration>(1s, copy_->interval(is_current ? Type::soa_refresh : Type::soa_retry));
}

void Secondary::note_contact() {
  if (given_up_.is_requested()) return;
  zones_.put(copy_, client_.runtime.now() + copy_->interval(Type::soa_expire));
}

Task<bool> Secondary::refresh() {
  // A typed request carries the serial, and that framing's primaries take no queries on their transfer port.
  if (copy_ && framing_ != Framing::typed) {
    const Result<Message> response =
        co_await client_.ask(config_.primary, Question::of(copy_->serial_owner(), Type::soa_serial), false);
    const auto serial = response ? serial_in(*response) : std::nullopt;
    if (!serial) co_return false;
    // An expired copy comes back only if it is still the primary's version.
    const bool has_expired = zones_.is_awaited(origin_);
    const bool is_current =
        has_expired ? *serial == copy_->serial() : !is_newer_serial(*serial, copy_->serial());
    if (is_current || !has_expired) note_contact();
    if (is_current) co_return true;
  }
  co_return co_await transfer();
}

Task<bool> Secondary::transfer() {
  Runtime& runtime = client_.runtime;
  const Instant start = runtime.now();
  const Duration patience = std::max<Duration>(1s, 2 * client_.timeout);
  try {
    auto stream = co_await runtime.connect(config_.primary, start + patience);
    if (!stream) {
      throw TransferError(
          fmt::format("the primary {}", describe(stream.error())),
          stream.error() == NetError::timed_out ? TransferError::Kind::timeout : TransferError::Kind::other);
    }
    TransferLink link(runtime, **stream, patience);
    TransferRequest request{framing_, config_.origin};
    if (has_valid_copy()) request.serial = copy_->serial();
    // A slow primary looks like one that waits for a line end, so a failure makes the next try the other
    // kind.
    request.may_add_line_end = std::exchange(may_add_line_end_, !may_add_line_end_);
    std::optional<std::string> text = co_await fetch_zone(link, client_, request);
    may_add_line_end_ = request.may_add_line_end;
    if (!text) {
      note_contact();
      co_return true;
    }
    ZonePtr fresh = co_await load(std::move(*text));
    if (given_up_.is_requested()) co_return false;
    copy_ = std::move(fresh);
    zones_.remove(std::exchange(origin_, copy_->origin()));
    note_contact();
    client_.log.about_cached(origin_, copy_->entries(), Origin::primary);
    client_.log.about_peer(
        Event::transfer_done, &origin_, config_.primary,
        fmt::format("SS {:.0f}ms {}B", in_milliseconds(runtime.now() - start), link.bytes_moved()));
    co_return true;
  } catch (const TransferError& error) {
    if (error.kind == TransferError::Kind::too_soon && has_valid_copy()) note_contact();
    error.write_to(client_.log, &origin_, config_.primary, "SS");
    co_return false;
  }
}

Task<ZonePtr> Secondary::load(std::string text) {
  Diagnostics complaints;
  ZonePtr zone;
  // A large zone takes long enough to parse that queries would notice.
  const std::function<void()> parse = [&] {
    zone = std::make_shared<const ZoneData>(parse_data_file(
        text, config_.origin, {complaints, "transfer of " + name_text(origin_)}, DataSource::transfer));
  };
  co_await client_.runtime.offload(parse);
  for (const Diagnostic& complaint : complaints.all()) {
    if (complaint.severity == Severity::error) {
      client_.log.about_self(Event::failure, &origin_, complaint.to_string());
    }
  }
  if (zone->entries().empty()) throw TransferError("no entry was usable");
  // A primary that sends its file as it stands may always have had a bad line. New ones mean damage.
  if (copy_ && complaints.error_count() > bad_lines_) throw TransferError("it has new unreadable entries");
  bad_lines_ = complaints.error_count();
  co_return zone;
}

}  // namespace rootwalk::tp2
