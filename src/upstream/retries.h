#pragma once

#include "upstream/sender.h"

namespace rootwalk::upstream {

/// How a question is put to a server.
struct Form {
  Transport transport = Transport::udp;
  bool edns = false;
  bool recursion_desired = false;
  /// A minimised query asks for A in place of NS.
  bool avoids_ns = false;
  EdnsDoubt edns_doubt = EdnsDoubt::none;
};

/// How one address is asked one question again, after silence or a bad reply.
class Retries {
 public:
  struct Allowance {
    /// Tries over UDP while it is silent: RFC 9520 allows three.
    uint8_t while_silent = 0;
    /// Tries while it answers with an error, since one of the hosts behind an address may be sound.
    uint8_t while_failing = 0;
    /// Whether it is then also asked without EDNS, over TCP, or with RD.
    bool has_last_resorts = false;
  };

  /// The more urgent first.
  enum class When : uint8_t { at_once, once_overdue, as_last_resort };

  struct Next {
    Form form;
    When when;
    std::string_view reason;
  };

  Retries(const Form& first, const Allowance& allowance, EdnsSupport edns)
      : first_(first), allowance_(allowance), may_drop_edns_(edns == EdnsSupport::unknown) {}

  const Form& first() const { return first_; }
  /// Empty if the address has had all its tries.
  const std::optional<Next>& next() const { return next_; }
  size_t sent() const { return sent_; }
  /// Whether silence gets another try by this address's own timer, ahead of the addresses not yet asked.
  bool is_prompt() const { return allowance_.has_last_resorts; }

  void note_sent(const Form& form);
  /// `reply` is null if there was none.
  void note_fault(const Form& form, const Cause& fault, const dns::Message* reply);
  void stop() { next_.reset(); }

 private:
  std::optional<Next> after_silence() const;
  std::optional<Next> remedy(const Form& form, const Cause& fault, const dns::Message& reply) const;
  std::optional<Next> last_resort(const Cause& fault, const dns::Message& reply) const;
  Next without_edns(When when, EdnsDoubt doubt) const;
  Next over_tcp(When when, std::string_view reason) const;

  Form first_;
  Form last_;
  Allowance allowance_;
  bool may_drop_edns_;
  std::optional<Next> next_;
  uint8_t sent_ = 0;
  uint8_t unanswered_ = 0;
  uint8_t faults_ = 0;
  bool has_tried_tcp_ = false;
};

}  // namespace rootwalk::upstream
