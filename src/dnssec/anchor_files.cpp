#include "dnssec/anchor_files.h"

#include "base/text_file.h"
#include "dns/presentation.h"
#include "dnssec/crypto.h"
#include "zone/master_file.h"

namespace rootwalk::dnssec {
namespace {

/// As IANA publishes them, the older first.
constexpr std::string_view built_in_root_keys =
    ". DS 20326 8 2 E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D\n"
    ". DS 38696 8 2 683D2D0ACB8C9B712A1948B27F741219298D0A450D612C483AF444A4C0FB2B16\n";

/// A file that Unbound keeps by RFC 5011 also lists keys that are not trusted yet, or any more.
bool is_untrusted_by_unbound(std::string_view line) {
  const auto has = [line](std::string_view part) { return line.find(part) != std::string_view::npos; };
  return has(";;state=") && !has(";;state=2") && !has(";;state=3");
}

/// Master-file text with the same line numbers. An anchor always names its zone, so indentation means
/// nothing.
std::string as_master_text(std::string_view text, const FileReport& report) {
  std::string master;
  LineScanner lines(text, report);
  size_t written = 0;
  for (Line line; lines.next(line); written = line.number) {
    master.append(line.number - written - 1, '\n');
    const bool is_skipped = is_untrusted_by_unbound(line.text);
    if (is_skipped) report.warning(line.number, "this key is left out, since its state is not VALID");
    for (const std::string_view word : words_before_comment(is_skipped ? "" : line.text)) {
      master.append(word) += ' ';
    }
    master += '\n';
  }
  return master;
}

Result<Bytes> anchor_in(const dns::Record& record, Crypto& crypto) {
  if (record.type == dns::Type::ds && Ds::read(record.rdata)) return record.rdata;
  const auto key = record.type == dns::Type::dnskey ? Dnskey::read(record.rdata) : std::nullopt;
  if (!key) {
    return Error{"a trust anchor is a DS or DNSKEY record, and this is " + dns::to_string(record.type)};
  }
  return ds_for(record.name, *key, crypto);
}

/// Such an anchor is kept, since a zone that was meant to be validated must not quietly go without.
std::optional<std::string> doubt_about(const dns::Record& record, const Ds& ds) {
  if (!is_supported(Algorithm{ds.algorithm})) return "its algorithm is not supported";
  if (!is_supported(DigestType{ds.digest_type})) return "its digest type is not supported";
  if (has_wrong_length(ds)) return "its digest has the wrong length";
  const auto key = record.type == dns::Type::dnskey ? Dnskey::read(record.rdata) : std::nullopt;
  if (key && key->is_revoked()) return "its key is revoked";
  if (key && !key->is_zone_key()) return "its key is not marked as a zone key";
  return std::nullopt;
}

Result<dns::Name> parse_insecure_zone(std::string_view text) {
  if (text.starts_with("*.")) return Error{"name the zone itself, which covers all below it"};
  return dns::Name::parse(text);
}

}  // namespace

void read_anchors(std::string_view text, const FileReport& report, TrustAnchors& into) {
  Diagnostics of_syntax;
  const zone::MasterFile file =
      zone::parse_master_file(as_master_text(text, report), report.file, dns::Name(), of_syntax);
  for (Diagnostic each : of_syntax.all()) {
    if (each.severity == Severity::warning) continue;  // Of TTLs, which play no part.
    each.cause += "; expected records such as '. IN DS 20326 8 2 E06D44B8...'";
    report.diagnostics.add(std::move(each));
  }
  Crypto crypto;
  for (const auto& [record, file_index, line] : file.items) {
    if (record.type == dns::Type::rrsig) continue;  // As in the output of dig.
    Result<Bytes> ds = anchor_in(record, crypto);
    if (!ds) {
      report.error(line, ds.error().message);
      continue;
    }
    if (const auto doubt = doubt_about(record, Ds::read(*ds).value())) {
      report.warning(line, "this anchor can validate nothing: " + *doubt);
    }
    into.add(record.name, std::move(*ds));
  }
}

void read_insecure_zones(std::string_view text, const FileReport& report, TrustAnchors& into) {
  LineScanner lines(text, report);
  for (Line line; lines.next(line);) {
    const auto words = words_before_comment(line.text.substr(0, line.text.find(';')));
    if (words.empty()) continue;
    const auto zone =
        words.size() == 1 ? parse_insecure_zone(words.front()) : Error{"expected one name on a line"};
    zone ? into.insecure.add(*zone) : report.error(line.number, zone.error().message);
  }
}

void add_root_anchors(const std::filesystem::path& packaged, Diagnostics& diagnostics, TrustAnchors& into) {
  TrustAnchors built_in;
  read_anchors(built_in_root_keys, {diagnostics, "the built-in root keys"}, built_in);
  std::vector<Bytes> keys = built_in.anchors.at(0).rdatas;

  if (const Result<std::string> text = read_text_file(packaged)) {
    Diagnostics of_file;
    TrustAnchors from_file;
    read_anchors(*text, {of_file, packaged}, from_file);
    const dns::RRset* root = of_file.error_count() == 0 ? from_file.at({}) : nullptr;
    if (root == nullptr) {
      FileReport{diagnostics, packaged}.warning(
          0, "holds no root key that can be read; using the built-in ones");
    }
    // A package that knows only the older key is behind this program, and fails once the root has rolled
    // over.
    if (root != nullptr && root->rdatas != std::vector{keys.front()}) keys = root->rdatas;
  }
  for (Bytes& ds : keys) into.add({}, std::move(ds));
}

}  // namespace rootwalk::dnssec
