#pragma once

#include "dns/message.h"
#include "trace/syntax.h"

/// From an item's keys and values to what they mean. Each reports what is missing, unknown, out of
/// order or unreadable, and gives what it can.
namespace rootwalk::trace {

dns::Header read_header(const Item& item, std::vector<Fault>& faults);
std::optional<dns::Question> read_question(const Item& item, std::vector<Fault>& faults);
/// The rdata of a type that a trace does not show stays empty.
std::optional<dns::Record> read_record(const Item& item, std::vector<Fault>& faults);

}  // namespace rootwalk::trace
