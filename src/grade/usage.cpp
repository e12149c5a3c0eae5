#include "grade/usage.h"

#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::grade {
namespace {

/// The fields are those of proc(5), counted from the state. The name before it may hold anything.
void add_process(std::string_view stat, Usage& usage) {
  const std::vector<std::string_view> fields = split_words(stat.substr(stat.rfind(')') + 1));
  if (fields.size() < 22) return;
  const auto number = [&](size_t index) { return parse_number<size_t>(fields[index]).value_or(0); };
  usage.is_running |= fields[0] == "R" || fields[0] == "D";
  usage.ticks += number(11) + number(12) + number(13) + number(14);
  usage.threads += number(17);
  usage.memory += number(21) * static_cast<size_t>(::getpagesize());
}

uint32_t from_hex(std::string_view digits) {
  uint32_t value = 0;
  std::from_chars(digits.begin(), digits.end(), value, 16);
  return value;
}

/// `0100007F:3BF9`, where the address is 32-bit words as they lie in memory.
std::optional<Endpoint> endpoint_in(std::string_view word) {
  const size_t colon = word.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  Bytes bytes(colon / 2, '\0');
  for (size_t at = 0; at + 8 <= colon; at += 8) {
    const uint32_t part = from_hex(word.substr(at, 8));
    std::memcpy(&bytes[at / 2], &part, sizeof part);
  }
  const auto address = IpAddress::from_bytes(bytes);
  if (!address) return std::nullopt;
  return Endpoint{*address, static_cast<uint16_t>(from_hex(word.substr(colon + 1)))};
}

}  // namespace

Usage Usage::now() {
  Usage usage;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", ignored)) {
    if (parse_number<size_t>(entry.path().filename().string()).value_or(1) == 1) continue;
    if (const auto stat = read_file(entry.path() / "stat")) add_process(*stat, usage);
  }
  return usage;
}

std::vector<Endpoint> bound_udp_sockets() {
  std::vector<Endpoint> sockets;
  for (const char* path : {"/proc/net/udp", "/proc/net/udp6"}) {
    const auto table = read_file(path);
    for (const std::string_view row : split(table ? std::string_view(*table) : "", '\n')) {
      const std::vector<std::string_view> words = split_words(row);
      if (const auto endpoint = words.size() > 1 ? endpoint_in(words[1]) : std::nullopt) {
        sockets.push_back(*endpoint);
      }
    }
  }
  return sockets;
}

}  // namespace rootwalk::grade
