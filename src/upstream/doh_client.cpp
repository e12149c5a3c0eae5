#include "upstream/doh_client.h"

#include <nghttp2/nghttp2.h>

#include "base/text.h"
#include "dns/in_place.h"

namespace rootwalk::upstream {
namespace {

constexpr std::string_view dns_over_http_type = "application/dns-message";

/// nghttp2 copies it, and writes to neither part.
nghttp2_nv field_of(std::string_view name, std::string_view value) {
  const auto bytes = [](std::string_view text) {
    return reinterpret_cast<uint8_t*>(const_cast<char*>(text.data()));
  };
  return {bytes(name), bytes(value), name.size(), value.size(), NGHTTP2_NV_FLAG_NONE};
}

}  // namespace

/// They run inside C code, and so must not throw.
struct DohClient::Callbacks {
  template <class Action>
  static int with(void* owner, int32_t stream, Action action) noexcept {
    auto& self = *static_cast<DohClient*>(owner);
    try {
      if (const auto found = self.exchanges_.find(stream); found != self.exchanges_.end()) {
        action(self, found->second);
      }
      return 0;
    } catch (const std::exception&) {
      return NGHTTP2_ERR_CALLBACK_FAILURE;
    }
  }

  static int on_frame(nghttp2_session* /*session*/, const nghttp2_frame* /*frame*/, void* owner) {
    static_cast<DohClient*>(owner)->has_spoken_http2_ = true;
    return 0;
  }

  static int on_header(nghttp2_session* /*session*/, const nghttp2_frame* frame, const uint8_t* name,
                       size_t name_size, const uint8_t* value, size_t value_size, uint8_t /*flags*/,
                       void* owner) {
    return with(owner, frame->hd.stream_id, [&](DohClient&, Exchange& exchange) {
      const BytesView key(reinterpret_cast<const char*>(name), name_size);
      const BytesView text(reinterpret_cast<const char*>(value), value_size);
      if (key == ":status") exchange.status = parse_number<int>(text).value_or(0);
      if (key == "age") exchange.age = parse_number<uint32_t>(text).value_or(0);
      if (key == "content-type") {
        exchange.is_dns = equals_ignoring_case(trim(text.substr(0, text.find(';'))), dns_over_http_type);
      }
    });
  }

  static int on_data(nghttp2_session* /*session*/, uint8_t /*flags*/, int32_t stream, const uint8_t* data,
                     size_t size, void* owner) {
    return with(owner, stream, [&](DohClient&, Exchange& exchange) {
      if (exchange.body.size() <= dns::max_message_size) {
        exchange.body.append(reinterpret_cast<const char*>(data), size);
      }
    });
  }

  static int on_close(nghttp2_session* /*session*/, int32_t stream, uint32_t error, void* owner) {
    return with(owner, stream, [&](DohClient& self, Exchange& exchange) {
      const bool was_refused = error == NGHTTP2_REFUSED_STREAM && !self.takes_requests();
      Result<Bytes, NetError> outcome = was_refused ? NetError::closed : NetError::http_reset;
      if (error == NGHTTP2_NO_ERROR) outcome = outcome_of(exchange);
      self.endings_.push_back({exchange.id, std::move(outcome)});
      self.streams_.erase(exchange.id);
      self.exchanges_.erase(stream);
    });
  }

  static ssize_t read_body(nghttp2_session* /*session*/, int32_t stream, uint8_t* buffer, size_t room,
                           uint32_t* flags, nghttp2_data_source* /*source*/, void* owner) {
    ssize_t count = NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    with(owner, stream, [&](DohClient&, Exchange& exchange) {
      count = static_cast<ssize_t>(exchange.query.copy(reinterpret_cast<char*>(buffer), room, exchange.sent));
      exchange.sent += count;
      if (exchange.sent == exchange.query.size()) *flags |= NGHTTP2_DATA_FLAG_EOF;
    });
    return count;
  }
};

DohClient::DohClient(const std::string& host, uint16_t port, std::string path)
    : session_(nullptr, nghttp2_session_del),
      authority_((host.find(':') != std::string::npos ? "[" + host + "]" : host) +
                 (port != 443 ? ":" + std::to_string(port) : "")),
      path_(std::move(path)) {
  nghttp2_session_callbacks* callbacks = nullptr;
  if (nghttp2_session_callbacks_new(&callbacks) != 0) throw std::bad_alloc();
  nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, Callbacks::on_frame);
  nghttp2_session_callbacks_set_on_header_callback(callbacks, Callbacks::on_header);
  nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, Callbacks::on_data);
  nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, Callbacks::on_close);
  nghttp2_session* session = nullptr;
  const int status = nghttp2_session_client_new(&session, callbacks, this);
  nghttp2_session_callbacks_del(callbacks);
  if (status != 0) throw std::bad_alloc();
  session_.reset(session);
  const nghttp2_settings_entry no_push{NGHTTP2_SETTINGS_ENABLE_PUSH, 0};
  nghttp2_submit_settings(session, NGHTTP2_FLAG_NONE, &no_push, 1);
}

DohClient::~DohClient() = default;

Result<Bytes, NetError> DohClient::outcome_of(Exchange& exchange) {
  if (exchange.status == 404) return NetError::http_not_found;
  if (exchange.status / 100 == 3) return NetError::http_redirect;
  if (exchange.status / 100 == 4) return NetError::http_refusal;
  if (exchange.status / 100 != 2) return NetError::http_server_error;
  Bytes& reply = exchange.body;
  if (!exchange.is_dns || reply.size() < dns::header_size || reply.size() > dns::max_message_size) {
    return NetError::http_other_content;
  }
  dns::count_down(reply, exchange.age);
  return std::move(reply);
}

void DohClient::post(BytesView query) {
  constexpr size_t room_for_a_reply = 2 * dns::max_message_size;
  constexpr size_t most_room = 16 << 20;
  const std::string length = std::to_string(query.size());
  const std::array fields{field_of(":method", "POST"),
                          field_of(":scheme", "https"),
                          field_of(":authority", authority_),
                          field_of(":path", path_),
                          field_of("accept", dns_over_http_type),
                          field_of("content-type", dns_over_http_type),
                          field_of("content-length", length)};
  const nghttp2_data_provider body{{}, Callbacks::read_body};
  const int32_t stream =
      nghttp2_submit_request(session_.get(), nullptr, fields.data(), fields.size(), &body, nullptr);
  if (stream < 0) return;  // Its wait runs out, and the next query gets a new connection.
  Exchange& exchange = exchanges_[stream] = {get_u16(query, 0), Bytes(query)};
  set_u16(exchange.query, 0, 0);
  streams_[exchange.id] = stream;
  allowance_ = std::min(allowance_ + room_for_a_reply, most_room);
}

void DohClient::cancel(uint16_t id) {
  const auto found = streams_.find(id);
  if (found == streams_.end()) return;
  nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, found->second, NGHTTP2_CANCEL);
  exchanges_.erase(found->second);
  streams_.erase(found);
}

bool DohClient::takes_requests() const { return nghttp2_session_check_request_allowed(session_.get()) != 0; }

bool DohClient::is_full() const {
  return exchanges_.size() >=
         nghttp2_session_get_remote_settings(session_.get(), NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS);
}

NetStatus DohClient::feed(BytesView bytes) {
  if (bytes.size() > allowance_) return NetError::http_other_content;
  allowance_ -= bytes.size();
  const auto result =
      nghttp2_session_mem_recv(session_.get(), reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  const bool is_sound = result >= 0 && nghttp2_session_want_read(session_.get()) != 0 &&
                        (has_spoken_http2_ || takes_requests());
  if (is_sound) return Done{};
  return has_spoken_http2_ ? NetError::closed : NetError::http2_failed;
}

Bytes DohClient::take_output() {
  Bytes output;
  const uint8_t* piece = nullptr;
  for (ssize_t size = 0; (size = nghttp2_session_mem_send(session_.get(), &piece)) > 0;) {
    output.append(reinterpret_cast<const char*>(piece), static_cast<size_t>(size));
  }
  return output;
}

}  // namespace rootwalk::upstream
