#include "listen/doh.h"

#include <sodium.h>

#include "base/text.h"
#include "dns/in_place.h"

namespace rootwalk::listen {
namespace {

constexpr std::string_view dns_media_type = "application/dns-message";

Http2Response complaint(int status, std::string_view text) {
  return {status, {{"content-type", "text/plain"}}, std::string(text) + "\n"};
}

/// Some clients pad it, though they should not.
std::optional<Bytes> from_base64url(std::string_view text) {
  text = text.substr(0, std::min(text.find('='), text.find("%3D")));
  Bytes bytes(text.size(), '\0');
  size_t size = 0;
  if (sodium_base642bin(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(), text.data(),
                        text.size(), nullptr, &size, nullptr,
                        sodium_base64_VARIANT_URLSAFE_NO_PADDING) != 0) {
    return std::nullopt;
  }
  bytes.resize(size);
  return bytes;
}

Result<Bytes, Http2Response> message_in_query(std::string_view query) {
  for (const std::string_view parameter : split(query, '&')) {
    if (!parameter.starts_with("dns=")) continue;
    if (auto message = from_base64url(parameter.substr(4))) return std::move(*message);
    return complaint(400, "The dns parameter is not base64url.");
  }
  return complaint(400, "The dns parameter is missing.");
}

Result<Bytes, Http2Response> message_in(const Http2Request& request) {
  const std::string_view target = request.path;
  const size_t mark = std::min(target.find('?'), target.size());
  if (target.size() > dns::max_message_size) return complaint(414, "The address is too long.");
  if (target.substr(0, mark) != "/dns-query") return complaint(404, "DNS is served at /dns-query.");
  if (request.method == "GET") return message_in_query(target.substr(std::min(mark + 1, target.size())));
  if (request.method != "POST") return Http2Response{405, {{"allow", "GET, POST"}}};
  const std::string_view type = request.content_type;
  if (!equals_ignoring_case(trim(type.substr(0, type.find(';'))), dns_media_type)) {
    return complaint(415, "The content type must be application/dns-message.");
  }
  if (request.body.size() > dns::max_message_size) {
    return complaint(413, "That is larger than any DNS message.");
  }
  return request.body;
}

}  // namespace

Result<Bytes, Http2Response> read_doh_request(const Http2Request& request) {
  Result<Bytes, Http2Response> message = message_in(request);
  if (message && (message->size() < dns::header_size || dns::Header::read(*message).is_response)) {
    message = complaint(400, "That is not a DNS request.");
  }
  if (message || request.method != "HEAD") return message;
  return Http2Response{message.error().status, message.error().headers};
}

Http2Response doh_response(BytesView reply) {
  return {200,
          {{"content-type", std::string(dns_media_type)},
           {"cache-control", "max-age=" + std::to_string(dns::least_ttl(reply))}},
          Bytes(reply)};
}

}  // namespace rootwalk::listen
