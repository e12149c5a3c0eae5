#include "admin/web/web_server.h"

#include <nlohmann/json.hpp>

#include "admin/health.h"
#include "admin/web/history_api.h"
#include "admin/web/page_files.h"
#include "base/text.h"

namespace rootwalk::admin {
namespace {

constexpr size_t max_web_connections = 64;

/// The page's own files are all that may run or load, and its scripts cannot turn text into markup.
constexpr std::string_view security_headers =
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Referrer-Policy: same-origin\r\n"
    "Cache-Control: no-store\r\n";

std::string_view content_type_of(std::string_view file) {
  if (file.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (file.ends_with(".css")) return "text/css; charset=utf-8";
  return file.ends_with(".svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}

HttpResponse page_file(std::string_view path) {
  for (const auto& [name, text] : page_files) {
    if (name == (path == "/" ? "/index.html" : path)) return {200, std::string(text), content_type_of(name)};
  }
  return {404, "There is no such page. Try /.\n"};
}

/// Those of `ctl` that the page has too.
std::optional<ControlRequest::Command> command_at(std::string_view path) {
  if (!remove_prefix(path, "/api/")) return std::nullopt;
  const auto command = ControlRequest::command_named(path);
  return command >= ControlRequest::Command::pause && command <= ControlRequest::Command::top ? command
                                                                                              : std::nullopt;
}

}  // namespace

WebServer::WebServer(Descriptor listening, net::OutboundRules rules, ResolverAccess resolver,
                     WebAccess access)
    : history_(resolver.history),
      workers_(std::move(resolver.workers)),
      state_(resolver.state),
      activity_(workers_),
      look_ups_(std::move(resolver.look_up)),
      access_(std::move(access)),
      connections_(max_web_connections),
      loop_(std::move(listening), std::move(rules), std::bind_front(&WebServer::serve, this)) {
  loop_.post([this](Runtime& runtime) { runtime.spawn(activity_.sample(runtime)); });
}

void WebServer::set_access(WebAccess access) {
  loop_.post([this, fresh = std::move(access)](Runtime&) { access_ = fresh; });
}

Task<> WebServer::serve(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint client) {
  const Quota::Ticket place = connections_.take(client.address);
  const HttpHandler handler = std::bind_front(&WebServer::respond, this, std::ref(runtime));
  if (place) co_await serve_http(runtime, *stream, handler);
}

Task<HttpResponse> WebServer::respond(Runtime& runtime, const HttpRequest& request) {
  std::optional<HttpResponse> response = access_.objection_to(request);
  if (!response) response = co_await route(runtime, request);
  response->headers += security_headers;
  co_return std::move(*response);
}

Task<HttpResponse> WebServer::route(Runtime& runtime, const HttpRequest& request) {
  const std::string& path = request.path;
  const auto command = command_at(path);
  const bool is_change = command && path != "/api/rules" && path != "/api/top";
  const std::string method = is_change || path == "/api/resolve" ? "POST" : "GET";
  if (request.method != method) {
    HttpResponse refusal{
        .status = 405, .body = "Use " + method + " here.\n", .headers = "Allow: " + method + "\r\n"};
    co_return refusal;
  }
  if (auto objection = is_change ? access_.objection_to_change(request) : std::nullopt) co_return *objection;
  if (command) co_return co_await ask_household(runtime, *command, request);
  if (path == "/api/resolve") co_return look_ups_.start(runtime, request);
  if (path == "/api/requests") co_return list_requests(history_, request);
  if (path == "/api/request") co_return show_request(history_, request);
  if (path == "/api/trouble") co_return list_trouble(history_, runtime.now());
  if (path != "/api/status") co_return page_file(path);
  const bool is_healthy = co_await all_respond(runtime, workers_);
  co_return status(is_healthy, runtime.now());
}

Task<HttpResponse> WebServer::ask_household(Runtime& runtime, ControlRequest::Command command,
                                            const HttpRequest& request) const {
  if (history_.household == nullptr) co_return error_response(404, "This server has no such command.");
  ControlRequest control{command};
  for (const auto& [key, value] : request.query) {
    const Result<dns::Name> name = dns::Name::parse(value);
    if (key == "name" && name) control.name = *name;
    if (key == "name" ? !name : !control.set(key, value)) {
      co_return error_response(400, quote(value) + " is no value for " + quote(key));
    }
  }
  Task<Result<Report>> work = history_.household->carry_out(runtime, std::move(control));
  const Result<Report> done = co_await work;
  if (!done) co_return error_response(400, done.error().message);
  HttpResponse response{done->error.empty() ? 200 : 500, done->json, "application/json"};
  co_return response;
}

HttpResponse WebServer::status(bool is_healthy, Instant now) const {
  return json_response(
      {{"version", ROOTWALK_VERSION},
       {"profile", history_.is_sharif ? "sharif" : "standard"},
       {"healthy", is_healthy},
       {"network_faults", state_ != nullptr ? state_->network_faults() : std::vector<std::string>()},
       {"has_history", !history_.recorders.empty()},
       {"has_household", history_.household != nullptr},
       {"can_change", history_.household != nullptr && !access_.token.empty()},
       {"steps", activity_.to_json(now)}});
}

}  // namespace rootwalk::admin
