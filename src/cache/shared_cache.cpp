#include "cache/shared_cache.h"

#include <fmt/format.h>

#include "cache/digest.h"
#include "cache/reply_cache.h"
#include "dns/decoder.h"
#include "model/limits.h"

namespace rootwalk::cache {
namespace {

uint32_t view_of(const Settings& settings) { return get_u32(Digest::of(settings.cache_identity()), 0); }

std::string version_for(const dnssec::SharedAnchors& anchors) {
  if (!anchors) return "1";
  const Bytes digest = Digest::of(anchors->identity());
  return fmt::format("2:{:08x}{:08x}", get_u32(digest, 0), get_u32(digest, 4));
}

std::optional<Answer> answer_in(const std::string& key, const SharedStore::Value& value,
                                const dns::Question& question, dns::Security without_ad) {
  if (value.bytes.size() < Digest::size) return std::nullopt;
  const Bytes wire = value.bytes.substr(Digest::size);
  if (!value.bytes.starts_with(Digest::of(key + wire))) return std::nullopt;
  const auto reply = dns::decode(wire);
  if (!reply) return std::nullopt;

  Answer answer = Answer::from_reply(*reply, without_ad);
  const uint32_t lifetime = answer.lifetime(question.type);
  const int64_t remaining = value.remaining / 1s;
  if (remaining <= 0 || remaining > lifetime || lifetime > limits::ttl) return std::nullopt;
  answer.count_down(lifetime - static_cast<uint32_t>(remaining));
  return answer;
}

}  // namespace

SharedCache::SharedCache(std::shared_ptr<SharedStore> store, const Settings& settings)
    : store_(std::move(store)), view_(view_of(settings)), version_(version_for(nullptr)) {}

void SharedCache::use_routes_of(const Settings& settings) { view_ = view_of(settings); }

std::string SharedCache::prefix_for(const dnssec::SharedAnchors& anchors) {
  if (anchors != anchors_) {
    version_ = version_for(anchors);
    anchors_ = anchors;
  }
  return fmt::format("rootwalk:{}:{:08x}:", version_, view_);
}

std::string SharedCache::key_of(const dns::Question& question, const dnssec::SharedAnchors& anchors) {
  return fmt::format("{}{}:{}", prefix_for(anchors), static_cast<int>(question.type),
                     question.name.lowercased().to_absolute());
}

Task<Result<size_t>> SharedCache::flush(const FlushScope& scope, const dnssec::SharedAnchors& anchors) {
  const std::string prefix = prefix_for(anchors);
  const SharedStore::KeyTest is_unwanted = [&](std::string_view key) {
    const auto name = dns::Name::parse(key.substr(key.find(':', prefix.size()) + 1));
    return scope.is_everything() || (name && scope.covers(*name));
  };
  co_return co_await store_->erase_if(prefix, is_unwanted);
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
  co_await store_->put(key, Digest::of(key + *wire) + *wire, answer.lifetime(question.type));
}

}  // namespace rootwalk::cache
