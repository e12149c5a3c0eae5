#pragma once

#include "resolve/iterator.h"
#include "standard/ready_replies.h"
#include "standard/resolution.h"
#include "standard/server_survey.h"

namespace rootwalk::standard {

/// A question on its way through the pipeline's steps.
struct Job {
  /// In lower case.
  dns::Question question;
  Resolution resolution;
  ReadyReplies::Recipient recipient;
  resolve::Checking checking;
  resolve::Iterator::Start start = resolve::Iterator::Start::from_cache;
  /// Whose share of the limits it uses.
  IpAddress client;
  Transport transport = Transport::tcp;
  bool may_be_stale = false;
  /// Its reply is not what DNS64 gives the others of its view.
  bool declines_dns64 = false;
  Instant began_at;
  Duration patience;
  cache::ByteStore::Epoch epoch;
  /// What the cache had of the part that is to be fetched.
  std::optional<resolve::AliasChain> miss;
  ServerSurvey survey;

  /// Set once DNS64 has turned `resolution` to the question for A.
  std::unique_ptr<Resolved> of_aaaa;

  bool is_prefetch() const { return start == resolve::Iterator::Start::afresh; }
  /// Whether servers must be asked.
  bool is_open() const { return resolution.is_open() || survey.wants_look_ups(); }
};

}  // namespace rootwalk::standard
