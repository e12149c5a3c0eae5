#include "policy/identity.h"

namespace rootwalk::policy {

std::optional<dns::Message> Identity::reply_to(const dns::Question& question) const {
  const auto is_for = [&](std::string_view name) { return question.name == dns::known_name(name); };
  if (question.qclass != dns::class_chaos) return std::nullopt;
  const bool is_for_version = is_for("version.bind") || is_for("version.server");
  if (!is_for_version && !is_for("id.server") && !is_for("hostname.bind")) return std::nullopt;

  const BytesView text = BytesView(is_for_version ? version : host).substr(0, UINT8_MAX);
  if (text.empty()) return std::nullopt;
  dns::Message reply{.header = {.authoritative = true, .recursion_available = true}};
  if (question.type != dns::Type::txt && question.type != dns::Type::any) return reply;
  Bytes rdata;
  put_u8(rdata, static_cast<uint8_t>(text.size()));
  reply.answers.push_back(dns::Record::of(question.name, dns::Type::txt, 0, rdata.append(text)));
  reply.answers.back().rclass = dns::class_chaos;
  return reply;
}

}  // namespace rootwalk::policy
