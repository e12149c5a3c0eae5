#pragma once

#include "resolve/shared_cache.h"
#include "server/redis_address.h"
#include "server/service_log.h"

namespace rootwalk::server {

/// One worker's pipelined connection to Redis. Null in a build without hiredis.
std::shared_ptr<resolve::SharedStore> connect_to_redis(Runtime& runtime, const RedisAddress& address,
                                                       ServiceLog& log);

}  // namespace rootwalk::server
