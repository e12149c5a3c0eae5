#include "dnssec/records.h"

#include <algorithm>

#include "base/text.h"
#include "dns/key_tag.h"
#include "dns/presentation.h"

namespace rootwalk::dnssec {
namespace {

constexpr size_t max_window_size = 32;

uint8_t window_of(dns::Type type) { return static_cast<uint8_t>(static_cast<uint16_t>(type) >> 8); }
size_t byte_of(dns::Type type) { return static_cast<uint8_t>(type) / 8; }
uint8_t bit_of(dns::Type type) { return static_cast<uint8_t>(0x80 >> static_cast<uint8_t>(type) % 8); }

/// Takes a length byte, and that many more, off the front.
std::optional<BytesView> take_sized(BytesView& rest) {
  if (rest.empty() || rest.size() <= get_u8(rest, 0)) return std::nullopt;
  const BytesView taken = rest.substr(1, get_u8(rest, 0));
  rest.remove_prefix(1 + taken.size());
  return taken;
}

}  // namespace

std::optional<Dnskey> Dnskey::read(BytesView rdata) {
  if (rdata.size() < 4) return std::nullopt;
  return Dnskey{get_u16(rdata, 0),      get_u8(rdata, 2), get_u8(rdata, 3),
                dns::key_tag_of(rdata), rdata.substr(4),  rdata};
}

std::optional<Ds> Ds::read(BytesView rdata) {
  if (rdata.size() < 4) return std::nullopt;
  return Ds{get_u16(rdata, 0), get_u8(rdata, 2), get_u8(rdata, 3), rdata.substr(4)};
}

std::optional<Rrsig> Rrsig::read(BytesView rdata) {
  constexpr size_t fixed_size = 18;
  const auto signer =
      rdata.size() > fixed_size ? dns::Name::from_wire(rdata.substr(fixed_size)) : std::nullopt;
  if (!signer) return std::nullopt;
  return Rrsig{.algorithm = get_u8(rdata, 2),
               .labels = get_u8(rdata, 3),
               .original_ttl = get_u32(rdata, 4),
               .expiration = get_u32(rdata, 8),
               .inception = get_u32(rdata, 12),
               .tag = get_u16(rdata, 16),
               .signer = *signer,
               .fixed_fields = rdata.substr(0, fixed_size),
               .signature = rdata.substr(fixed_size + signer->wire().size())};
}

std::optional<TypeBitmap> TypeBitmap::read(BytesView bytes) {
  TypeBitmap bitmap;
  bitmap.windows_ = bytes;
  while (!bytes.empty()) {
    bytes.remove_prefix(1);
    const auto bits = take_sized(bytes);
    if (!bits || bits->size() > max_window_size) return std::nullopt;
  }
  return bitmap;
}

Bytes TypeBitmap::write(std::vector<dns::Type> types) {
  std::ranges::sort(types);
  Bytes windows;
  for (auto type = types.begin(); type != types.end();) {
    const uint8_t window = window_of(*type);
    Bytes bits;
    for (; type != types.end() && window_of(*type) == window; ++type) {
      bits.resize(byte_of(*type) + 1);
      bits.back() = static_cast<char>(bits.back() | bit_of(*type));
    }
    put_u8(windows, window);
    put_u8(windows, bits.size());
    windows += bits;
  }
  return windows;
}

bool TypeBitmap::has(dns::Type type) const {
  for (size_t at = 0; at < windows_.size(); at += 2 + get_u8(windows_, at + 1)) {
    if (get_u8(windows_, at) == window_of(type) && byte_of(type) < get_u8(windows_, at + 1)) {
      return (get_u8(windows_, at + 2 + byte_of(type)) & bit_of(type)) != 0;
    }
  }
  return false;
}

std::optional<Nsec> Nsec::read(BytesView rdata) {
  const auto next = dns::Name::from_wire(rdata);
  const auto types = next ? TypeBitmap::read(rdata.substr(next->wire().size())) : std::nullopt;
  return types ? std::optional(Nsec{*next, *types}) : std::nullopt;
}

std::optional<Nsec3> Nsec3::read(BytesView rdata) {
  constexpr uint8_t sha1 = 1;
  constexpr uint8_t opt_out_flag = 1;
  if (rdata.size() < 4 || get_u8(rdata, 0) != sha1 || get_u8(rdata, 1) > opt_out_flag) return std::nullopt;
  BytesView rest = rdata.substr(4);
  const auto salt = take_sized(rest);
  const auto next = salt ? take_sized(rest) : std::nullopt;
  const auto types = next && next->size() == hash_size ? TypeBitmap::read(rest) : std::nullopt;
  if (!types) return std::nullopt;
  return Nsec3{get_u8(rdata, 1) == opt_out_flag, get_u16(rdata, 2), *salt, *next, *types};
}

std::optional<Bytes> Nsec3::hash_in(const dns::Name& owner) {
  constexpr size_t digits = hash_size * 8 / 5;
  if (get_u8(owner.wire(), 0) != digits) return std::nullopt;
  const BytesView label = owner.wire().substr(1, digits);
  const bool is_plain = std::ranges::all_of(label, [](char c) { return is_digit(c) || is_letter(c); });
  const auto sized = is_plain ? dns::parse_in(dns::Notation::base32, label) : std::nullopt;
  return sized && sized->size() == 1 + hash_size ? std::optional(sized->substr(1)) : std::nullopt;
}

size_t signed_labels(const dns::Name& owner) { return owner.label_count() - (owner.is_wildcard() ? 1 : 0); }

bool claims_wildcard(const dns::RRset& set) {
  return std::ranges::any_of(set.signatures, [&](const Bytes& rdata) {
    const auto signature = Rrsig::read(rdata);
    return signature && signature->labels < signed_labels(set.name);
  });
}

std::optional<dns::Name> wildcard_below(const dns::Name& name) { return dns::Name::from_labels({"*"}, name); }

}  // namespace rootwalk::dnssec
