#include "cache/shared_cache.h"

#include <fmt/format.h>
#include <sodium.h>

#include <set>

#include "cache/reply_cache.h"
#include "dns/decoder.h"
#include "model/limits.h"

namespace rootwalk::cache {
namespace {

constexpr size_t digest_size = 16;

Bytes digest_of(BytesView bytes) {
  Bytes digest(digest_size, '\0');
  crypto_generichash(reinterpret_cast<unsigned char*>(digest.data()), digest.size(),
                     reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), nullptr, 0);
  return digest;
}

uint32_t view_of(const Settings& settings) {
  std::set<std::string> routes;
  for (const Delegation& route : settings.routes) {
    for (const NameServer& server : route.servers) {
      for (const Endpoint& endpoint : server.endpoints) {
        // A lab's port is drawn at each start, and its replicas still see one tree.
        const uint16_t port = endpoint.port != settings.upstream_port ? endpoint.port : 0;
        routes.insert(fmt::format("{} {} {} {}", route.zone.lowercased().to_absolute(),
                                  static_cast<int>(route.source), endpoint.address.to_string(), port));
      }
    }
  }
  std::string text;
  for (const std::string& route : routes) text.append(route) += ' ';
  return get_u32(digest_of(text), 0);
}

std::string version_for(const dnssec::SharedAnchors& anchors) {
  if (!anchors) return "1";
  const Bytes digest = digest_of(anchors->identity());
  return fmt::format("2:{:08x}{:08x}", get_u32(digest, 0), get_u32(digest, 4));
}

std::optional<Answer> answer_in(const std::string& key, const SharedStore::Value& value,
                                const dns::Question& question, dns::Security without_ad) {
  if (value.bytes.size() < digest_size) return std::nullopt;
  const Bytes wire = value.bytes.substr(digest_size);
  if (!value.bytes.starts_with(digest_of(key + wire))) return std::nullopt;
  const auto reply = dns::decode(wire);
  if (!reply) return std::nullopt;

  Answer answer = Answer::from_reply(*reply, without_ad);
  const uint32_t lifetime = answer.lifetime(question.type);
  const int64_t remaining = value.remaining / 1s;
  if (remaining <= 0 || remaining > lifetime || lifetime > limits::ttl) return std::nullopt;
  answer.change_ttls([age = lifetime - static_cast<uint32_t>(remaining)](uint32_t ttl) { return ttl - age; });
  return answer;
}

}  // namespace

SharedCache::SharedCache(std::shared_ptr<SharedStore> store, const Settings& settings)
    : store_(std::move(store)), view_(view_of(settings)), version_(version_for(nullptr)) {}

std::string SharedCache::key_of(const dns::Question& question, const dnssec::SharedAnchors& anchors) {
  if (anchors != anchors_) {
    version_ = version_for(anchors);
    anchors_ = anchors;
  }
  return fmt::format("rootwalk:{}:{:08x}:{}:{}", version_, view_, static_cast<int>(question.type),
                     question.name.lowercased().to_absolute());
}

Task<std::optional<Answer>> SharedCache::find(const dns::Question& question,
                                              const dnssec::SharedAnchors& anchors) {
  const std::string key = key_of(question, anchors);
  const std::optional<SharedStore::Value> value = co_await store_->get(key);
  if (!value) co_return std::nullopt;
  co_return answer_in(key, *value, question, anchors ? dns::Security::insecure : dns::Security::unchecked);
}

Task<> SharedCache::store(const dns::Question& question, const Answer& answer,
                          const dnssec::SharedAnchors& anchors) {
  const auto wire = to_wire(question, answer, anchors ? ReplyForm::with_dnssec : ReplyForm::plain);
  if (!wire) co_return;
  const std::string key = key_of(question, anchors);
  co_await store_->put(key, digest_of(key + *wire) + *wire, answer.lifetime(question.type));
}

}  // namespace rootwalk::cache
