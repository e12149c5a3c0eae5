#pragma once

#include <string>

#include "base/address.h"
#include "base/runtime.h"
#include "tp2/wire/message.h"

namespace rootwalk::tp2 {

/// The handout's twelve entry types.
enum class Event : uint8_t {
  query_received,
  query_sent,
  response_sent,
  response_received,
  transfer_done,
  internal,
  unreadable,
  transfer_failed,
  failure,
  timeout,
  stopped,
  started,
};

/// Where an entry came from. The handout counts zones as part of the cache.
enum class Origin : uint8_t { file, primary, others };

/// A log entry is this time stamp, in spdlog's notation, and then `entry_text`.
constexpr std::string_view stamp_pattern = "%d:%m:%Y.%H:%M:%S:%e %v";
/// One line, whatever bytes `data` holds.
std::string entry_text(Event event, std::string_view address, std::string_view data);

class Log : Pinned {
 public:
  virtual ~Log() = default;

  /// `subject` picks the domain's file; null stands for `all`.
  virtual void write(Event event, const dns::Name* subject, std::string address, std::string_view data) = 0;

  void about_peer(Event event, const dns::Name* subject, const Endpoint& peer, std::string_view data) {
    write(event, subject, peer.to_string(), data);
  }
  void about_self(Event event, const dns::Name* subject, std::string_view data) {
    write(event, subject, event == Event::internal ? "@" : "127.0.0.1", data);
  }
  /// `text` is the message in its concise form.
  void about_message(Event event, const Endpoint& peer, const Message& message, std::string_view text) {
    about_peer(event, message.question ? &message.question->name : nullptr, peer, text);
  }
  /// One log entry for each.
  void about_cached(const dns::Name& subject, const Entries& entries, Origin origin);
};

/// The data of the ST entry: port, timeout and mode.
std::string start_entry(uint16_t port, Duration timeout, bool is_shy);

/// For the client, which has no files.
class StreamLog final : public Log {
 public:
  explicit StreamLog(std::function<void(std::string_view line)> output) : output_(std::move(output)) {}
  void write(Event event, const dns::Name* subject, std::string address, std::string_view data) override;

 private:
  std::function<void(std::string_view)> output_;
};

class NoLog final : public Log {
 public:
  void write(Event /*event*/, const dns::Name* /*subject*/, std::string /*address*/,
             std::string_view /*data*/) override {}
};

}  // namespace rootwalk::tp2
