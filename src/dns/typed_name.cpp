#include "dns/typed_name.h"

#include <fmt/format.h>
#include <idn2.h>

#include <algorithm>
#include <memory>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::dns {
namespace {

constexpr std::string_view scheme_end = "://";

bool is_plain_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](uint8_t byte) { return byte < 0x80; });
}

bool is_url_scheme(std::string_view text) {
  const auto fits = [](char c) { return is_letter(c) || is_digit(c) || c == '+' || c == '-' || c == '.'; };
  return !text.empty() && is_letter(text.front()) && std::ranges::all_of(text, fits);
}

/// Whether it has a blank, a control character, or one that would end or escape a URL's host.
bool has_foreign_character(std::string_view host) {
  return host.find_first_of("#%/:<>?@[\\]^|") != std::string_view::npos ||
         std::ranges::any_of(host, [](uint8_t byte) { return byte <= ' ' || byte == 0x7f; });
}

/// The part between the user and the path.
std::string_view host_and_port_of(std::string_view url) {
  const std::string_view rest = url.substr(url.find(scheme_end) + scheme_end.size());
  // Browsers take a backslash for a slash.
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?#\\"));
  return authority.substr(authority.rfind('@') + 1);
}

Result<std::string> address_in_brackets(std::string_view host) {
  const std::string_view address = host.substr(1, host.find_first_of("%]") - 1);  // Without its interface.
  if (host.ends_with(']') && address.find(':') != std::string_view::npos && IpAddress::parse(address)) {
    return std::string(address);
  }
  return Error{"the URL's host is not an IPv6 address between [ and ]"};
}

Result<std::string> host_of(std::string_view url) {
  if (!is_url_scheme(url.substr(0, url.find(scheme_end)))) {
    return Error{"the URL does not start with a scheme, such as https://"};
  }
  const std::string_view place = host_and_port_of(url);
  const size_t colon = std::min(place.find(':', place.starts_with('[') ? place.find(']') : 0), place.size());
  if (colon + 1 < place.size() && !parse_number<uint16_t>(place.substr(colon + 1))) {
    return Error{"the URL's port is not a number from 0 to 65535"};
  }
  if (place.starts_with('[')) return address_in_brackets(place.substr(0, colon));
  std::string host = percent_decoded(place.substr(0, colon));
  if (host.empty()) return Error{"the URL has no host"};
  if (has_foreign_character(host)) return Error{"the URL's host " + quote(host) + " is not a name"};
  return host;
}

/// IDNA2008, after the mappings that browsers make (UTS 46).
Result<std::string> to_ascii_name(const std::string& name) {
  const auto bad = [&](std::string_view cause) {
    return Error{fmt::format("{} is not a valid international name: {}", quote(name), cause)};
  };
  constexpr std::string_view foreign = "it has a blank, an escape or a sign that no host name has";
  if (has_foreign_character(name)) return bad(foreign);
  char* converted = nullptr;
  const int status = idn2_to_ascii_8z(name.c_str(), &converted, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL);
  const std::unique_ptr<char, decltype(&idn2_free)> owner(converted, idn2_free);
  if (status == IDN2_ENCODING_ERROR) return bad("it is not UTF-8");
  if (status != IDN2_OK) return bad(idn2_strerror(status));
  if (has_foreign_character(converted)) return bad(foreign);  // A no-break space is mapped to a blank.
  return std::string(converted);
}

std::string note_on(bool is_url, const std::string& host, const std::string& ascii) {
  if (host == ascii) return is_url ? fmt::format("The host of that URL is {}.", host) : "";
  if (!is_url) return fmt::format("The DNS spells {} as {} (IDNA).", printable(host), ascii);
  return fmt::format("The host of that URL is {}, which the DNS spells {} (IDNA).", printable(host), ascii);
}

}  // namespace

Result<TypedName> read_typed_name(std::string_view text) {
  const bool is_url = text.find(scheme_end) != std::string_view::npos;
  const Result<std::string> host = is_url ? host_of(trim(text)) : std::string(text);
  if (!host) return host.error();
  const Result<std::string> ascii = is_plain_ascii(*host) ? host : to_ascii_name(*host);
  if (!ascii) return ascii.error();
  const Result<Name> name = parse_name_or_address(*ascii);
  if (!name) return name.error();
  return TypedName{.name = *name,
                   .address = IpAddress::parse(*ascii),
                   .default_type = default_type_for(*ascii),
                   .note = note_on(is_url, *host, *ascii)};
}

}  // namespace rootwalk::dns
