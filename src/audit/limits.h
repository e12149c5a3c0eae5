#pragma once

#include "base/runtime.h"

/// What one audit may spend, whatever the zone lists and its servers do. What is left over is "not tested".
namespace rootwalk::audit::limits {

/// For all queries. Judging the replies takes at most two seconds more.
constexpr Duration time = 12s;
/// For one question to one server. Within it, a query over UDP is sent again at this interval.
constexpr Duration patience = 4s;
constexpr Duration resend_interval = 400ms;
/// Once the queries have run out, silence still counts against a server that had this many tries.
constexpr size_t least_tries = 3;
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
/// How many of the zone's servers are asked for a name server's address. Other hosts are asked of all.
constexpr size_t askers_for_a_server = 8;
/// In signature checks with P-256. The servers have equal shares.
constexpr size_t validation_cost = 14'000;
constexpr size_t parent_validation_cost = 2'000;
/// The different DS sets, and key sets, that are held against each other.
constexpr size_t versions = 3;
/// Those of one set that are judged singly.
constexpr size_t ds_records = 16;

}  // namespace rootwalk::audit::limits
