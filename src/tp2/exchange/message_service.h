#pragma once

#include "model/service.h"
#include "tp2/files/log.h"
#include "tp2/wire/codec.h"

namespace rootwalk::tp2 {

/// What every TP2 port does: decode, log, and respond in the query's encoding.
class MessageService : public Service {
 public:
  PendingReply handle(const Request& request, Bytes& reply) final;
  Bytes refuse(const Request& request, std::string_view reason) final;
  std::optional<Bytes> truncated(BytesView /*reply*/) const final { return std::nullopt; }
  std::optional<dns::Rcode> code_of(BytesView /*reply*/) const final { return std::nullopt; }

 protected:
  MessageService(Log& log, Sections sections) : log_(log), sections_(sections) {}

  // Responses need only their code, sections and A flag. Queries have a question.
  virtual bool offers_recursion_to(const IpAddress& client) const = 0;
  virtual bool is_silent_about(const Question& question) = 0;
  virtual std::optional<Message> respond_at_once(const Message& query, const Endpoint& client) = 0;
  virtual Task<Result<Message>> respond(const Message& query, Endpoint client) = 0;
  /// Told of a query that the listener has turned away.
  virtual void on_refused(const Message& /*query*/, const Endpoint& /*client*/, std::string_view /*reason*/) {
  }

 private:
  Task<Bytes> answer(Received received, Endpoint client);
  Bytes finish(Message response, const Received& received, const Endpoint& client);

  Log& log_;
  Sections sections_;
};

}  // namespace rootwalk::tp2
