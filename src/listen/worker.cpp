#include "listen/worker.h"

#include <future>

#include "base/block_pool.h"

namespace rootwalk::listen {

Worker::~Worker() {
  stop();
  join();
  frontends_.clear();
  while (!possessions_.empty()) possessions_.pop_back();  // Later ones refer to earlier ones.
}

void Worker::serve(net::Port& port, Service& service, RawTcpHandler raw_tcp) {
  const Dispatcher dispatcher(runtime_, service, admission_, limits_, activity_, events_);
  frontends_.push_back(std::make_unique<Frontend>(runtime_, port, dispatcher, std::move(raw_tcp)));
}

void Worker::serve_encrypted(net::Port& port, Service& service, Transport transport) {
  const Dispatcher dispatcher(runtime_, service, admission_, limits_, activity_, events_);
  frontends_.push_back(std::make_unique<Frontend>(runtime_, port, dispatcher, transport, certificate_));
}

void Worker::start() {
  thread_ = std::thread([this] {
    BlockPool pool;
    for (const auto& frontend : frontends_) frontend->start();
    runtime_.loop().run();
  });
}

void Worker::run(const std::function<void()>& action) {
  const auto task = std::make_shared<std::packaged_task<void()>>(action);
  std::future<void> done = task->get_future();
  runtime_.post([task] { (*task)(); });
  done.get();
}

void Worker::stop() {
  if (!thread_.joinable()) return;
  runtime_.post([this] {
    if (!std::exchange(activity_.is_draining, true)) runtime_.spawn(drain());
  });
}

void Worker::join() {
  if (thread_.joinable()) thread_.join();
}

Task<> Worker::drain() {
  const Instant deadline = runtime_.now() + 1s;
  while (activity_.requests_in_flight > 0 && runtime_.now() < deadline) co_await runtime_.sleep(10ms);
  runtime_.loop().interrupt();
}

}  // namespace rootwalk::listen
