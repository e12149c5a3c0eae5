#include "grade/private_root.h"

#include <fcntl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <map>

#include "base/process.h"
#include "base/text.h"
#include "grade/system.h"

namespace rootwalk::grade {
namespace {

namespace fs = std::filesystem;

constexpr const char* room = "size=2g,nr_inodes=200k,mode=755";
constexpr std::string_view room_in_words = "2 GiB or 200,000 files";
constexpr std::array system_folders{"/usr",   "/bin", "/sbin", "/lib", "/lib32",
                                    "/lib64", "/etc", "/opt",  "/nix", "/var/lib/dpkg"};

fs::path home() { return environment("HOME").starts_with('/') ? environment("HOME") : "/home/student"; }

/// Where a path of the old file system is, while both are there.
fs::path outside(const fs::path& path) { return "/.outside" / path.relative_path(); }

bool is_within(const fs::path& path, const fs::path& folder) {
  return (path.string() + "/").starts_with((folder / "").string());
}

/// A folder on PATH needs what is installed beside it, as pyenv's and nvm's do, but not a whole home.
fs::path toolchain_of(const fs::path& entry) {
  const fs::path parent = entry.parent_path();
  const bool has_own_prefix = (entry.filename() == "bin" || entry.filename() == "shims") &&
                              parent.filename() != ".local" && parent.parent_path() != "/" &&
                              parent.parent_path() != "/home" && !is_within(home(), parent);
  return has_own_prefix ? parent : entry;
}

/// From the path to what it really is. An outer folder sorts before those in it.
std::map<fs::path, fs::path> folders_to_share() {
  std::vector<fs::path> wanted(system_folders.begin(), system_folders.end());
  const std::string search_path = environment("PATH");
  for (const std::string_view entry : split(search_path, ':')) {
    wanted.push_back(toolchain_of((fs::path(entry) / "").lexically_normal().parent_path()));
  }
  wanted.insert(wanted.end(), {environment("JAVA_HOME"), home() / ".rustup"});
  std::map<fs::path, fs::path> folders;
  for (const fs::path& path : wanted) {
    std::error_code ignored;
    if (!path.is_absolute() || path == "/tmp" || is_within(home(), path) ||
        !fs::is_directory(path, ignored)) {
      continue;
    }
    folders.emplace(path, fs::canonical(path));
  }
  return folders;
}

void bind_mount(const fs::path& source, const fs::path& target) {
  require(::mount(source.c_str(), target.c_str(), nullptr, MS_BIND | MS_REC, nullptr) == 0,
          "mount " + target.string());
}

/// With all mounts below it. Before glibc 2.36 the call has no declaration.
void bind_read_only(const fs::path& source, const fs::path& target) {
  constexpr uint64_t read_only_and_no_setuid = 0x3;
  constexpr int recursive = 0x8000;
  bind_mount(source, target);
  const std::array<uint64_t, 4> attributes{read_only_and_no_setuid};
  require(::syscall(SYS_mount_setattr, AT_FDCWD, target.c_str(), recursive, attributes.data(),
                    sizeof attributes) == 0,
          "make a mount read-only, which needs Linux 5.12");
}

void share(const std::map<fs::path, fs::path>& folders) {
  fs::path last;
  for (const auto& [path, real] : folders) {
    if (!last.empty() && is_within(path, last)) continue;
    last = path;
    fs::create_directories(path.parent_path());
    if (path != real && is_within(real, "/usr")) {
      fs::create_symlink(real, path);
    } else {
      fs::create_directory(path);
      bind_read_only(outside(real), path);
    }
  }
}

void create_file(const fs::path& path, std::string_view text) {
  const Descriptor file(::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0644));
  require(file && file.write_all(text), "create " + path.string());
}

void make_open_folder(const fs::path& path) {
  std::error_code read_only;
  fs::create_directories(path, read_only);
  fs::permissions(path, fs::perms::all | fs::perms::sticky_bit, read_only);
}

void make_devices() {
  make_open_folder("/dev/shm");
  for (const fs::path device : {"/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom"}) {
    create_file(device, "");
    bind_read_only(outside(device), device);
  }
  fs::create_symlink("/proc/self/fd", "/dev/fd");
  for (const auto& [name, number] : {std::pair{"stdin", "0"}, {"stdout", "1"}, {"stderr", "2"}}) {
    fs::create_symlink(fs::path("fd") / number, fs::path("/dev") / name);
  }
}

/// If there is no such file, or a link to one in /run, the defaults are the same.
void replace_setting(const std::string& name, std::string_view text) {
  if (std::error_code ignored; !fs::is_regular_file("/etc/" + name, ignored)) return;
  create_file("/." + name, text);
  bind_mount("/." + name, "/etc/" + name);
}

bool is_old_trace(const fs::path& name) {
  return name.extension() == ".txt" && parse_number<uint16_t>(name.stem().string());
}

void give_to_student(const fs::path& path) {
  // It fails in a user namespace, where the only user owns it already.
  [[maybe_unused]] const int result = ::lchown(path.c_str(), nobody, nobody);
}

/// Links stay links, and files keep their times, so that a finished build is not made again.
void copy_folder(const fs::path& from, const fs::path& to, bool is_top) {
  fs::create_directory(to);
  give_to_student(to);
  for (const fs::directory_entry& entry : fs::directory_iterator(from)) {
    const fs::path copy = to / entry.path().filename();
    if (is_top && is_old_trace(copy.filename())) continue;
    if (entry.is_symlink()) {
      fs::copy_symlink(entry, copy);
    } else if (entry.is_directory()) {
      copy_folder(entry, copy, false);
    } else if (entry.is_regular_file()) {
      fs::copy_file(entry, copy);
      fs::last_write_time(copy, entry.last_write_time());
      // An archive may have lost the right to execute.
      fs::permissions(copy, fs::perms::owner_all);
    }
    give_to_student(copy);
  }
}

Result<Done> copy_submission(const fs::path& folder) {
  try {
    copy_folder(outside(folder), "/.copy", true);
  } catch (const fs::filesystem_error& error) {
    if (error.code() == std::errc::no_space_on_device) {
      return Error{fmt::format("The folder holds over {}.", room_in_words)};
    }
    const fs::path file = error.path1().lexically_relative(outside(folder));
    return Error{fmt::format("The folder cannot be copied: {}: {}.", file.string(), error.code().message())};
  }
  fs::create_directories(folder);
  bind_mount("/.copy", folder);
  return Done{};
}

}  // namespace

Result<Done> enter_private_root(const fs::path& folder) {
  const std::map<fs::path, fs::path> shared = folders_to_share();
  ::umask(022);
  require(::mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0, "make mounts private");
  // Any folder will do to mount it on: the pivot takes it off again.
  require(::mount("tmpfs", "/tmp", "tmpfs", MS_NOSUID | MS_NODEV, room) == 0, "mount a tmpfs");
  const fs::path old_root = "/tmp" / outside("/").relative_path();
  fs::create_directory(old_root);
  require(::syscall(SYS_pivot_root, "/tmp", old_root.c_str()) == 0 && ::chdir("/") == 0, "change the root");

  fs::create_directory("/proc");
  require(::mount("proc", "/proc", "proc", MS_RDONLY | MS_NOSUID | MS_NODEV | MS_NOEXEC, nullptr) == 0,
          "mount /proc");
  make_devices();
  for (const fs::path& path : {fs::path("/tmp"), fs::path("/var/tmp"), home()}) {
    if (path != "/") make_open_folder(path);
  }
  share(shared);
  replace_setting("resolv.conf", "nameserver 127.0.0.1\n");
  replace_setting("hosts", "127.0.0.1 localhost\n");
  Result<Done> copied = copy_submission(folder);
  require(::umount2(outside("/").c_str(), MNT_DETACH) == 0, "leave the old root");
  return copied;
}

std::vector<std::string> private_environment() {
  std::vector<std::string> variables{"LANG=C.UTF-8", "TERM=dumb", "HOME=" + home().string()};
  for (const char* name : {"PATH", "JAVA_HOME"}) {
    const std::string value = environment(name);
    if (!value.empty()) variables.push_back(name + ("=" + value));
  }
  return variables;
}

}  // namespace rootwalk::grade
