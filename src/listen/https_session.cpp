#include "listen/https_session.h"

#include "listen/doh.h"

namespace rootwalk::listen {

bool HttpsSession::consume(StreamReader& reader) {
  is_consuming_ = true;
  for (const Http2Request& request : http_.feed(reader.take(reader.buffered().size()))) handle(request);
  is_consuming_ = false;
  send(http_.take_output());
  if (http_.is_flooded()) drop("a flood of HTTP/2 streams");
  return !http_.is_over();
}

void HttpsSession::handle(const Http2Request& request) {
  const Result<Bytes, Http2Response> wire = read_doh_request(request);
  if (!wire) return http_.respond(request.stream, wire.error());
  // A look-up goes on after its stream is cancelled, so open streams are no measure of them.
  if (unanswered() >= max_unanswered) return http_.refuse(request.stream);
  dispatch(*wire, [this, stream = request.stream](BytesView reply) {
    reply.empty() ? http_.cancel(stream) : http_.respond(stream, doh_response(reply));
    if (!is_consuming_) send(http_.take_output());
  });
}

void HttpsSession::say_goodbye() {
  http_.go_away();
  send(http_.take_output());
}

}  // namespace rootwalk::listen
