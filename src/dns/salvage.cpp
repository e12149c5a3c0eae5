#include "dns/salvage.h"

#include <algorithm>

#include "dns/encoder.h"
#include "dns/wire_reader.h"

namespace rootwalk::dns {
namespace {

/// What a section lost.
struct Losses {
  /// Only their names and types are known.
  Records malformed;
  /// There was more, which could not be found.
  bool has_unknown = false;
  /// Nothing after it can be found.
  bool is_last = false;

  bool may_be_incomplete(const Record& sound) const {
    const auto is_of_its_set = [&](const Record& lost) {
      return lost.type == sound.type && lost.name == sound.name;
    };
    const bool is_alone = sound.type == Type::cname || sound.type == Type::dname;
    return (has_unknown && !is_alone) || std::ranges::any_of(malformed, is_of_its_set);
  }
};

struct Progress {
  size_t records = 0;
  size_t bytes = 0;

  bool is_at_limit() const { return records == max_records_in_a_reply || bytes >= max_expanded_reply_size; }
};

Losses salvage_section(WireReader& reader, size_t count, Records& section, Progress& progress) {
  constexpr size_t most_malformed = 16;
  Losses losses;
  while (count > 0 && !losses.is_last) {
    const bool may_go_on = losses.malformed.size() < most_malformed && !progress.is_at_limit();
    auto record = may_go_on ? reader.record_head() : std::nullopt;
    losses.is_last = !record || !reader.has(record->wire_length);
    if (!record) break;
    --count;
    const bool is_sound = reader.read_rdata(*record) && !holds_pointer(*record);
    ++progress.records;
    progress.bytes += record->size();
    (is_sound ? section : losses.malformed).push_back(std::move(*record));
  }
  losses.has_unknown = count > 0;
  return losses;
}

void salvage_records(WireReader& reader, Message& message) {
  const auto& counts = message.header.counts;
  Progress progress;
  for (const Damage place : {Damage::answers, Damage::authorities, Damage::additionals}) {
    const auto index = static_cast<size_t>(place);
    Records& section = *message.sections()[index];
    const Losses losses = salvage_section(reader, counts[index + 1], section, progress);
    if (losses.malformed.empty() && !losses.has_unknown) continue;
    message.damage = std::min(message.damage, place);
    // Part of a referral, or of its glue, still leads somewhere.
    if (place == Damage::answers) {
      std::erase_if(section, [&](const Record& record) { return losses.may_be_incomplete(record); });
    }
    if (progress.is_at_limit()) {
      message.records_left_out = static_cast<uint32_t>(counts[1] + counts[2] + counts[3] - progress.records);
    }
    if (losses.is_last) return;
  }
}

bool suits_its_type(const Record& record) {
  const Bytes wire = encode({.answers = {record}});
  WireReader reader(wire);
  std::optional<Record> again = reader.record_head();
  return again && reader.read_rdata(*again) && reader.parsed_rdata();
}

/// What looks like damage after the answer may be a wrong length in its last record.
void check_last_answer(Message& message) {
  if (message.answers.empty() || suits_its_type(message.answers.back())) return;
  const Losses losses{.malformed = {message.answers.back()}};
  std::erase_if(message.answers, [&](const Record& record) { return losses.may_be_incomplete(record); });
  message.damage = Damage::answers;
}

}  // namespace

Message salvage(BytesView wire) {
  if (wire.size() < header_size) return {.header = {.is_response = true}, .damage = Damage::answers};
  Message message{.header = Header::read(wire)};
  WireReader reader(wire);
  // Two questions are enough to show that it is no reply of ours.
  constexpr uint16_t most_questions = 2;
  const uint16_t questions = message.header.counts[0];
  message.header.counts[0] = std::min(questions, most_questions);
  if (reader.read_questions(message) && questions <= most_questions) {
    salvage_records(reader, message);
  } else {
    message.damage = Damage::answers;
  }
  if (message.damage == Damage::none) return message;
  check_last_answer(message);
  message.header.counts = message.counts();
  return message;
}

}  // namespace rootwalk::dns
