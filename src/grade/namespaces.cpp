#include "grade/namespaces.h"

#include <fcntl.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <cstring>

#include "grade/system.h"
#include "net/socket.h"

namespace rootwalk::grade {
namespace {

void unshare_all(const Descriptor& proc) {
  constexpr int kinds = CLONE_NEWNS | CLONE_NEWNET | CLONE_NEWPID | CLONE_NEWIPC | CLONE_NEWUTS;
  const Owner outside = Owner::of_this_process();
  if (outside.user == 0 && ::unshare(kinds) == 0) return;
  require(::unshare(kinds | CLONE_NEWUSER) == 0, "make a user namespace");
  map_user(proc, outside, 0);
}

void bring_loopback_up() {
  const Descriptor socket(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  ifreq request{.ifr_ifrn = {"lo"}};
  request.ifr_flags = IFF_UP;
  require(::ioctl(socket.get(), SIOCSIFFLAGS, &request) == 0, "bring loopback up");

  // getaddrinfo with AI_ADDRCONFIG finds nothing on a host whose only address is 127.0.0.1.
  ifreq alias{.ifr_ifrn = {"lo:1"}};
  const auto address = net::SocketAddress::of({IpAddress::parse("127.0.1.1").value()});
  std::memcpy(&alias.ifr_addr, address.get(), sizeof alias.ifr_addr);
  require(::ioctl(socket.get(), SIOCSIFADDR, &alias) == 0, "add an address to loopback");
}

/// ip route add local 0.0.0.0/0 dev lo
void make_every_address_local() {
  struct Request {
    nlmsghdr header{sizeof(Request), RTM_NEWROUTE, NLM_F_REQUEST | NLM_F_CREATE | NLM_F_ACK};
    rtmsg route{.rtm_family = AF_INET,
                .rtm_table = RT_TABLE_LOCAL,
                .rtm_protocol = RTPROT_BOOT,
                .rtm_scope = RT_SCOPE_HOST,
                .rtm_type = RTN_LOCAL};
    rtattr attribute{RTA_LENGTH(sizeof(uint32_t)), RTA_OIF};
    uint32_t interface = ::if_nametoindex("lo");
  };
  struct Acknowledgement {
    nlmsghdr header;
    nlmsgerr result;
  };
  const Request request;
  Acknowledgement reply{};
  const Descriptor socket(::socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE));
  require(::send(socket.get(), &request, sizeof request, 0) > 0 &&
              ::recv(socket.get(), &reply, sizeof reply, 0) > 0,
          "add a route");
  errno = -reply.result.error;
  require(reply.result.error == 0, "add a route");
}

}  // namespace

Descriptor open_proc() { return Descriptor(::open("/proc", O_PATH | O_CLOEXEC)); }

bool write_file(const Descriptor& folder, const char* path, std::string_view text) {
  const Descriptor file(::openat(folder.get(), path, O_WRONLY | O_CLOEXEC));
  return file && file.write_all(text);
}

void map_user(const Descriptor& proc, Owner outside, unsigned id) {
  require(write_file(proc, "self/setgroups", "deny") &&
              write_file(proc, "self/uid_map", fmt::format("{} {} 1", id, outside.user)) &&
              write_file(proc, "self/gid_map", fmt::format("{} {} 1", id, outside.group)),
          "map a user");
}

void enter_namespaces() {
  const Descriptor proc = open_proc();
  // Should the machine run out of memory, a submission is the first to go.
  write_file(proc, "self/oom_score_adj", "1000");
  unshare_all(proc);
  bring_loopback_up();
  make_every_address_local();
  // Some programs listen on the address of the host's name.
  constexpr std::string_view host = "localhost";
  require(::sethostname(host.data(), host.size()) == 0, "set the host's name");
}

}  // namespace rootwalk::grade
