#pragma once

#include <spdlog/fwd.h>

#include "cache/redis_address.h"
#include "cache/shared_cache.h"

namespace rootwalk::cache {

bool is_built_with_redis();

/// One worker's pipelined connection to Redis. Null in a build without hiredis.
std::shared_ptr<SharedStore> connect_to_redis(Runtime& runtime, const RedisAddress& address,
                                              spdlog::logger& log);

}  // namespace rootwalk::cache
