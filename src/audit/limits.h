#pragma once

#include "base/runtime.h"

/// What one audit may spend, whatever the zone lists and its servers do. What is left over is "not tested".
namespace rootwalk::audit::limits {

/// For all queries. Judging the replies takes at most two seconds more.
constexpr Duration time = 12s;
/// For one question to one server. Within it, a query over UDP is sent again at this interval.
constexpr Duration patience = 4s;
constexpr Duration resend_interval = 400ms;
constexpr Duration look_up_time = 6s;

/// To the servers of the zone and of its parent, with every repetition.
constexpr size_t queries = 1400;
/// For finding the parent, and hosts in other zones.
constexpr size_t look_up_queries = 600;
/// Each for the zone and for its parent.
constexpr size_t server_names = 20;
constexpr size_t addresses = 32;
/// Name servers, mail servers and the targets of aliases.
constexpr size_t hosts = 40;
constexpr size_t mail_servers = 10;
/// How many of the zone's servers are asked about one host.
constexpr size_t servers_per_host = 4;
/// In signature checks with P-256. The servers have equal shares.
constexpr size_t validation_cost = 16'000;

}  // namespace rootwalk::audit::limits
