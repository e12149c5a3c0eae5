#include "net/unix_socket.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

namespace rootwalk::net {
namespace {

/// Calls bind or connect. On failure errno is set.
bool with_unix_address(int (*call)(int, const sockaddr*, socklen_t), const Descriptor& socket,
                       std::string_view path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path) {
    errno = ENAMETOOLONG;
    return false;
  }
  path.copy(address.sun_path, path.size());
  if (path.starts_with('@')) address.sun_path[0] = '\0';
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size());
  return call(socket.get(), reinterpret_cast<const sockaddr*>(&address), size) == 0;
}

void remove_dead_socket(const std::filesystem::path& path) {
  struct stat status {};
  if (::lstat(path.c_str(), &status) != 0) return;
  if (!S_ISSOCK(status.st_mode)) throw std::runtime_error("a file that is no socket is there");
  const auto other = connect_unix(path.string(), SOCK_STREAM);
  if (other) throw std::runtime_error("another server listens there");
  if (other.error() == ECONNREFUSED) ::unlink(path.c_str());
}

}  // namespace

UnixListener::UnixListener(std::filesystem::path path)
    : path_(std::move(path)), socket_(::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
  if (path_.string().starts_with('@')) {
    throw std::runtime_error("an abstract socket would be open to every user");
  }
  remove_dead_socket(path_);
  // Linux gives the file the socket's mode, so it is never open to others.
  if (!socket_ || ::fchmod(socket_.get(), S_IRUSR | S_IWUSR) != 0 ||
      !with_unix_address(::bind, socket_, path_.string()) || ::listen(socket_.get(), SOMAXCONN) != 0) {
    throw std::runtime_error(errno_text());
  }
}

UnixListener::~UnixListener() { ::unlink(path_.c_str()); }

Result<Descriptor, int> connect_unix(std::string_view path, int type) {
  Descriptor socket(::socket(AF_UNIX, type | SOCK_CLOEXEC, 0));
  if (!socket || !with_unix_address(::connect, socket, path)) return int{errno};
  return socket;
}

}  // namespace rootwalk::net
