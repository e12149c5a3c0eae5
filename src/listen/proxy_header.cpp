#include "listen/proxy_header.h"

namespace rootwalk::listen {
namespace {

using namespace std::string_view_literals;

constexpr BytesView proxy_signature = "\r\n\r\n\0\r\nQUIT\n"sv;
constexpr uint8_t local_command = 0x20;
constexpr uint8_t proxy_command = 0x21;
constexpr size_t max_proxy_header = 2048;

}  // namespace

Result<size_t> ProxyHeader::size_of(BytesView bytes) {
  if (bytes.size() < fixed_size || !bytes.starts_with(proxy_signature)) return Error{"no PROXY v2 header"};
  const size_t size = fixed_size + get_u16(bytes, 14);
  if (size > max_proxy_header) return Error{"a PROXY header over 2048 bytes"};
  return size;
}

Result<ProxyHeader> ProxyHeader::read(BytesView bytes) {
  const auto size = size_of(bytes);
  if (!size) return size.error();
  if (bytes.size() < *size) return Error{"a PROXY header that is cut short"};
  const uint8_t command = get_u8(bytes, 12);
  if (command == local_command) return ProxyHeader{*size};
  if (command != proxy_command) return Error{"a PROXY header with an unknown version or command"};

  const int family = get_u8(bytes, 13) >> 4;
  const size_t width = family == 1 ? 4 : 16;
  const BytesView addresses = bytes.substr(fixed_size, *size - fixed_size);
  if ((family != 1 && family != 2) || addresses.size() < 2 * width + 4) {
    return Error{"a PROXY header without an IP client"};
  }
  return ProxyHeader{*size, Endpoint{IpAddress::from_bytes(addresses.substr(0, width)).value(),
                                     get_u16(addresses, 2 * width)}};
}

}  // namespace rootwalk::listen
