#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "dns/message.h"

/// The vocabulary of a trace file, which the writer and the reader share.
namespace rootwalk::trace::format {

constexpr std::string_view connecting = "connecting to ";
constexpr std::string_view rule = "===============";

constexpr std::array<std::string_view, 5> titles{"HEADER", "QUESTION", "ANSWER", "AUTHORITY", "ADDITIONAL"};

// Keys stand in alphabetical order, as the file has them.
constexpr std::array<std::string_view, 13> header_keys{
    "additional count", "answer count",        "authority count",   "id",
    "is authoritative", "is response",         "is truncated",      "opcode",
    "question count",   "recursion available", "recursion desired", "reserved",
    "response code"};
constexpr std::array<std::string_view, 3> question_keys{"Domain Name", "Query Class", "Query Type"};
constexpr std::array<std::string_view, 6> record_keys{"class", "name", "rdata", "rdlength", "ttl", "type"};
constexpr std::array<std::string_view, 2> mx_keys{"Mail Exchanger", "Preference"};
constexpr std::array<std::string_view, 7> soa_keys{"Admin MB",     "Expiration Limit", "Minimum TTL",
                                                   "Primary NS",   "Refresh interval", "Retry interval",
                                                   "Serial Number"};

/// Indexed by RCODE. Others are written as numbers.
constexpr std::array<std::string_view, 6> rcode_names{"No Error",   "Format Error",    "Server Failure",
                                                      "Name Error", "Not Implemented", "Refused"};

struct NamedType {
  dns::Type type;
  std::string_view name;
};

/// The types whose rdata a trace shows. Others are written as numbers, without rdata.
constexpr std::array<NamedType, 8> named_types{{{dns::Type::a, "A"},
                                                {dns::Type::ns, "NS"},
                                                {dns::Type::cname, "CNAME"},
                                                {dns::Type::soa, "SOA"},
                                                {dns::Type::ptr, "PTR"},
                                                {dns::Type::mx, "MX"},
                                                {dns::Type::txt, "TXT"},
                                                {dns::Type::aaaa, "AAAA"}}};

/// Empty for a type that is written as a number.
constexpr std::string_view name_of(dns::Type type) {
  const auto* named = std::ranges::find(named_types, type, &NamedType::type);
  return named != named_types.end() ? named->name : std::string_view();
}

}  // namespace rootwalk::trace::format
