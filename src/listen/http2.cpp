#include "listen/http2.h"

#include <nghttp2/nghttp2.h>

#include "dns/message.h"

namespace rootwalk::listen {
namespace {

BytesView view_of(const uint8_t* start, size_t size) { return {reinterpret_cast<const char*>(start), size}; }

/// nghttp2 copies it, and writes to neither part.
nghttp2_nv header_of(std::string& name, std::string& value) {
  return {reinterpret_cast<uint8_t*>(name.data()), reinterpret_cast<uint8_t*>(value.data()), name.size(),
          value.size(), NGHTTP2_NV_FLAG_NONE};
}

}  // namespace

/// They run inside C code, and so must not throw.
struct Http2Server::Callbacks {
  template <class Action>
  static int with(void* owner, int32_t stream, Action action) noexcept {
    auto& self = *static_cast<Http2Server*>(owner);
    try {
      if (const auto found = self.exchanges_.find(stream); found != self.exchanges_.end()) {
        action(self, found->second);
      }
    } catch (const std::exception&) {
      return NGHTTP2_ERR_CALLBACK_FAILURE;
    }
    return self.is_over_limit() ? NGHTTP2_ERR_CALLBACK_FAILURE : 0;
  }

  static int on_begin(nghttp2_session* /*session*/, const nghttp2_frame* frame, void* owner) noexcept {
    try {
      static_cast<Http2Server*>(owner)->exchanges_[frame->hd.stream_id].request.stream = frame->hd.stream_id;
      return 0;
    } catch (const std::exception&) {
      return NGHTTP2_ERR_CALLBACK_FAILURE;
    }
  }

  static int on_header(nghttp2_session* /*session*/, const nghttp2_frame* frame, const uint8_t* name,
                       size_t name_size, const uint8_t* value, size_t value_size, uint8_t /*flags*/,
                       void* owner) {
    return with(owner, frame->hd.stream_id, [&](Http2Server& self, Exchange& exchange) {
      const BytesView key = view_of(name, name_size);
      const BytesView text = view_of(value, value_size);
      // Nothing of the other fields is kept, but a byte can stand for 4,000, and nghttp2 checks them all.
      constexpr size_t max_field_bytes = 32 << 10;
      if (key != ":path") exchange.field_bytes += key.size() + text.size();
      self.has_endless_fields_ |= exchange.field_bytes > max_field_bytes;
      if (key == ":method") self.keep(exchange, exchange.request.method, text);
      if (key == ":path") self.keep(exchange, exchange.request.path, text);
      if (key == "content-type") self.keep(exchange, exchange.request.content_type, text);
    });
  }

  static int on_data(nghttp2_session* /*session*/, uint8_t /*flags*/, int32_t stream, const uint8_t* data,
                     size_t size, void* owner) {
    return with(owner, stream, [&](Http2Server& self, Exchange& exchange) {
      self.keep(exchange, exchange.request.body, view_of(data, size));
    });
  }

  static int on_frame(nghttp2_session* /*session*/, const nghttp2_frame* frame, void* owner) {
    const nghttp2_frame_hd& head = frame->hd;
    const bool ends_request = (head.type == NGHTTP2_HEADERS || head.type == NGHTTP2_DATA) &&
                              (head.flags & NGHTTP2_FLAG_END_STREAM) != 0;
    return with(owner, ends_request ? head.stream_id : 0,
                [&](Http2Server& self, const Exchange&) { self.completed_.push_back(head.stream_id); });
  }

  static int on_invalid_frame(nghttp2_session* /*session*/, const nghttp2_frame* /*frame*/, int /*error*/,
                              void* owner) {
    auto& self = *static_cast<Http2Server*>(owner);
    ++self.wasted_;
    return self.is_over_limit() ? NGHTTP2_ERR_CALLBACK_FAILURE : 0;
  }

  static int on_close(nghttp2_session* /*session*/, int32_t stream, uint32_t /*error*/, void* owner) {
    return with(owner, stream, [&](Http2Server& self, const Exchange& exchange) {
      self.request_bytes_ -= exchange.size;
      self.unsent_bytes_ -= exchange.response_body.size();
      std::erase(self.completed_, stream);
      ++(exchange.is_answered ? self.answered_ : self.wasted_);
      self.exchanges_.erase(stream);
    });
  }

  static ssize_t read_body(nghttp2_session* /*session*/, int32_t /*stream*/, uint8_t* buffer, size_t room,
                           uint32_t* flags, nghttp2_data_source* source, void* /*owner*/) {
    Exchange& exchange = *static_cast<Exchange*>(source->ptr);
    const size_t count = exchange.response_body.copy(reinterpret_cast<char*>(buffer), room, exchange.sent);
    exchange.sent += count;
    if (exchange.sent == exchange.response_body.size()) *flags |= NGHTTP2_DATA_FLAG_EOF;
    return static_cast<ssize_t>(count);
  }
};

Http2Server::Http2Server() : session_(nullptr, nghttp2_session_del) {
  nghttp2_session_callbacks* callbacks = nullptr;
  if (nghttp2_session_callbacks_new(&callbacks) != 0) throw std::bad_alloc();
  nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, Callbacks::on_begin);
  nghttp2_session_callbacks_set_on_header_callback(callbacks, Callbacks::on_header);
  nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, Callbacks::on_data);
  nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, Callbacks::on_frame);
  nghttp2_session_callbacks_set_on_invalid_frame_recv_callback(callbacks, Callbacks::on_invalid_frame);
  nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, Callbacks::on_close);
  nghttp2_session* session = nullptr;
  const int status = nghttp2_session_server_new(&session, callbacks, this);
  nghttp2_session_callbacks_del(callbacks);
  if (status != 0) throw std::bad_alloc();
  session_.reset(session);
  const nghttp2_settings_entry limit{NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, max_streams};
  nghttp2_submit_settings(session, NGHTTP2_FLAG_NONE, &limit, 1);
}

Http2Server::~Http2Server() = default;

void Http2Server::keep(Exchange& exchange, std::string& field, BytesView bytes) {
  if (field.size() > dns::max_message_size) return;
  field += bytes;
  exchange.size += bytes.size();
  request_bytes_ += bytes.size();
}

/// Browsers cancel some streams. A client that cancels most is getting past the limit on open ones.
bool Http2Server::is_over_limit() const {
  constexpr size_t max_request_bytes = 256 << 10;
  constexpr size_t wasted_for_free = 5 * max_streams;
  return has_endless_fields_ || request_bytes_ > max_request_bytes || wasted_ > wasted_for_free + answered_;
}

void Http2Server::feed(BytesView bytes) {
  if (has_failed_) return;
  const auto result =
      nghttp2_session_mem_recv(session_.get(), reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  if (result < 0 || is_over_limit()) {
    has_failed_ = true;
    is_flooded_ = is_over_limit() || result == NGHTTP2_ERR_FLOODED;
    nghttp2_session_terminate_session(session_.get(),
                                      is_flooded_ ? NGHTTP2_ENHANCE_YOUR_CALM : NGHTTP2_PROTOCOL_ERROR);
  }
}

std::optional<Http2Request> Http2Server::take_request() {
  constexpr size_t max_unsent_bytes = 128 << 10;
  if (has_failed_ || completed_.empty() || unsent_bytes_ > max_unsent_bytes) return std::nullopt;
  Exchange& exchange = exchanges_.at(completed_.front());
  completed_.pop_front();
  request_bytes_ -= std::exchange(exchange.size, 0);
  return std::move(exchange.request);
}

void Http2Server::respond(int32_t stream, Http2Response response) {
  const auto found = exchanges_.find(stream);
  if (found == exchanges_.end()) return;
  Exchange& exchange = found->second;
  response.headers.insert(response.headers.begin(), {":status", std::to_string(response.status)});
  response.headers.emplace_back("content-length", std::to_string(response.body.size()));
  std::vector<nghttp2_nv> headers;
  headers.reserve(response.headers.size());
  for (auto& [name, value] : response.headers) headers.push_back(header_of(name, value));
  exchange.response_body = std::move(response.body);
  unsent_bytes_ += exchange.response_body.size();
  exchange.is_answered = true;
  const nghttp2_data_provider body{{.ptr = &exchange}, Callbacks::read_body};
  nghttp2_submit_response(session_.get(), stream, headers.data(), headers.size(), &body);
}

void Http2Server::refuse(int32_t stream) {
  if (exchanges_.contains(stream)) {
    nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, stream, NGHTTP2_REFUSED_STREAM);
  }
}

void Http2Server::cancel(int32_t stream) {
  const auto found = exchanges_.find(stream);
  if (found == exchanges_.end()) return;
  found->second.is_answered = true;  // It is not the client's doing.
  nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, stream, NGHTTP2_CANCEL);
}

void Http2Server::go_away() {
  nghttp2_submit_goaway(session_.get(), NGHTTP2_FLAG_NONE,
                        nghttp2_session_get_last_proc_stream_id(session_.get()), NGHTTP2_NO_ERROR, nullptr,
                        0);
}

Bytes Http2Server::take_output() {
  Bytes output;
  const uint8_t* piece = nullptr;
  ssize_t size = 0;
  while ((size = nghttp2_session_mem_send(session_.get(), &piece)) > 0) {
    output += view_of(piece, static_cast<size_t>(size));
  }
  has_failed_ |= size < 0;
  is_flooded_ |= is_over_limit();
  return output;
}

bool Http2Server::is_over() const { return has_failed_ || nghttp2_session_want_read(session_.get()) == 0; }

}  // namespace rootwalk::listen
