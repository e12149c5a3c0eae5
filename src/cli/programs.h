#pragma once

namespace rootwalk::cli {

enum class Exit;
struct AuditArguments;

/// Without an `auditor`, an audit is handed to the program that has one.
int rootwalk_main(int argc, char** argv, Exit (*auditor)(const AuditArguments&) = nullptr);
int dnscl_main(int argc, char** argv);

}  // namespace rootwalk::cli
