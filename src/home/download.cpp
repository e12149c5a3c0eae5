#include "home/download.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "base/process.h"
#include "dns/typed_name.h"
#include "home/gunzip.h"
#include "home/http_get.h"
#include "standard/from_root.h"

namespace rootwalk::home {
namespace {

using HttpGetter = decltype(&rootwalk_http_get);

/// It stays loaded.
Result<HttpGetter> load_curl() {
  const std::optional<std::filesystem::path> path = find_companion("rootwalk-curl.so");
  if (!path) return Error{"rootwalk-curl.so is not beside the program"};
  void* module = ::dlopen(path->c_str(), RTLD_NOW);
  void* entry = module != nullptr ? ::dlsym(module, "rootwalk_http_get") : nullptr;
  if (entry == nullptr) return Error{::dlerror()};  // NOLINT(concurrency-mt-unsafe): glibc's is safe.
  return reinterpret_cast<HttpGetter>(entry);
}

/// It goes back into a header, and into a file of lines.
std::string validator_of(std::string_view value) {
  constexpr size_t max_size = 200;
  value = trim(value);
  return value.size() <= max_size && printable(value) == value ? std::string(value) : "";
}

bool is_https(std::string_view url) { return to_lower(url).starts_with("https:"); }

/// One download, through its redirects.
class Download {
 public:
  Download(const standard::SharedResolverState& resolver, const net::OutboundRules& outbound_rules,
           const DownloadRequest& request)
      : resolver_(resolver), outbound_rules_(outbound_rules), request_(request) {}

  Downloaded run(HttpGetter get) {
    std::string url = request_.url;
    for (size_t redirects = 0; redirects <= max_redirects; ++redirects) {
      HttpGot got;
      get(request_for(url), got);
      if (!got.error.empty() && !fault_.empty()) return Error{fault_};
      if (!got.error.empty()) {
        return Error{(body_.is_compressed() ? "its gzip data is damaged or cut short: " : "") + got.error};
      }
      if (got.status == 200) return conclude(got);
      const Validators& held = request_.held;
      if (got.status == 304 && !(held.etag + held.last_modified).empty()) return {std::nullopt};
      if (got.location.empty()) return Error{fmt::format("the server replied HTTP {}", got.status)};
      if (is_https(url) && !is_https(got.location)) return Error{"it redirects away from HTTPS"};
      url = got.location;
      keeps_to_public_ |= is_at_public_;
      has_connected_ = false;
    }
    return Error{fmt::format("it redirects more than {} times", max_redirects)};
  }

 private:
  /// Half of a last line could be a pattern that matches a great deal.
  Downloaded conclude(const HttpGot& got) const {
    if (body_.is_compressed() ? !body_.is_whole() : !got.is_framed && last_byte_ != '\n') {
      return Error{"it is cut short"};
    }
    return std::optional(Validators{validator_of(got.etag), validator_of(got.last_modified)});
  }

  HttpGet request_for(const std::string& url) {
    HttpGet get{
        .url = url,
        .headers = {"User-Agent: rootwalk/" ROOTWALK_VERSION, "Accept-Encoding: gzip"},
        .authorities =
            request_.authorities.empty() ? environment("SSL_CERT_FILE") : request_.authorities.string(),
        .time_limit = std::max(1ms, std::chrono::floor<std::chrono::milliseconds>(deadline_ - net::now())),
        .look_up = std::bind_front(&Download::look_up, this),
        .may_connect = std::bind_front(&Download::may_connect, this),
        .on_body = std::bind_front(&Gunzip::write, &body_),
        .is_stopping = [this] { return request_.stop.stop_requested(); }};
    const auto& [etag, last_modified] = request_.held;
    if (!etag.empty()) get.headers.push_back("If-None-Match: " + etag);
    if (!last_modified.empty()) get.headers.push_back("If-Modified-Since: " + last_modified);
    return get;
  }

  std::vector<std::string> look_up(std::string_view host) {
    if (remove_prefix(host, "[")) remove_suffix(host, "]");
    const Result<dns::TypedName> typed = dns::read_typed_name(host);
    if (!typed) return {};
    if (typed->address) return {typed->address->to_string()};
    standard::Rules rules = resolver_.rules()->without_blocking();
    rules.settings = resolver_.settings_in_force();
    net::UvRuntime runtime(outbound_rules_);
    const std::stop_callback on_stop(request_.stop,
                                     [&] { runtime.post([&] { runtime.loop().interrupt(); }); });
    std::vector<std::string> addresses;
    std::string reason;
    for (const dns::Type type : rules.settings.address_types()) {
      const Resolved found = runtime.run(
          standard::resolve_from_root(runtime, rules, resolver_.anchors.get(), {typed->name, type}, {}));
      if (!found.outcome) reason = found.reason();
      if (!found.outcome) break;
      for (const IpAddress& address : found.outcome->addresses()) addresses.push_back(address.to_string());
    }
    if (addresses.empty()) {
      fault_ =
          typed->name.to_string() + (reason.empty() ? " has no address" : " cannot be looked up: " + reason);
    }
    return addresses;
  }

  bool may_connect(const sockaddr* peer, socklen_t size) {
    net::SocketAddress copy;
    std::memcpy(&copy.storage, peer, std::min<size_t>(size, sizeof copy.storage));
    const IpAddress address = copy.endpoint().address;
    const bool is_public = !address.is_local() && !private_addresses_.contains(address);
    std::string objection;
    if (!outbound_rules_.destinations.contains(address)) objection = " is outside --only-upstream";
    // Or a list's publisher could have us send requests to the router.
    if (keeps_to_public_ && !is_public) objection = " is private, and a public server redirects there";
    if (objection.empty()) is_at_public_ |= is_public;
    if (objection.empty() || !has_connected_) {
      fault_ = objection.empty() ? "" : address.to_string() + objection;
    }
    has_connected_ |= objection.empty();
    return objection.empty();
  }

  bool take(std::string_view bytes) {
    size_ += bytes.size();
    if (!bytes.empty()) last_byte_ = bytes.back();
    if (size_ <= max_download_size) return request_.write(bytes);
    fault_ = fmt::format("it is larger than the limit of {} MiB", max_download_size >> 20);
    return false;
  }

  const standard::SharedResolverState& resolver_;
  const net::OutboundRules& outbound_rules_;
  const DownloadRequest& request_;
  const Instant deadline_ = net::now() + max_download_time;
  const AddressSet private_addresses_ = AddressSet::loopback_and_private();
  /// Why a callback ended the request, which libcurl cannot know.
  std::string fault_;
  Gunzip body_{std::bind_front(&Download::take, this)};
  size_t size_ = 0;
  char last_byte_ = '\n';
  bool has_connected_ = false;
  bool is_at_public_ = false;
  bool keeps_to_public_ = false;
};

}  // namespace

Downloaded download(const standard::SharedResolverState& resolver, const net::OutboundRules& outbound_rules,
                    const DownloadRequest& request) {
  const Result<HttpGetter> get = load_curl();
  return get ? Download(resolver, outbound_rules, request).run(*get) : get.error();
}

}  // namespace rootwalk::home
