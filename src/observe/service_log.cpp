#include "observe/service_log.h"

#include <fmt/format.h>

#include "observe/log_sinks.h"
#include "observe/spool_sink.h"

namespace rootwalk::observe {

ServiceLog::ServiceLog() = default;

ServiceLog::ServiceLog(LogConfig config)
    : config_(std::move(config)),
      spool_(
          std::make_shared<SpoolSink>(config_.target == LogTarget::file ? "the disk" : "the log's reader")) {
  set_threshold(config_.level);
}

spdlog::logger ServiceLog::make_logger(std::string name) const {
  spdlog::logger logger(std::move(name));
  logger.set_level(spdlog::level::off);
  if (spool_) logger.sinks().push_back(spool_);
  return logger;
}

void ServiceLog::set_threshold(LogLevel threshold) {
  if (spool_ && threshold != LogLevel::off && !spool_->has_target()) spool_->set_target(open_target());
  for (spdlog::logger* logger : {&server_, &requests_, &cache_, &redis_, &home_, &trace_}) {
    logger->set_level(static_cast<spdlog::level::level_enum>(threshold));
  }
}

spdlog::sink_ptr ServiceLog::open_target() {
  if (config_.target == LogTarget::standard_error) return make_standard_error_sink();
  if (config_.target == LogTarget::syslog) return make_syslog_sink();
  try {
    return make_file_sink(config_.folder / "rootwalk.log", must_reopen_);
  } catch (const std::system_error& error) {
    throw std::runtime_error(fmt::format("cannot write the log in {} (see --log-dir and --log-to): {}",
                                         config_.folder.string(), error.code().message()));
  }
}

}  // namespace rootwalk::observe
