#pragma once

#include <filesystem>

#include "base/diagnostics.h"
#include "base/runtime.h"

/// The two ends of TLS 1.2 and 1.3. Neither changes once it is loaded, so all workers share it, and a
/// connection outlives it.
namespace rootwalk::tls {

using Handshake = Task<Result<std::unique_ptr<Stream>, NetError>>;

/// A certificate chain and its key.
class Server : Pinned {
 public:
  /// Both are PEM files, and may be the same one.
  static Result<std::shared_ptr<const Server>, Diagnostic> load(const std::filesystem::path& chain,
                                                                const std::filesystem::path& key);
  virtual ~Server() = default;

  /// `unread` has come over `carrier` already. `transport` is `tls` or `https`, and decides what ALPN agrees
  /// on.
  virtual Handshake accept(Runtime& runtime, std::unique_ptr<Stream> carrier, Bytes unread,
                           Transport transport, Instant deadline) const = 0;
};

/// The authorities that servers' certificates are verified against.
class Client : Pinned {
 public:
  /// An empty path stands for the system's.
  static Result<std::shared_ptr<const Client>, Diagnostic> load(const std::filesystem::path& authorities);
  virtual ~Client() = default;

  /// It fails unless the certificate is valid for `name`, which may also be an address. It resumes the
  /// session in `ticket` if it can, and puts each new one there, so that must outlive the stream.
  virtual Handshake connect(Runtime& runtime, std::unique_ptr<Stream> carrier, const std::string& name,
                            Bytes& ticket, Transport transport, Instant deadline) const = 0;
  /// The same authorities, for a host that does not know the time: a certificate's dates are not checked.
  virtual std::shared_ptr<const Client> without_dates() const = 0;
};

}  // namespace rootwalk::tls
