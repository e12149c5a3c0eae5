#pragma once

#include <concepts>
#include <unordered_map>
#include <vector>

#include "base/text.h"
#include "dns/record.h"

namespace rootwalk::zone {

/// What a zone can hold: RFC 1035 records, or TP2 entries with their priorities and ports.
template <class T>
concept ZoneEntry = requires(const T& entry) {
  { entry.name } -> std::convertible_to<dns::Name>;
  { entry.type } -> std::convertible_to<dns::Type>;
  { entry.target() } -> std::convertible_to<std::optional<dns::Name>>;
};

/// Authoritative data by name. A name outside the origin is kept only as glue.
template <ZoneEntry Entry>
class Zone {
 public:
  /// The entries of one name, in the order they were added. Empty for an empty non-terminal.
  using Node = std::vector<Entry>;

  explicit Zone(dns::Name origin) : origin_(std::move(origin)) { nodes_[to_lower(origin_.wire())]; }

  const dns::Name& origin() const { return origin_; }

  void reserve(size_t names) { nodes_.reserve(names); }

  void add(Entry entry) {
    const Bytes key = to_lower(entry.name.wire());
    if (entry.name.is_within(origin_)) add_ancestors(key);
    nodes_[key].push_back(std::move(entry));
  }

  /// `key` is a name in lower-case wire form.
  const Node* node(BytesView key) const {
    const auto found = nodes_.find(key);
    return found != nodes_.end() ? &found->second : nullptr;
  }

  /// The entries of exactly this name and type, whether authoritative or glue.
  std::vector<const Entry*> find(const dns::Name& name, dns::Type type) const {
    const Node* found = node(to_lower(name.wire()));
    return found != nullptr ? select(*found, type) : std::vector<const Entry*>();
  }

  static std::vector<const Entry*> select(const Node& node, dns::Type type) {
    std::vector<const Entry*> selected;
    for (const Entry& entry : node) {
      if (entry.type != type && type != dns::Type::any) continue;
      if (selected.empty()) selected.reserve(4);
      selected.push_back(&entry);
    }
    return selected;
  }

 private:
  void add_ancestors(BytesView key) {
    while (key.size() > origin_.wire().size()) {
      key.remove_prefix(1 + get_u8(key, 0));
      if (nodes_.contains(key)) return;
      nodes_.emplace(key, Node());
    }
  }

  dns::Name origin_;
  std::unordered_map<Bytes, Node, TextHash, std::equal_to<>> nodes_;
};

}  // namespace rootwalk::zone
