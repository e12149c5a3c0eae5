#include "support/values.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "dns/presentation.h"
#include "zone/master_file.h"

namespace rootwalk::test {

IpAddress ip(std::string_view text) { return IpAddress::parse(text).value(); }

dns::Name name(std::string_view text) { return dns::known_name(text); }

dns::Question question(std::string_view text) {
  const auto words = split_words(text);
  return {name(words.at(0)), dns::parse_type(words.at(1)).value()};
}

Bytes from_hex(std::string_view digits) {
  std::string packed(digits);
  std::erase(packed, ' ');
  Bytes bytes;
  for (size_t at = 0; at < packed.size(); at += 2) {
    put_u8(bytes, std::stoul(packed.substr(at, 2), nullptr, 16));
  }
  return bytes;
}

dns::Records records(std::string_view text, std::string_view origin) {
  std::string lines(text);
  std::ranges::replace(lines, '|', '\n');
  std::string file = "$TTL 300\n";
  for (const std::string_view line : split(lines, '\n')) file.append(trim(line)) += '\n';
  Diagnostics diagnostics;
  dns::Records all;
  for (auto& item : zone::parse_master_file(file, "test", name(origin), diagnostics).items) {
    all.push_back(std::move(item.record));
  }
  if (diagnostics.error_count() > 0) throw std::invalid_argument(diagnostics.summary());
  return all;
}

dns::Records zone_records(std::string_view origin, std::string_view text) {
  return records(fmt::format("@ SOA ns admin 1 2 3 4 60\n{}", text), origin);
}

std::shared_ptr<const zone::RecordZone> make_zone(std::string_view origin, std::string_view text) {
  auto made = std::make_shared<zone::RecordZone>(name(origin));
  for (dns::Record& record : zone_records(origin, text)) made->add(std::move(record));
  return made;
}

Texts texts(const dns::Records& all) {
  Texts lines;
  for (const dns::Record& record : all) {
    lines.push_back(fmt::format("{} {} {}", record.name.to_string(), dns::to_string(record.type),
                                dns::rdata_to_string(record)));
  }
  return lines;
}

Texts texts(const Diagnostics& diagnostics) {
  Texts lines;
  for (const Diagnostic& diagnostic : diagnostics.all()) lines.push_back(diagnostic.to_string());
  return lines;
}

uint32_t seed_count(uint32_t usual) {
  const char* given = secure_getenv("ROOTWALK_SEEDS");
  return parse_number<uint32_t>(given != nullptr ? given : "").value_or(usual);
}

ScratchFolder::ScratchFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "rootwalk-XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

std::filesystem::path ScratchFolder::write(const std::string& file, std::string_view bytes) const {
  std::ofstream(path_ / file, std::ios::binary) << bytes;
  return path_ / file;
}

Texts ScratchFolder::list() const {
  Texts names;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    names.push_back(entry.path().filename());
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace rootwalk::test
