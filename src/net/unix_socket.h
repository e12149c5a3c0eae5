#pragma once

#include <filesystem>

#include "base/descriptor.h"
#include "base/pinned.h"
#include "base/result.h"

namespace rootwalk::net {

/// A listening socket in the file system, for its owner alone. The file is there for as long as this lives.
class UnixListener : Pinned {
 public:
  /// Replaces a socket that nobody listens on, and nothing else. Throws with the cause.
  explicit UnixListener(std::filesystem::path path);
  ~UnixListener();

  Descriptor take_socket() { return std::move(socket_); }

 private:
  std::filesystem::path path_;
  Descriptor socket_;
};

/// A blocking socket of this type. A path that starts with `@` is an abstract name. The error is an errno.
Result<Descriptor, int> connect_unix(std::string_view path, int type);

}  // namespace rootwalk::net
