#pragma once

#include "cache/redis_address.h"
#include "cache/shared_cache.h"
#include "observe/service_log.h"

namespace rootwalk::cache {

bool is_built_with_redis();

/// One worker's pipelined connection to Redis. Null in a build without hiredis.
std::shared_ptr<SharedStore> connect_to_redis(Runtime& runtime, const RedisAddress& address,
                                              observe::ServiceLog& log);

}  // namespace rootwalk::cache
