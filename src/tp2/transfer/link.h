#pragma once

#include "base/stream_reader.h"
#include "tp2/files/log.h"
#include "tp2/wire/codec.h"

namespace rootwalk::tp2 {

enum class Framing : uint8_t { handout, bare, pdu, typed };

/// How a primary numbers entries in the handout and bare framings: `1: <entry>`, or `0 <entry>`.
enum class Numbering : uint8_t { from_zero = 0, from_one = 1 };

constexpr size_t max_transfer_entries = 65535;

/// The first field of a message in the typed framing.
enum class Typed : char {
  request = '0',
  offer = '1',
  accept = '2',
  entry = '3',
  up_to_date = '4',
  too_soon = '5',
  not_allowed = '6',
  decline = '7',
};

/// Why a transfer ended early. Transfers are long linear dialogues, so this is thrown.
struct TransferError : std::runtime_error {
  enum class Kind : uint8_t { other, timeout, too_soon };

  explicit TransferError(const std::string& cause, Kind its_kind = Kind::other)
      : std::runtime_error(cause), kind(its_kind) {}
  /// As EZ, after a TO if it was one. `role` is SP or SS.
  void write_to(Log& log, const dns::Name* zone, const Endpoint& peer, std::string_view role) const;

  Kind kind;
};

/// One end of a transfer's connection. It reads what the framings are made of, and throws
/// TransferError if the peer stalls, closes or sends too much.
class TransferLink {
 public:
  TransferLink(Runtime& runtime, Stream& stream, Duration patience);

  struct TypedMessage {
    Typed kind;
    std::string zone;
    std::string rest;
  };

  BytesView buffered() const { return reader_.buffered(); }
  size_t bytes_moved() const { return bytes_moved_; }
  Duration elapsed() const { return runtime_.now() - start_; }
  /// For a further transfer on the same connection.
  void restart();

  /// Waits for the peer's next bytes. False if it closes instead.
  Task<bool> has_more();
  /// Whether the peer sends within `wait`, which may outlast a transfer.
  Task<bool> speaks_within(Duration wait);
  /// Waits a moment for bytes beyond those buffered, for peers that mark no end to what they send.
  Task<bool> grows();
  /// Whether the peer sends anything but blanks before it closes or falls silent.
  Task<bool> has_surplus();

  // Entries are taken without awaiting while they are buffered, which keeps the stack flat in builds
  // that make no tail calls.
  bool has_line() const { return buffered().find('\n') != BytesView::npos; }
  bool has_typed() const { return buffered().size() >= 2 && buffered().size() - 2 >= get_u16(buffered(), 0); }
  Task<> await_line();
  Task<> await_typed();
  /// Without its line end.
  std::string take_line();
  TypedMessage take_typed();
  /// Up to a line end, or until the peer closes. If it falls silent instead, the line must look whole.
  Task<std::string> last_line(bool (*looks_whole)(std::string_view));
  /// Up to a line end, which is kept, or up to a pause.
  Task<std::string> phrase();
  Task<std::pair<Message, Encoding>> message();
  Task<TypedMessage> typed();

  Task<> send(Bytes bytes);
  /// Waits until the peer's host has all that was sent. Throws if the peer has closed without reading it.
  Task<> await_delivery();
  void end_sending() { stream_.end_writing(); }
  /// Waits until the peer closes or falls silent, and drops whatever it still sends.
  Task<> await_close();
  static Bytes typed_frame(Typed kind, std::string_view zone, std::string_view rest);

 private:
  Instant end() const { return start_ + 60s; }
  Instant deadline() const { return std::min(end(), runtime_.now() + patience_); }
  Task<> read_more();
  Task<> await_reset_or(Duration wait);
  Bytes take(size_t count);

  Runtime& runtime_;
  Stream& stream_;
  StreamReader reader_;
  Duration patience_;
  Instant start_;
  size_t bytes_moved_ = 0;
};

/// What follows `label:`, in any letter case, without blanks or quotes. Empty if the label is not there.
std::optional<std::string_view> labelled(std::string_view text, std::string_view label);

}  // namespace rootwalk::tp2
