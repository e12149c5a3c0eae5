#pragma once

#include <string>

#include "base/address.h"
#include "base/pinned.h"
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
};

class NoLog final : public Log {
 public:
  void write(Event /*event*/, const dns::Name* /*subject*/, std::string /*address*/,
             std::string_view /*data*/) override {}
};

}  // namespace rootwalk::tp2
