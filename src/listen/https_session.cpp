#include "listen/https_session.h"

#include "listen/doh.h"

namespace rootwalk::listen {

bool HttpsSession::consume(StreamReader& reader) {
  http_.feed(reader.take(reader.buffered().size()));
  // A client that takes no replies gets no more, and so falls idle.
  do {
    send(http_.take_output());
  } while (has_room() && handle_requests());
  if (http_.is_flooded()) drop("a flood of HTTP/2 streams");
  return !http_.is_over();
}

/// False if there was none.
bool HttpsSession::handle_requests() {
  size_t count = 0;
  is_batching_ = true;
  for (; const std::optional<Http2Request> request = http_.take_request(); ++count) handle(*request);
  is_batching_ = false;
  return count > 0;
}

void HttpsSession::handle(const Http2Request& request) {
  const Result<Bytes, Http2Response> wire = read_doh_request(request);
  if (!wire) return http_.respond(request.stream, wire.error());
  // A look-up goes on after its stream is cancelled, so open streams are no measure of them.
  if (unanswered() >= max_unanswered) return http_.refuse(request.stream);
  dispatch(*wire, [this, stream = request.stream](BytesView reply) {
    reply.empty() ? http_.cancel(stream) : http_.respond(stream, doh_response(reply));
    if (!is_batching_) send(http_.take_output());
  });
}

void HttpsSession::say_goodbye() {
  http_.go_away();
  send(http_.take_output());
}

}  // namespace rootwalk::listen
