#pragma once

#include <span>

#include "upstream/infra_cache.h"

namespace rootwalk::upstream {

/// How a question is put to a server.
struct QueryForm {
  Transport transport = Transport::udp;
  bool edns = false;
  bool cookie = false;
  bool recursion_desired = false;
  /// A minimised query asks for A in place of NS.
  bool avoids_ns = false;
  EdnsDoubt edns_doubt = EdnsDoubt::none;
  bool needs_new_connection = false;
};

/// Whether the reply may have been cut to fit a datagram, or a datagram cannot be trusted.
bool calls_for_tcp(const Cause& fault);

/// How one address is asked one question again, after silence or a bad reply.
class Retries {
 public:
  enum class Step : uint8_t { same, without_edns, over_tcp };

  struct Plan {
    /// What follows the first try, for as long as the address is silent.
    std::span<const Step> while_silent;
    /// Tries while it answers with an error, since one of the hosts behind an address may be sound.
    uint8_t while_failing = 0;
    /// Whether silence is followed up by its own timer, or only once no other address is left.
    bool is_prompt = false;
    /// The zone is signed, so a reply without DO would be of no use; or a cookie is needed.
    bool needs_edns = false;
    /// The server has them, so leaving it out would only help a forger.
    bool needs_cookie = false;
  };

  /// The more urgent first.
  enum class Urgency : uint8_t { at_once, once_overdue, new_address, last_resort };

  struct Next {
    QueryForm form;
    Urgency urgency;
    std::string_view reason;
    bool follows_silence = false;
  };

  Retries(const QueryForm& first, const Plan& plan)
      : usual_(first), plan_(plan), began_with_a_(first.avoids_ns) {}

  /// Empty if the address has had all its tries.
  const std::optional<Next>& next() const { return next_; }
  /// Tries since its last reply.
  size_t unanswered() const { return unanswered_; }
  bool has_asked_with_rd() const { return usual_.recursion_desired; }
  bool began_with_a() const { return began_with_a_; }

  void note_sent(const QueryForm& form);
  /// `reply` is null if there was none.
  void note_fault(const QueryForm& form, const Cause& fault, const dns::Message* reply);
  void stop() { next_.reset(); }

 private:
  bool may_drop_edns() const { return usual_.edns && !plan_.needs_edns; }
  bool may_switch_to_tcp() const { return !is_encrypted(usual_.transport) && tcp_tries_ == 0; }
  void note_lack_of_reply(const QueryForm& form, const Cause& fault);
  std::optional<Next> after_silence();
  std::optional<Next> after_objection(const Cause& fault, const dns::Message& reply) const;
  std::optional<Next> after_bad_reply(const Cause& fault, const dns::Message& reply) const;
  std::optional<Next> on_a_new_connection(Urgency urgency) const;
  Next without_edns(Urgency urgency, EdnsDoubt doubt) const;
  Next over_tcp(Urgency urgency, std::string_view reason) const;

  /// The form that it is known or assumed to take.
  QueryForm usual_;
  Plan plan_;
  bool began_with_a_;
  bool is_on_tcp_for_a_cookie_ = false;
  std::optional<Next> next_;
  uint8_t unanswered_ = 0;
  uint8_t faults_ = 0;
  uint8_t tcp_tries_ = 0;
};

}  // namespace rootwalk::upstream
