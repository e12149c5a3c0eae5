#pragma once

#include "observe/service_context.h"
#include "support/values.h"

namespace rootwalk::test {

/// An event sink whose errors and counters a test can read.
struct Observed {
  explicit Observed(Runtime& runtime, observe::TraceSink* traces = nullptr,
                    observe::TracePolicy tracing = observe::TracePolicy::off)
      : events(runtime,
               {no_log, traces, tracing, [this](const std::string& what) { errors.push_back(what); }}) {}

  observe::ServiceLog no_log;
  Texts errors;
  observe::EventSink events;
};

}  // namespace rootwalk::test
