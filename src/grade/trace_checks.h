#pragma once

#include "grade/checks.h"

namespace rootwalk::grade {

Complaint check_trace_exists(const Trial& trial);
Complaint check_no_trace(const Trial& trial);
/// That the file shows the packets which the program really got, right or wrong as its route may be.
Complaint check_trace(const Trial& trial);

}  // namespace rootwalk::grade
