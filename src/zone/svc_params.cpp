#include "zone/svc_params.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.h"

namespace rootwalk::zone {
namespace {

enum class SvcKey : uint16_t {
  mandatory,
  alpn,
  no_default_alpn,
  port,
  ipv4hint,
  ech,
  ipv6hint,
  dohpath,
  ohttp
};

constexpr std::array<std::string_view, 9> svc_key_names{
    "mandatory", "alpn", "no-default-alpn", "port", "ipv4hint", "ech", "ipv6hint", "dohpath", "ohttp"};

std::optional<SvcKey> numbered_key(std::string_view word) {
  const auto number = word.starts_with("key") ? parse_number<uint16_t>(word.substr(3)) : std::nullopt;
  return number ? std::optional(SvcKey{*number}) : std::nullopt;
}

SvcKey read_key(std::string_view word) {
  const auto* named =
      std::ranges::find(svc_key_names, word == "echconfig" ? "ech" : word);  // A draft's name.
  if (named != svc_key_names.end()) return static_cast<SvcKey>(named - svc_key_names.begin());
  const auto key = numbered_key(word);
  if (!key) reject(word, "a parameter's name, or key0 to key65535");
  return *key;
}

/// In a list, a backslash escapes a comma or itself.
std::vector<Bytes> list_items(BytesView value) {
  std::vector<Bytes> items(1);
  for (size_t at = 0; at < value.size(); ++at) {
    if (value[at] == ',') {
      items.emplace_back();
      continue;
    }
    if (value[at] == '\\' && ++at == value.size()) reject(value, "a list: it ends in a backslash");
    items.back() += value[at];
  }
  return items;
}

Bytes key_list(BytesView value) {
  std::set<SvcKey> keys;
  for (const Bytes& item : list_items(value)) {
    if (!keys.insert(read_key(item)).second) throw BadRdata("mandatory repeats " + quote(item));
  }
  Bytes bytes;
  for (const SvcKey key : keys) put_u16(bytes, static_cast<size_t>(key));
  return bytes;
}

Bytes value_in_wire_form(SvcKey key, const Bytes& value) {
  Bytes bytes;
  const auto each_item = [&](auto read) {
    for (const Bytes& item : list_items(value)) bytes += read(item);
    return bytes;
  };
  switch (key) {
    case SvcKey::mandatory: return key_list(value);
    case SvcKey::alpn: return each_item([](const Bytes& id) { return with_length(id, id); });
    case SvcKey::port: put_u16(bytes, read_number(value, UINT16_MAX)); return bytes;
    case SvcKey::ipv4hint: return each_item(read_ipv4);
    case SvcKey::ech: return read_base64(value);
    case SvcKey::ipv6hint: return each_item(read_ipv6);
    default: return value;
  }
}

bool is_alpn_list(BytesView value) {
  size_t at = 0;
  while (at < value.size() && value[at] != 0) at += 1 + get_u8(value, at);
  return at == value.size() && at > 0;
}

bool suits_key(SvcKey key, BytesView value) {
  const auto is_list_of = [&](size_t item_size) { return !value.empty() && value.size() % item_size == 0; };
  switch (key) {
    case SvcKey::mandatory: return is_list_of(2);
    case SvcKey::alpn: return is_alpn_list(value);
    case SvcKey::no_default_alpn: return value.empty();
    case SvcKey::port: return value.size() == 2;
    case SvcKey::ipv4hint: return is_list_of(4);
    case SvcKey::ipv6hint: return is_list_of(16);
    default: return true;
  }
}

void warn_of_missing_keys(const std::map<SvcKey, Bytes>& params, RdataWords& words) {
  if (params.contains(SvcKey::no_default_alpn) && !params.contains(SvcKey::alpn)) {
    words.warn("no-default-alpn needs alpn, so clients will ignore this record");
  }
  const auto mandatory = params.find(SvcKey::mandatory);
  for (size_t at = 0; mandatory != params.end() && at < mandatory->second.size(); at += 2) {
    const SvcKey key{get_u16(mandatory->second, at)};
    if (key != SvcKey::mandatory && params.contains(key)) continue;
    return words.warn("mandatory names itself or a missing parameter, so clients will ignore this record");
  }
}

}  // namespace

Bytes take_svc_params(RdataWords& words) {
  std::map<SvcKey, Bytes> params;
  while (!words.is_done()) {
    const std::string_view word = words.take("a parameter");
    const std::string_view name = word.substr(0, word.find('='));
    const SvcKey key = read_key(name);
    Bytes value = read_text(word.substr(std::min(name.size() + 1, word.size())));
    if (!numbered_key(name)) value = value_in_wire_form(key, value);
    if (!suits_key(key, value)) reject(word, "a value that this parameter can have");
    if (!params.emplace(key, std::move(value)).second) throw BadRdata(quote(name) + " is repeated");
  }
  warn_of_missing_keys(params, words);
  Bytes bytes;
  for (const auto& [key, value] : params) {
    put_u16(bytes, static_cast<size_t>(key));
    put_u16(bytes, value.size());
    bytes += value;
  }
  return bytes;
}

bool are_svc_params(BytesView bytes) {
  for (int last_key = -1; bytes.size() >= 4;) {
    const uint16_t key = get_u16(bytes, 0);
    const size_t size = get_u16(bytes, 2);
    if (key <= last_key || 4 + size > bytes.size() || !suits_key(SvcKey{key}, bytes.substr(4, size))) break;
    last_key = key;
    bytes.remove_prefix(4 + size);
  }
  return bytes.empty();
}

}  // namespace rootwalk::zone
