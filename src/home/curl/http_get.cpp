#include "home/http_get.h"

#include <curl/curl.h>
#include <strings.h>

#include <memory>

namespace rootwalk::home {
namespace {

using CurlList = std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>;

CurlList list_of(const std::vector<std::string>& lines) {
  curl_slist* list = nullptr;
  for (const std::string& line : lines) list = curl_slist_append(list, line.c_str());
  return {list, curl_slist_free_all};
}

/// Empty if the URL is malformed.
std::string part_of(const std::string& url, CURLUPart part) {
  const std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> parsed(curl_url(), curl_url_cleanup);
  char* text = nullptr;
  if (curl_url_set(parsed.get(), CURLUPART_URL, url.c_str(), 0) != CURLUE_OK) return "";
  if (curl_url_get(parsed.get(), part, &text, CURLU_DEFAULT_PORT) != CURLUE_OK) return "";
  return std::unique_ptr<char, decltype(&curl_free)>(text, curl_free).get();
}

class Transfer {
 public:
  Transfer(const HttpGet& request, HttpGot& response) : request_(request), response_(response) {}

  /// libcurl connects to a name that only we give it addresses for, and so asks no other resolver.
  void run(const std::string& addresses) {
    const CurlList headers = list_of(request_.headers);
    const CurlList detour = list_of({"::list-server.invalid:"});
    const CurlList known =
        list_of({"list-server.invalid:" + part_of(request_.url, CURLUPART_PORT) + ":" + addresses});
    set(CURLOPT_HTTPHEADER, headers.get());
    set(CURLOPT_CONNECT_TO, detour.get());
    set(CURLOPT_RESOLVE, known.get());
    set_terms();
    set_callbacks();
    const CURLcode code = curl_easy_perform(easy_.get());
    response_.status = status();
    response_.is_framed = is_framed();
    char* location = nullptr;
    curl_easy_getinfo(easy_.get(), CURLINFO_REDIRECT_URL, &location);
    if (location != nullptr) response_.location = location;
    if (code == CURLE_OK || (code == CURLE_WRITE_ERROR && response_.status >= 400)) return;
    // The longer message of a failed connection would name the made-up host.
    response_.error = code == CURLE_COULDNT_CONNECT || detail_[0] == 0 ? curl_easy_strerror(code) : detail_;
  }

 private:
  template <class Value>
  void set(CURLoption option, Value value) {
    curl_easy_setopt(easy_.get(), option, value);
  }

  long status() const {
    long code = 0;
    curl_easy_getinfo(easy_.get(), CURLINFO_RESPONSE_CODE, &code);
    return code;
  }

  bool is_framed() const {
    curl_off_t length = -1;
    long version = 0;
    curl_easy_getinfo(easy_.get(), CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &length);
    curl_easy_getinfo(easy_.get(), CURLINFO_HTTP_VERSION, &version);
    return length >= 0 || version >= CURL_HTTP_VERSION_2 || !transfer_encoding_.empty();
  }

  void set_terms() {
    set(CURLOPT_URL, request_.url.c_str());
    set(CURLOPT_PROXY, "");  // One from the environment could reach what --only-upstream forbids.
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_ERRORBUFFER, detail_);
    set(CURLOPT_TIMEOUT_MS, static_cast<long>(request_.time_limit.count()));
    set(CURLOPT_CONNECTTIMEOUT, 15L);
    set(CURLOPT_LOW_SPEED_LIMIT, 100L);
    set(CURLOPT_LOW_SPEED_TIME, 20L);
    if (request_.authorities.empty()) return;
    set(CURLOPT_CAINFO, request_.authorities.c_str());
    set(CURLOPT_CAPATH, static_cast<char*>(nullptr));
  }

  void set_callbacks() {
    for (const CURLoption data :
         {CURLOPT_WRITEDATA, CURLOPT_HEADERDATA, CURLOPT_OPENSOCKETDATA, CURLOPT_XFERINFODATA}) {
      set(data, this);
    }
    set(CURLOPT_WRITEFUNCTION, &on_body);
    set(CURLOPT_HEADERFUNCTION, &on_header);
    set(CURLOPT_OPENSOCKETFUNCTION, &open_socket);
    set(CURLOPT_XFERINFOFUNCTION, &on_progress);
    set(CURLOPT_NOPROGRESS, 0L);
  }

  /// For headers and error pages. Zero ends the request.
  size_t pass_over(size_t size) {
    constexpr size_t max_size = 256 << 10;
    return (passed_over_ += size) <= max_size ? size : 0;
  }

  static size_t on_body(const char* bytes, size_t /*one*/, size_t size, void* data) noexcept {
    auto& self = *static_cast<Transfer*>(data);
    if (self.status() != 200) return self.pass_over(size);
    return self.request_.on_body({bytes, size}) ? size : 0;
  }

  static size_t on_header(const char* bytes, size_t /*one*/, size_t size, void* data) noexcept {
    auto& self = *static_cast<Transfer*>(data);
    const auto take = [&](std::string_view name, std::string& value) {
      if (size < name.size() || ::strncasecmp(bytes, name.data(), name.size()) != 0) return;
      value.assign(bytes + name.size(), size - name.size());
    };
    take("transfer-encoding:", self.transfer_encoding_);
    take("etag:", self.response_.etag);
    take("last-modified:", self.response_.last_modified);
    return self.pass_over(size);
  }

  static curl_socket_t open_socket(void* data, curlsocktype /*purpose*/, curl_sockaddr* peer) noexcept {
    if (!static_cast<Transfer*>(data)->request_.may_connect(&peer->addr, peer->addrlen)) {
      return CURL_SOCKET_BAD;
    }
    return ::socket(peer->family, peer->socktype | SOCK_CLOEXEC, peer->protocol);
  }

  static int on_progress(void* data, curl_off_t, curl_off_t, curl_off_t, curl_off_t) noexcept {
    return static_cast<Transfer*>(data)->request_.is_stopping() ? 1 : 0;
  }

  const HttpGet& request_;
  HttpGot& response_;
  char detail_[CURL_ERROR_SIZE] = "";
  std::string transfer_encoding_;
  size_t passed_over_ = 0;
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> easy_{curl_easy_init(), curl_easy_cleanup};
};

}  // namespace

void rootwalk_http_get(const HttpGet& request, HttpGot& response) {
  const std::string scheme = part_of(request.url, CURLUPART_SCHEME);
  if (scheme != "http" && scheme != "https") {
    response.error = "it is no http:// or https:// URL";
    return;
  }
  std::string addresses;
  for (const std::string& address : request.look_up(part_of(request.url, CURLUPART_HOST))) {
    addresses += addresses.empty() ? "" : ",";
    addresses += address.find(':') != std::string::npos ? "[" + address + "]" : address;
  }
  if (addresses.empty()) response.error = "its host has no address";
  if (!addresses.empty()) Transfer(request, response).run(addresses);
}

}  // namespace rootwalk::home
