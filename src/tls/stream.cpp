// TLS over any stream. OpenSSL reads and writes memory, so the I/O keeps our loop and our deadlines.

#include "tls/openssl.h"

namespace rootwalk::tls {
namespace {

NetError error_of_verification(long result) {
  switch (result) {
    case X509_V_OK: return NetError::tls_failed;
    case X509_V_ERR_CERT_HAS_EXPIRED: return NetError::certificate_expired;
    case X509_V_ERR_CERT_NOT_YET_VALID: return NetError::certificate_not_yet_valid;
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH: return NetError::certificate_for_another_name;
    case X509_V_ERR_INVALID_PURPOSE:
    case X509_V_ERR_EE_KEY_TOO_SMALL:
    case X509_V_ERR_CA_KEY_TOO_SMALL:
    case X509_V_ERR_CA_MD_TOO_WEAK: return NetError::certificate_unfit;
    default: return NetError::certificate_untrusted;
  }
}

Task<> write_last_words(std::unique_ptr<Stream> carrier, Bytes bytes, Instant deadline) {
  static_cast<void>(co_await carrier->write(bytes, deadline));
}

/// One reader and one writer may wait at the same time, so only the writer sends: what a read makes OpenSSL
/// say goes with the next write.
class TlsStream final : public Stream {
 public:
  TlsStream(Runtime& runtime, Session session, std::unique_ptr<Stream> carrier)
      : runtime_(runtime), session_(std::move(session)), carrier_(std::move(carrier)) {
    SSL_set_bio(session_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    if (incoming() == nullptr || outgoing() == nullptr) throw std::bad_alloc();
  }

  /// The peer gets close_notify, or the alert that says why the handshake failed, if it can take it now.
  ~TlsStream() override {
    if (is_open_) SSL_shutdown(session_.get());
    ERR_clear_error();
    runtime_.spawn(write_last_words(std::move(carrier_), take_output(), runtime_.now()));
  }

  void feed(BytesView bytes) {
    if (!bytes.empty() && BIO_write(incoming(), bytes.data(), static_cast<int>(bytes.size())) <= 0) {
      throw std::bad_alloc();
    }
  }

  Task<NetStatus> shake_hands(Instant deadline) {
    while (!is_open_) {
      ERR_clear_error();
      const int result = SSL_do_handshake(session_.get());
      if (result != 1 && !wants_input(result)) {
        co_return error_of_verification(SSL_get_verify_result(session_.get()));
      }
      NetStatus status = co_await send_output(deadline);
      if (status && result != 1) status = co_await receive_input(deadline);
      if (!status) co_return status;
      is_open_ = result == 1;
    }
    co_return Done{};
  }

  Task<NetStatus> read(Bytes& buffer, Instant deadline) override {
    while (true) {
      if (const std::optional<NetStatus> status = decrypt_into(buffer)) co_return *status;
      const NetStatus status = co_await receive_input(deadline);
      if (!status) co_return status;
    }
  }

  Task<NetStatus> write(BytesView bytes, Instant deadline) override {
    ERR_clear_error();
    if (!bytes.empty() && SSL_write(session_.get(), bytes.data(), static_cast<int>(bytes.size())) <= 0) {
      is_open_ = false;
      co_return NetError::closed;
    }
    co_return co_await send_output(deadline);
  }

  void shut_down() override { carrier_->shut_down(); }
  void end_writing() override { carrier_->end_writing(); }
  std::optional<size_t> unacknowledged() override { return carrier_->unacknowledged(); }

 private:
  BIO* incoming() const { return SSL_get_rbio(session_.get()); }
  BIO* outgoing() const { return SSL_get_wbio(session_.get()); }
  bool wants_input(int result) const { return SSL_get_error(session_.get(), result) == SSL_ERROR_WANT_READ; }

  /// Empty if more must arrive first.
  std::optional<NetStatus> decrypt_into(Bytes& buffer) {
    char record[SSL3_RT_MAX_PLAIN_LENGTH];
    ERR_clear_error();
    const int count = SSL_read(session_.get(), record, sizeof record);
    if (count > 0) {
      buffer.append(record, static_cast<size_t>(count));
      return Done{};
    }
    // A peer that only draws alerts must not fill our memory with them.
    if (wants_input(count) && BIO_ctrl_pending(outgoing()) < sizeof record) return std::nullopt;
    is_open_ &= SSL_get_error(session_.get(), count) == SSL_ERROR_ZERO_RETURN;
    return NetError::closed;
  }

  Bytes take_output() {
    Bytes bytes(BIO_ctrl_pending(outgoing()), '\0');
    BIO_read(outgoing(), bytes.data(), static_cast<int>(bytes.size()));
    return bytes;
  }

  Task<NetStatus> send_output(Instant deadline) {
    const Bytes bytes = take_output();
    co_return co_await carrier_->write(bytes, deadline);
  }

  Task<NetStatus> receive_input(Instant deadline) {
    Bytes arrived;
    const NetStatus status = co_await carrier_->read(arrived, deadline);
    feed(arrived);
    co_return status;
  }

  Runtime& runtime_;
  Session session_;
  std::unique_ptr<Stream> carrier_;
  /// From the end of the handshake to the first fatal error.
  bool is_open_ = false;
};

}  // namespace

Task<Result<std::unique_ptr<Stream>, NetError>> shake_hands(Runtime& runtime, Session session,
                                                            std::unique_ptr<Stream> carrier, Bytes unread,
                                                            Instant deadline) {
  auto stream = std::make_unique<TlsStream>(runtime, std::move(session), std::move(carrier));
  stream->feed(unread);
  const NetStatus status = co_await stream->shake_hands(deadline);
  if (!status) co_return status.error();
  co_return std::unique_ptr<Stream>(std::move(stream));
}

}  // namespace rootwalk::tls
