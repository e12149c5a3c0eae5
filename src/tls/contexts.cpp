#include "tls/contexts.h"

#include <fmt/format.h>
#include <openssl/x509v3.h>

#include "base/text_file.h"
#include "tls/openssl.h"

namespace rootwalk::tls {
namespace {

using Path = std::filesystem::path;

Context make_context(const SSL_METHOD* method) {
  Context context(SSL_CTX_new(method), SSL_CTX_free);
  if (!context) throw std::runtime_error("cannot set up TLS");
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
  SSL_CTX_set_mode(context.get(), SSL_MODE_RELEASE_BUFFERS);
  // Clients resume by tickets, which cost us no memory.
  SSL_CTX_set_session_cache_mode(context.get(), SSL_SESS_CACHE_OFF);
  // Or OpenSSL would ask the terminal for a key's passphrase.
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  return context;
}

Session make_session(const Context& context) {
  Session session(SSL_new(context.get()), SSL_free);
  if (!session) throw std::bad_alloc();
  return session;
}

/// Why OpenSSL has not taken a file.
Diagnostic complaint_about(const Path& file, std::string_view wanted) {
  const char* reason = ERR_reason_error_string(ERR_peek_error());
  ERR_clear_error();
  const Result<std::string> bytes = read_file(file);
  if (!bytes) return {file, 0, Severity::error, bytes.error().message};
  return {file, 0, Severity::error,
          fmt::format("not {} (OpenSSL says: {})", wanted, reason != nullptr ? reason : "nothing")};
}

/// The session's data is its protocol, with the length in front. A DoT client need not name its own.
int choose_protocol(SSL* session, const unsigned char** chosen, unsigned char* chosen_size,
                    const unsigned char* offered, unsigned int offered_size, void* /*unused*/) {
  const BytesView ours = static_cast<const char*>(SSL_get_app_data(session));
  const BytesView offers(reinterpret_cast<const char*>(offered), offered_size);
  for (size_t at = 0; at < offers.size(); at += 1 + get_u8(offers, at)) {
    if (!offers.substr(at).starts_with(ours)) continue;
    *chosen = offered + at + 1;
    *chosen_size = offered[at];
    return SSL_TLSEXT_ERR_OK;
  }
  return ours == "\2h2" ? SSL_TLSEXT_ERR_ALERT_FATAL : SSL_TLSEXT_ERR_NOACK;
}

class OpensslServer final : public Server {
 public:
  explicit OpensslServer(Context context) : context_(std::move(context)) {}

  Handshake accept(Runtime& runtime, std::unique_ptr<Stream> carrier, Bytes unread, Transport transport,
                   Instant deadline) const override {
    Session session = make_session(context_);
    SSL_set_accept_state(session.get());
    SSL_set_app_data(session.get(), const_cast<char*>(transport == Transport::https ? "\2h2" : "\3dot"));
    return shake_hands(runtime, std::move(session), std::move(carrier), std::move(unread), deadline);
  }

 private:
  Context context_;
};

/// The session's data is where its ticket goes.
int keep_ticket(SSL* session, SSL_SESSION* fresh) noexcept {
  constexpr int max_size = 32 << 10;
  const int size = i2d_SSL_SESSION(fresh, nullptr);
  if (size <= 0 || size > max_size) return 0;
  try {
    Bytes& ticket = static_cast<Bytes*>(SSL_get_app_data(session))->assign(static_cast<size_t>(size), '\0');
    auto* out = reinterpret_cast<unsigned char*>(ticket.data());
    i2d_SSL_SESSION(fresh, &out);
  } catch (const std::bad_alloc&) {
    // The next handshake is a full one.
  }
  return 0;
}

/// A resumed session shows no certificate, so the one that began it must still be valid.
void offer_ticket(SSL* session, BytesView ticket) {
  const auto* in = reinterpret_cast<const unsigned char*>(ticket.data());
  const std::unique_ptr<SSL_SESSION, decltype(&SSL_SESSION_free)> earlier(
      d2i_SSL_SESSION(nullptr, &in, static_cast<long>(ticket.size())), SSL_SESSION_free);
  const X509* certificate = earlier ? SSL_SESSION_get0_peer(earlier.get()) : nullptr;
  if (certificate != nullptr && X509_cmp_current_time(X509_get0_notAfter(certificate)) > 0) {
    SSL_set_session(session, earlier.get());
  }
}

class OpensslClient final : public Client {
 public:
  explicit OpensslClient(Context context, bool checks_dates = true)
      : context_(std::move(context)), checks_dates_(checks_dates) {}

  std::shared_ptr<const Client> without_dates() const override {
    SSL_CTX_up_ref(context_.get());
    return std::make_shared<OpensslClient>(Context(context_.get(), SSL_CTX_free), false);
  }

  Handshake connect(Runtime& runtime, std::unique_ptr<Stream> carrier, const std::string& name, Bytes& ticket,
                    Transport transport, Instant deadline) const override {
    Session session = make_session(context_);
    SSL_set_connect_state(session.get());
    SSL_set_app_data(session.get(), &ticket);
    if (!checks_dates_) X509_VERIFY_PARAM_set_flags(SSL_get0_param(session.get()), X509_V_FLAG_NO_CHECK_TIME);
    if (!ticket.empty()) offer_ticket(session.get(), ticket);
    // The common name does not count (RFC 8310 section 8.1).
    SSL_set_hostflags(session.get(),
                      X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS | X509_CHECK_FLAG_NEVER_CHECK_SUBJECT);
    if (SSL_set1_host(session.get(), name.c_str()) != 1) throw std::bad_alloc();
    constexpr std::array<unsigned char, 3> http2{2, 'h', '2'};
    if (transport == Transport::https &&
        SSL_set_alpn_protos(session.get(), http2.data(), http2.size()) != 0) {
      throw std::bad_alloc();
    }
    if (!IpAddress::parse(name)) SSL_set_tlsext_host_name(session.get(), name.c_str());
    return shake_hands(runtime, std::move(session), std::move(carrier), {}, deadline);
  }

 private:
  Context context_;
  bool checks_dates_;
};

}  // namespace

Result<std::shared_ptr<const Server>, Diagnostic> Server::load(const Path& chain, const Path& key) {
  Context context = make_context(TLS_server_method());
  ERR_clear_error();
  // The key comes first, so that one of another certificate is told from one that cannot be read.
  if (SSL_CTX_use_PrivateKey_file(context.get(), key.c_str(), SSL_FILETYPE_PEM) != 1) {
    return complaint_about(key, "a private key in PEM form, without a passphrase");
  }
  if (SSL_CTX_use_certificate_chain_file(context.get(), chain.c_str()) != 1) {
    return complaint_about(chain, "a usable certificate in PEM form");
  }
  if (SSL_CTX_check_private_key(context.get()) != 1) {
    return Diagnostic{key, 0, Severity::error, "not the key of the first certificate in " + chain.string()};
  }
  // HTTP/2 forbids the other suites of TLS 1.2 (RFC 9113 section 9.2.2).
  SSL_CTX_set_cipher_list(context.get(), "ECDHE+AESGCM:ECDHE+CHACHA20");
  SSL_CTX_set_alpn_select_cb(context.get(), choose_protocol, nullptr);
  return std::shared_ptr<const Server>(std::make_shared<OpensslServer>(std::move(context)));
}

Result<std::shared_ptr<const Client>, Diagnostic> Client::load(const Path& authorities) {
  Context context = make_context(TLS_client_method());
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  SSL_CTX_set_session_cache_mode(context.get(), SSL_SESS_CACHE_CLIENT | SSL_SESS_CACHE_NO_INTERNAL);
  SSL_CTX_sess_set_new_cb(context.get(), keep_ticket);
  ERR_clear_error();
  if (authorities.empty()) {
    SSL_CTX_set_default_verify_paths(context.get());
  } else if (SSL_CTX_load_verify_file(context.get(), authorities.c_str()) == 1) {
    // What the user names is trusted, be it an intermediate or the server's own certificate.
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context.get()), X509_V_FLAG_PARTIAL_CHAIN);
  } else {
    return complaint_about(authorities, "certificates in PEM form");
  }
  return std::shared_ptr<const Client>(std::make_shared<OpensslClient>(std::move(context)));
}

}  // namespace rootwalk::tls
