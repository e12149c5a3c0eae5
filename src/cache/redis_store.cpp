#include "cache/redis_store.h"

#ifdef ROOTWALK_HAS_HIREDIS

#include <fmt/format.h>
#include <hiredis/hiredis.h>
#include <spdlog/logger.h>

#include <span>

#include "base/promise.h"
#include "base/scope_exit.h"
#include "cache/host_look_up.h"

namespace rootwalk::cache {
namespace {

constexpr Duration redis_patience = 150ms;
constexpr Duration redis_pause = 2s;
/// For each step of a flush.
constexpr Duration operators_patience = 5s;
/// More than the largest value of ours, and all that is fetched of anyone else's.
constexpr size_t max_value_size = 70'000;

using RedisReply = std::unique_ptr<redisReply, decltype(&freeReplyObject)>;
using RedisReplies = std::vector<RedisReply>;

std::string_view text_of(const redisReply& reply) { return {reply.str, reply.len}; }

Bytes redis_command(const std::vector<std::string_view>& words) {
  std::vector<const char*> starts;
  std::vector<size_t> sizes;
  for (const std::string_view word : words) {
    starts.push_back(word.data());
    sizes.push_back(word.size());
  }
  char* text = nullptr;
  const auto size =
      redisFormatCommandArgv(&text, static_cast<int>(words.size()), starts.data(), sizes.data());
  if (size < 0) throw std::bad_alloc();
  const std::unique_ptr<char, decltype(&redisFreeCommand)> owner(text, redisFreeCommand);
  return {text, static_cast<size_t>(size)};
}

/// hiredis speaks the protocol; the bytes go through the worker's own streams, and so get their
/// deadlines. What is asked while one batch is under way goes in the next.
class RedisStore final : public SharedStore {
 public:
  RedisStore(Runtime& runtime, RedisAddress address, spdlog::logger& log)
      : runtime_(runtime), address_(std::move(address)), log_(log) {}

  Task<std::optional<Value>> get(std::string key) override {
    Bytes commands =
        redis_command({"GETRANGE", key, "0", std::to_string(max_value_size)}) + redis_command({"PTTL", key});
    const RedisReplies replies = co_await call(std::move(commands), 2);
    const bool is_value =
        !replies.empty() && replies[0]->type == REDIS_REPLY_STRING && replies[1]->type == REDIS_REPLY_INTEGER;
    if (!is_value || replies[1]->integer < 0 || replies[1]->integer > INT32_MAX) co_return std::nullopt;
    Value value{Bytes(replies[0]->str, replies[0]->len), std::chrono::milliseconds(replies[1]->integer)};
    co_return value;
  }

  Task<> put(std::string key, Bytes value, uint32_t ttl) override {
    Bytes command = redis_command({"SET", key, value, "EX", std::to_string(ttl)});
    const RedisReplies replies = co_await call(std::move(command), 1);
    if (!replies.empty()) {
      note_state(replies[0]->type == REDIS_REPLY_ERROR ? fmt::format("refuses to store: {}", replies[0]->str)
                                                       : "");
    }
  }

  /// It must have the connection to itself.
  Task<Result<size_t>> erase_if(std::string prefix, const KeyTest& is_unwanted) override {
    const Result<Done> connected = co_await connect(runtime_.now() + operators_patience);
    if (!connected) co_return connected.error();
    size_t erased = 0;
    std::string cursor = "0";
    do {
      const Bytes scan = redis_command({"SCAN", cursor, "MATCH", prefix + "*", "COUNT", "1000"});
      const Result<RedisReply> page = co_await command(scan);
      if (!page) co_return page.error();
      if ((*page)->elements != 2) co_return Error{"does not speak the Redis protocol"};
      cursor = text_of(*(*page)->element[0]);
      std::vector<std::string_view> words{"DEL"};
      for (const redisReply* key : std::span((*page)->element[1]->element, (*page)->element[1]->elements)) {
        if (is_unwanted(text_of(*key))) words.push_back(text_of(*key));
      }
      if (words.size() == 1) continue;
      const Bytes erase = redis_command(words);
      const Result<RedisReply> count = co_await command(erase);
      if (!count) co_return count.error();
      erased += static_cast<size_t>((*count)->integer);
    } while (cursor != "0");
    co_return erased;
  }

 private:
  struct Call {
    Bytes commands;
    size_t count;
    Promise<RedisReplies> replies;
  };

  /// Empty if Redis failed, now or a moment ago.
  Task<RedisReplies> call(Bytes commands, size_t count) {
    if (runtime_.now() < paused_until_) co_return RedisReplies();
    const Promise<RedisReplies> promise;
    queue_.push_back({std::move(commands), count, promise});
    if (!std::exchange(is_pumping_, true)) runtime_.spawn(pump());
    // The batch that is under way comes first.
    std::optional<RedisReplies> replies =
        co_await promise.wait(runtime_, runtime_.now() + 2 * redis_patience);
    co_return replies ? std::move(*replies) : RedisReplies();
  }

  Task<> pump() {
    const ScopeExit done([this] { is_pumping_ = false; });
    while (!queue_.empty()) {
      const std::vector<Call> batch = std::exchange(queue_, {});
      RedisReplies replies;
      if (runtime_.now() >= paused_until_) replies = co_await send_batch(batch);
      auto next = std::make_move_iterator(replies.begin());
      for (const Call& call : batch) {
        const auto first =
            std::exchange(next, next + static_cast<ptrdiff_t>(replies.empty() ? 0 : call.count));
        call.replies.set(RedisReplies(first, next), &runtime_);
      }
    }
  }

  Task<RedisReplies> send_batch(const std::vector<Call>& batch) {
    Bytes commands;
    size_t count = 0;
    for (const Call& call : batch) {
      commands += call.commands;
      count += call.count;
    }
    const Instant deadline = runtime_.now() + redis_patience;
    // A connection that lay idle may have been closed meanwhile, which deserves a second try.
    for (int tries = stream_ ? 2 : 1; tries > 0; --tries) {
      Result<Done> connected = Done{};
      if (!stream_) connected = co_await connect(deadline);
      Result<RedisReplies> replies = RedisReplies();
      if (connected) replies = co_await converse(commands, count, deadline);
      if (connected && replies) co_return std::move(*replies);
      stream_.reset();
      if (tries == 1) note_state(connected ? replies.error().message : connected.error().message);
    }
    paused_until_ = runtime_.now() + redis_pause;
    co_return RedisReplies();
  }

  Task<Result<RedisReply>> command(BytesView bytes) {
    Result<RedisReplies> replies = co_await converse(bytes, 1, runtime_.now() + operators_patience);
    if (!replies) co_return replies.error();
    RedisReply& reply = replies->front();
    if (reply->type == REDIS_REPLY_ERROR) co_return Error{fmt::format("refuses us: {}", reply->str)};
    co_return std::move(reply);
  }

  /// A look-up that takes longer goes on, and serves the next try.
  Task<Result<Endpoint>> find_server(Instant deadline) {
    if (address_.host.empty()) co_return address_.server;
    if (!look_up_) look_up_ = look_up_host(address_.host);
    const std::optional<Result<IpAddress>> found = co_await look_up_->wait(runtime_, deadline);
    if (!found) co_return Error{"has no address yet"};
    look_up_.reset();
    if (!*found) co_return Error{"has no address: " + found->error().message};
    co_return Endpoint{**found, address_.server.port};
  }

  Task<Result<Done>> connect(Instant deadline) {
    const Result<Endpoint> server = co_await find_server(deadline);
    if (!server) co_return server.error();
    auto stream = co_await runtime_.connect(*server, deadline);
    if (!stream) co_return Error{std::string(describe(stream.error()))};
    stream_ = std::move(*stream);
    reader_.reset(redisReaderCreate());
    Bytes greeting = login_command();
    size_t count = greeting.empty() ? 0 : 1;
    // A user who may only read and write may not SELECT, and needs not for the first database.
    if (address_.database != 0) {
      greeting += redis_command({"SELECT", std::to_string(address_.database)});
      ++count;
    }
    const Result<RedisReplies> replies = co_await converse(greeting, count, deadline);
    if (!replies) co_return replies.error();
    for (const RedisReply& reply : *replies) {
      if (reply->type == REDIS_REPLY_ERROR) co_return Error{fmt::format("refuses us: {}", reply->str)};
    }
    co_return Done{};
  }

  Bytes login_command() const {
    if (address_.password.empty()) return {};
    return address_.user.empty() ? redis_command({"AUTH", address_.password})
                                 : redis_command({"AUTH", address_.user, address_.password});
  }

  Task<Result<RedisReplies>> converse(BytesView commands, size_t count, Instant deadline) {
    NetStatus status = co_await stream_->write(commands, deadline);
    RedisReplies replies;
    while (status && replies.size() < count) {
      void* reply = nullptr;
      if (redisReaderGetReply(reader_.get(), &reply) != REDIS_OK) {
        co_return Error{"does not speak the Redis protocol"};
      }
      if (reply != nullptr) {
        replies.emplace_back(static_cast<redisReply*>(reply), freeReplyObject);
        continue;
      }
      Bytes arrived;
      status = co_await stream_->read(arrived, deadline);
      redisReaderFeed(reader_.get(), arrived.data(), arrived.size());
    }
    if (!status) co_return Error{std::string(describe(status.error()))};
    co_return replies;
  }

  /// Logs a change only. An empty problem means that all is well.
  void note_state(const std::string& problem) {
    if (std::exchange(problem_, problem) == problem) return;
    if (problem.empty()) return log_.info("shared cache {} works again", address_.to_string());
    log_.warn("shared cache {} {}", address_.to_string(), problem);
  }

  Runtime& runtime_;
  RedisAddress address_;
  spdlog::logger& log_;
  std::optional<Promise<Result<IpAddress>>> look_up_;
  std::unique_ptr<Stream> stream_;
  std::unique_ptr<redisReader, decltype(&redisReaderFree)> reader_{nullptr, redisReaderFree};
  std::vector<Call> queue_;
  bool is_pumping_ = false;
  Instant paused_until_ = Instant::min();
  std::string problem_;
};

}  // namespace

bool is_built_with_redis() { return true; }

std::shared_ptr<SharedStore> connect_to_redis(Runtime& runtime, const RedisAddress& address,
                                              spdlog::logger& log) {
  return std::make_shared<RedisStore>(runtime, address, log);
}

}  // namespace rootwalk::cache

#else

namespace rootwalk::cache {

bool is_built_with_redis() { return false; }

std::shared_ptr<SharedStore> connect_to_redis(Runtime&, const RedisAddress&, spdlog::logger&) {
  return nullptr;
}

}  // namespace rootwalk::cache

#endif
