#pragma once

#include "server/service.h"
#include "tp2/codec.h"
#include "tp2/log.h"

namespace rootwalk::server {

/// What every TP2 port does: decode, log, and respond in the query's encoding.
class Tp2Service : public Service {
 public:
  bool answer_at_once(const Request& request, Bytes& reply) final;
  Task<Bytes> answer(Request request) final;
  Bytes refuse(const Request& request, std::string_view reason) final;

 protected:
  explicit Tp2Service(tp2::Log& log) : log_(log) {}

  // Responses need only their code, sections and A flag. Queries have a question.
  virtual bool offers_recursion_to(const IpAddress& client) const = 0;
  virtual bool is_silent_about(const tp2::Question& question) = 0;
  virtual std::optional<tp2::Message> respond_at_once(const tp2::Message& query, const Endpoint& client) = 0;
  virtual Task<Result<tp2::Message>> respond(const tp2::Message& query, Endpoint client) = 0;

 private:
  Bytes finish(tp2::Message response, const tp2::Received& received, const Endpoint& client);

  tp2::Log& log_;
};

}  // namespace rootwalk::server
