#include "history/walk_record.h"

#include <algorithm>

#include "dns/packer.h"
#include "model/failure_text.h"

namespace rootwalk::history {
namespace {

using dns::Is;

struct WalkLayouts {
  static void fields(auto& each, Is<WalkRecord::Head> auto& head) {
    each(head.id, head.began_at, head.ended_at, head.waited_for_redis, head.question, head.zone, head.failure,
         head.blames_zone, head.is_unchecked, head.is_speculative);
  }
  static void fields(auto& each, Is<dns::Question> auto& question) {
    each(question.name, question.type, question.qclass);
  }
  static void fields(auto& each, Is<dns::Record> auto& record) {
    each(record.name, record.type, record.rclass, record.ttl, record.rdata, record.wire_length);
  }
  static void fields(auto& each, Is<dns::Message> auto& message) {
    each(message.header, message.questions, message.answers, message.authorities, message.additionals,
         message.damage, message.records_left_out);
  }
  static void fields(auto& each, Is<trace::Hop> auto& hop) {
    each(hop.server, hop.reply, hop.address, hop.port, hop.question, hop.zone, hop.transport, hop.depth,
         hop.rtt, hop.sent_after, hop.waited_in_vain, hop.race, hop.is_for_trust, hop.was_dropped, hop.choice,
         hop.problem, hop.rejection);
  }
  static void fields(auto& each, Is<trace::TrustReport::Step> auto& step) {
    each(step.kind, step.status, step.text, step.key_tags);
  }
  static void fields(auto& each, Is<trace::TrustReport::Zone> auto& zone) {
    each(zone.name, zone.parent, zone.steps);
  }
  static void fields(auto& each, Is<trace::TrustReport::Repair> auto& repair) {
    each(repair.party, repair.sentence);
  }
  static void fields(auto& each, Is<trace::TrustReport> auto& trust) {
    each(trust.status, trust.zones, trust.extended_error, trust.repair);
  }
};

/// The zone of the last hop that was about the question itself. The root if there is none.
dns::Name last_zone_of(const std::vector<trace::Hop>& hops) {
  const auto last = std::find_if(hops.rbegin(), hops.rend(), [](const trace::Hop& hop) {
    return hop.zone && hop.depth == 0 && !hop.is_for_trust;
  });
  return last != hops.rend() ? *last->zone : dns::Name();
}

}  // namespace

void WalkRecord::pack(Bytes& packed, const Head& head, const trace::Walk& walk) {
  packed.clear();
  dns::Packer<WalkLayouts>{packed}(head, walk.hops, walk.trust);
}

WalkRecord::Head WalkRecord::unpack_head(BytesView packed) {
  return dns::Unpacker<WalkLayouts>(packed).next<Head>();
}

WalkRecord WalkRecord::unpack(BytesView packed) {
  WalkRecord walk;
  dns::Unpacker<WalkLayouts>{packed}(walk.head, walk.hops, walk.trust);
  return walk;
}

WalkRecord::Head WalkRecord::Head::of(const trace::Walk& walk, const Failure* failure) {
  return {.id = walk.id,
          .began_at = walk.began_at,
          .ended_at = walk.ended_at,
          .waited_for_redis = walk.waited_for_redis,
          .question = walk.question,
          .zone = failure != nullptr ? failure->zone : last_zone_of(walk.hops),
          .failure = failure != nullptr ? describe(*failure) : "",
          .blames_zone = failure != nullptr && failure->is_the_zones(),
          .is_unchecked = walk.is_unchecked,
          .is_speculative = walk.is_speculative};
}

}  // namespace rootwalk::history
