#include "app/privileges.h"

#include <grp.h>
#include <pwd.h>

#include "app/options.h"
#include "base/descriptor.h"
#include "base/text.h"

namespace rootwalk::app {
namespace {

void require_call(int status) {
  if (status != 0) throw std::runtime_error("cannot become the --user: " + errno_text());
}

}  // namespace

Privileges::Privileges(const std::string& user) {
  if (user.empty()) return;
  passwd entry{};
  passwd* found = nullptr;
  std::string texts(16 << 10, '\0');
  ::getpwnam_r(user.c_str(), &entry, texts.data(), texts.size(), &found);
  if (found == nullptr) throw UsageError("--user: there is no user " + quote(user));
  if (::getuid() == entry.pw_uid && ::geteuid() == entry.pw_uid) return;
  if (::geteuid() != 0) throw UsageError("--user " + user + " needs a start as root, or as that user");
  require_call(::initgroups(entry.pw_name, entry.pw_gid));
  require_call(::setresgid(entry.pw_gid, entry.pw_gid, entry.pw_gid));
  require_call(::setresuid(entry.pw_uid, entry.pw_uid, 0));
  user_ = entry.pw_uid;
}

void Privileges::use_once(const std::function<void()>& action) {
  if (!user_) return action();
  require_call(::seteuid(0));
  action();
  require_call(::setresuid(*user_, *user_, *user_));
  user_.reset();
}

}  // namespace rootwalk::app
