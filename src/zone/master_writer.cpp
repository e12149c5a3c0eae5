#include "zone/master_writer.h"

#include <fmt/format.h>

#include "dns/presentation.h"
#include "zone/master_syntax.h"
#include "zone/rdata_reader.h"

namespace rootwalk::zone {
namespace {

/// Stricter than our reader, as others are.
Result<dns::Name> read_well_escaped_name(std::string_view word) {
  auto name = dns::Name::parse(word);
  if (name && dns::to_master_text(*name) != word) return Error{"an escape is missing"};
  return name;
}

bool reads_back(const dns::Record& record, std::string_view text) {
  const auto words = split_statement(text);
  if (!words) return false;
  const auto read = read_rdata(record.type, *words, read_well_escaped_name);
  return read && read->bytes == record.rdata;
}

}  // namespace

std::string to_master_line(const dns::Record& record) {
  // ldns drops or changes parts of some rare values.
  const std::string text = dns::rdata_to_string(record);
  return fmt::format("{} {} IN {} {}", dns::to_master_text(record.name), record.ttl,
                     dns::to_string(record.type),
                     reads_back(record, text) ? text : dns::to_generic_text(record.rdata));
}

}  // namespace rootwalk::zone
