#include "admin/control_server.h"

namespace rootwalk::admin {
namespace {

using Command = ControlRequest::Command;

/// For a client to send its request, and again to take the response.
constexpr Duration control_patience = 5s;

Task<Result<ControlRequest>> read_request(Stream& stream, Instant deadline) {
  Bytes bytes;
  while (bytes.find('\n') == Bytes::npos) {
    if (bytes.size() > ControlRequest::max_size) co_return Error{"the request is too long"};
    const NetStatus status = co_await stream.read(bytes, deadline);
    if (!status) co_return Error{"the request has no line end"};
  }
  co_return ControlRequest::parse(BytesView(bytes).substr(0, bytes.find('\n')));
}

}  // namespace

ControlServer::ControlServer(net::UnixListener& socket, net::OutboundRules rules, Controls controls)
    : controls_(std::move(controls)),
      loop_(socket.take_socket(), std::move(rules), std::bind_front(&ControlServer::serve, this)) {}

Task<> ControlServer::serve(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint /*client*/) const {
  const Result<ControlRequest> request = co_await read_request(*stream, runtime.now() + control_patience);
  if (request && request->command == Command::tail && !controls_.history.recorders.empty()) {
    co_return co_await follow_requests(runtime, *stream, controls_.history, *request);
  }
  Result<Report> done = request ? Error() : request.error();
  if (request) done = co_await carry_out(runtime, *request);
  const Report report = done ? *done : report_of(done.error());
  const ControlResponse response{
      done ? done->error : done.error().message,
      request && request->form == ControlRequest::Form::json ? report.json : report.text};
  const Bytes bytes = response.to_bytes();
  static_cast<void>(co_await stream->write(bytes, runtime.now() + control_patience));
}

Task<Result<Report>> ControlServer::carry_out(Runtime& runtime, const ControlRequest& request) const {
  if (request.command == Command::status) co_return report_of(controls_.status());
  if (request.command == Command::reload) {
    const Result<Reloaded> reloaded = controls_.reload();
    if (!reloaded) co_return Error{"not reloaded: " + reloaded.error().message};
    co_return report_of(*reloaded);
  }
  if (request.command == Command::why || request.command == Command::tail) {
    if (controls_.history.recorders.empty()) {
      co_return Error{"the server keeps no history: it has --history off"};
    }
    const std::string told = tell_why(controls_.history, request, runtime);
    co_return Report{told, told};
  }
  if (request.is_for_household()) co_return co_await ask_household(runtime, request);
  if (controls_.resolver == nullptr) co_return Error{"the sharif profile keeps no cache and no timings"};
  const dns::Name& name = request.name;
  if (request.command == Command::lookup) {
    const IpAddress client = request.filter.client ? request.filter.client->first() : IpAddress();
    co_return report_of(name, standard::report_on_name(*controls_.resolver, name, runtime.now(), client),
                        runtime.wall_clock());
  }
  if (request.command == Command::servers) {
    const auto zone = standard::report_on_zone(*controls_.resolver, runtime, name);
    if (!zone) co_return Error{"no --root, --forward or --stub covers " + name.to_string()};
    co_return report_of(name, *zone);
  }
  const cache::FlushScope scope{name, request.command == Command::flush_zone};
  co_return co_await flush(runtime, scope);
}

Task<Result<Report>> ControlServer::ask_household(Runtime& runtime, const ControlRequest& request) const {
  if (controls_.resolver == nullptr) co_return Error{"this command belongs to the standard profile"};
  if (controls_.history.household == nullptr) {
    co_return Error{std::string("this command ") + needs_full_build};
  }
  Task<Result<Report>> work = controls_.history.household->carry_out(runtime, request);
  co_return co_await work;
}

/// Redis comes first, or it would fill the cache again.
Task<Result<Report>> ControlServer::flush(Runtime& runtime, const cache::FlushScope& scope) const {
  standard::SharedResolverState& state = *controls_.resolver;
  std::optional<Result<size_t>> shared;
  if (auto store = controls_.connect_to_shared_cache(runtime)) {
    cache::SharedCache shared_cache(std::move(store), state.rules()->settings);
    const dnssec::SharedAnchors anchors = state.anchors.get();
    shared.emplace(co_await shared_cache.flush(scope, anchors));
  }
  controls_.before_flush();
  Flushed flushed{standard::flush(state, runtime, scope)};
  if (const Result<Done> saved = controls_.after_flush(); !saved) {
    co_return Error{"flushed, but the names may come back at a restart: " + saved.error().message};
  }
  if (shared && !*shared) {
    co_return Error{"only the server's own cache is flushed: Redis " + shared->error().message};
  }
  if (shared) flushed.shared_entries = **shared;
  co_return report_of(flushed);
}

}  // namespace rootwalk::admin
