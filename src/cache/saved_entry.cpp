#include "cache/saved_entry.h"

#include "cache/packing.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "model/limits.h"

namespace rootwalk::cache {
namespace {

/// A saved kind is its place here, counted from 1.
constexpr std::array saved_kinds{Key::Kind::records, Key::Kind::unchecked_records, Key::Kind::cut,
                                 Key::Kind::delegation};
constexpr uint8_t unknown_labels = 255;

dns::Message message_of(const dns::Question& question, const Answer& answer, Bytes& marks) {
  put_u8(marks, answer.zone_labels.value_or(unknown_labels));
  put_u8(marks, static_cast<size_t>(answer.security));
  for (const dns::RRsets* section : {&answer.sets, &answer.authority, &answer.proofs}) {
    for (const dns::RRset& set : *section) put_u8(marks, static_cast<size_t>(set.security));
  }
  return answer.to_reply(question, ReplyForm::with_dnssec);
}

std::optional<Answer> answer_in(const dns::Message& message, BytesView marks) {
  Answer answer = Answer::from_reply(message);
  std::vector<dns::Security*> securities{&answer.security};
  for (dns::RRsets* section : {&answer.sets, &answer.authority, &answer.proofs}) {
    for (dns::RRset& set : *section) securities.push_back(&set.security);
  }
  if (marks.size() != 1 + securities.size()) return std::nullopt;
  if (get_u8(marks, 0) != unknown_labels) answer.zone_labels = get_u8(marks, 0);
  for (size_t index = 0; index < securities.size(); ++index) {
    *securities[index] = dns::Security{get_u8(marks, 1 + index)};
    if (*securities[index] > dns::Security::secure) return std::nullopt;
  }
  return answer;
}

dns::Message message_of(const dns::Question& question, const Delegation& delegation, Bytes& marks) {
  put_u8(marks, delegation.is_signed ? 1 : 0);
  dns::Message message{.header = {.is_response = true}, .questions = {question}};
  for (const NameServer& server : delegation.servers) {
    message.authorities.push_back(dns::Record::of_target(question.name, dns::Type::ns, 0, server.name));
    for (const Endpoint& endpoint : server.endpoints) {
      message.additionals.push_back(dns::Record::of_address(server.name, 0, endpoint.address));
    }
  }
  return message;
}

}  // namespace

bool SavedEntry::is_saved(BytesView key) { return std::ranges::count(saved_kinds, Key::kind_in(key)) > 0; }

std::optional<SavedEntry> SavedEntry::of(BytesView key, BytesView value, const ByteStore::Stamp& stamp,
                                         Instant now) {
  const Key::Kind kind = Key::kind_in(key);
  SavedEntry entry{static_cast<uint8_t>(std::ranges::find(saved_kinds, kind) - saved_kinds.begin() + 1),
                   static_cast<uint32_t>(std::max(now - stamp.stored_at, Duration()) / 1ms), stamp.ttl};
  if (kind == Key::Kind::delegation) {
    entry.message = dns::encode(message_of(Key::question_in(key), unpack_delegation(value), entry.marks));
  } else {
    const Answer answer = unpack_answer(value);
    if (answer.note) return std::nullopt;
    entry.message = dns::encode(message_of(Key::question_in(key), answer, entry.marks));
  }
  return dns::Header::read(entry.message).truncated ? std::nullopt : std::optional(std::move(entry));
}

bool SavedEntry::restore(ByteStore& store, Instant saved_at, uint16_t port) const {
  const auto read = dns::decode(message);
  if (kind == 0 || kind > saved_kinds.size() || ttl > limits::ttl || !read || read->questions.size() != 1) {
    return false;
  }
  const dns::Question& question = read->questions.front();
  const Key::Kind own_kind = saved_kinds.at(kind - 1);
  Bytes packed;
  if (own_kind == Key::Kind::delegation) {
    Delegation delegation =
        Delegation::from_records(question.name, read->authorities, read->additionals, port);
    if (delegation.servers.empty()) return false;
    delegation.is_signed = marks == "\1";
    pack(packed, delegation);
  } else {
    const std::optional<Answer> answer = answer_in(*read, marks);
    if (!answer) return false;
    pack(packed, *answer);
  }
  const Key key(own_kind, question);
  bool is_outdated = false;  // Clients are served while a large file loads.
  store.visit(key.bytes(), [&](BytesView, const ByteStore::Stamp&) { is_outdated = true; });
  if (!is_outdated) store.put(key.bytes(), packed, {saved_at - std::chrono::milliseconds(age_ms), ttl});
  return true;
}

}  // namespace rootwalk::cache
