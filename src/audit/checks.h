#pragma once

#include "audit/findings.h"
#include "audit/survey.h"

/// Each judges one side of a survey, and sends nothing. So that a cause is told once, a server that does not
/// serve the zone is judged only for that, and one that is behind is not compared with the others.
namespace rootwalk::audit {

void check_parent(const Survey& survey, Findings& findings);
void check_servers(const Survey& survey, Findings& findings);
/// Whether the servers have the same zone.
void check_copies(const Survey& survey, Findings& findings);
/// Whether the parent, the zone and the servers' names agree.
void check_delegation(const Survey& survey, Findings& findings);
/// The apex, mail and `www`.
void check_data(const Survey& survey, Findings& findings);

/// A few of its records, in order: "192.0.2.1 and 192.0.2.2".
std::string data_text(const dns::RRset& set);
/// The same for two sets of the same records.
std::set<Bytes> identity_of(const dns::RRset& set);

}  // namespace rootwalk::audit
