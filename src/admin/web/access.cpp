#include "admin/web/access.h"

#include <algorithm>

#include "base/keyed_hash.h"
#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::admin {
namespace {

/// Without its port, brackets and final dot. Empty if it is not of that form.
std::string_view host_in(std::string_view authority) {
  const size_t colon = authority.rfind(':');
  if (colon != std::string_view::npos && parse_number<uint16_t>(authority.substr(colon + 1))) {
    authority = authority.substr(0, colon);
  }
  if (authority.starts_with('[') && authority.ends_with(']')) {
    return authority.substr(1, authority.size() - 2);
  }
  if (authority.ends_with('.')) authority.remove_suffix(1);
  return authority.find(':') == std::string_view::npos ? authority : "";
}

/// Any site can point a name of its own at this address (DNS rebinding), so only names that we know count.
bool is_our_host(const WebAccess& access, std::string_view host) {
  if (const auto address = IpAddress::parse(host)) return address->is_local() || !access.token.empty();
  const auto is_it = [host](std::string_view name) { return equals_ignoring_case(name, host); };
  return is_it("localhost") || std::ranges::any_of(access.hosts, is_it);
}

/// Another site may link to the page, but not fetch from it or post to it.
bool is_from_another_site(const HttpRequest& request, const std::string& authority) {
  if (const auto origin = request.header("origin")) {
    return !equals_ignoring_case(*origin, "http://" + authority) &&
           !equals_ignoring_case(*origin, "https://" + authority);
  }
  const std::string site = request.header("sec-fetch-site").value_or("none");
  return site != "none" && site != "same-origin" && request.path != "/";
}

/// A script sends it as a bearer token, and a browser as the password of any user.
std::string token_in(const std::string& authorization) {
  const std::vector<std::string_view> words = split_words(authorization);
  if (words.size() != 2) return "";
  if (equals_ignoring_case(words[0], "bearer")) return std::string(words[1]);
  const Bytes pair = equals_ignoring_case(words[0], "basic") ? dns::parse_base64(words[1]).value_or("") : "";
  const size_t colon = pair.find(':');
  return colon != Bytes::npos ? pair.substr(colon + 1) : "";
}

/// The time that it takes says nothing of where they differ.
bool is_same_secret(std::string_view left, std::string_view right) {
  const KeyedHash hash;
  return hash(left) == hash(right) && left == right;
}

}  // namespace

std::optional<HttpResponse> WebAccess::objection_to(const HttpRequest& request) const {
  const std::string authority = request.header("host").value_or("");
  if (!is_our_host(*this, host_in(authority))) {
    return {{403, "The page is not served under the host " + quote(authority) + ". See --web-host.\n"}};
  }
  if (is_from_another_site(request, authority)) return {{403, "Requests from other sites are not served.\n"}};
  if (token.empty() || is_same_secret(token, token_in(request.header("authorization").value_or("")))) {
    return std::nullopt;
  }
  return {{.status = 401,
           .body = "Give the token of --web-token-file as the password, with any user name.\n",
           .headers = "WWW-Authenticate: Basic realm=\"rootwalk: the password is the token\"\r\n"}};
}

std::optional<HttpResponse> WebAccess::objection_to_change(const HttpRequest& request) const {
  if (token.empty()) return {{403, "The page is read-only without --web-token-file.\n"}};
  // A browser adds a password that it knows to any site's request, and an old one does not say whose it is.
  const bool is_bearer = to_lower(request.header("authorization").value_or("")).starts_with("bearer");
  if (is_bearer || request.header("origin")) return std::nullopt;
  return {{403, "A change needs an Origin header, or the token as a bearer token.\n"}};
}

}  // namespace rootwalk::admin
