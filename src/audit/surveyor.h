#pragma once

#include "audit/prober.h"
#include "audit/survey.h"
#include "base/task_group.h"

namespace rootwalk::audit {

/// Gathers a survey. Each question is sent as soon as a reply calls for it, so no server waits for a slow
/// one.
class Surveyor : Pinned {
 public:
  Surveyor(Runtime& runtime, const Settings& settings, const dnssec::SharedAnchors& anchors, Plan plan);

  /// Ends when no question is open, or at `limits::time`.
  Task<Survey> run();

 private:
  Task<> supervise();
  void start(Task<> task);
  Task<> count_down_after(Task<> task);
  bool is_within_limit(size_t count, size_t limit, std::string_view what);

  Task<> validate_chain();
  Task<> find_parent();
  Task<> fetch_parent_keys();
  Task<> find_parent_server(dns::Question question);
  void add_parent_server(const IpAddress& address, const std::optional<dns::Name>& name);
  Task<> ask_parent(Server& server, Probe& probe);

  void add_listed(const ServerList& list);
  bool add_server_name(const dns::Name& name);
  void add_addresses_known_to(const std::vector<const Server*>& servers);
  void add_server(const IpAddress& address, const dns::Name& name);
  Task<> make_contact(Server& server, Form form, Probe& probe);
  void examine(Server& server);

  void ask(Server& server, const dns::Name& name, dns::Type type);
  Task<> follow_up(Server& server, Probe& probe);
  bool add_host(const dns::Name& name);
  void find_host(Server& server, const dns::Name& name);
  void look_up_host(const dns::Name& name, resolve::Checking checking);
  Task<> look_up_address(dns::Question question, resolve::Checking checking);

  Runtime& runtime_;
  Prober prober_;
  LookUps look_ups_;
  Survey survey_;
  /// By a host's name in lower case: how many of the zone's servers have been asked about it.
  std::map<Bytes, size_t> hosts_;
  TimedWakeup task_ended_;
  TaskGroup tasks_{task_ended_};
  size_t open_tasks_ = 0;
};

}  // namespace rootwalk::audit
