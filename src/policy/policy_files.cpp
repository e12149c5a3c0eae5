#include "policy/policy_files.h"

#include <fmt/format.h>

#include "base/text_file.h"
#include "policy/list_line.h"
#include "policy/rpz.h"
#include "zone/zone_loader.h"

namespace rootwalk::policy {
namespace {

using Path = std::filesystem::path;

/// The complaints about one file's lines, none of which is fatal.
class UnusedLines {
 public:
  explicit UnusedLines(const Path& file) : report_{complaints_, file} {}

  const FileReport& report() const { return report_; }
  size_t count() const { return complaints_.error_count(); }

  void warn_in(Diagnostics& diagnostics) const {
    for (Diagnostic complaint : complaints_.all()) {
      complaint.severity = Severity::warning;
      diagnostics.add(std::move(complaint));
    }
    if (count() == 0) return;
    diagnostics.add(
        {report_.file, 0, Severity::warning, counted(count(), "line", "lines") + " could not be used"});
  }

 private:
  static constexpr size_t shown = 5;

  Diagnostics complaints_{shown};
  FileReport report_;
};

class FilterLoader {
 public:
  FilterLoader(const PolicyFiles& files, Diagnostics& diagnostics)
      : files_(files), diagnostics_(diagnostics) {
    for (const PolicyFiles::Paths* paths : {&files.block, &files.unblock, &files.rpz}) {
      all_.insert(all_.end(), paths->begin(), paths->end());
    }
  }

  Filter load() {
    size_t bytes = 0;
    for (const Path& file : all_) {
      std::error_code error;
      const size_t size = std::filesystem::file_size(file, error);
      bytes += error ? 0 : size;
    }
    table_->reserve_for(bytes);
    for (const Path& file : files_.unblock) read_list(file, RuleAction::pass);
    uint32_t rank = exception_rank;
    for (const Path& file : files_.rpz) expect_rules(file, [&] { read_rpz(file, ++rank); });
    for (const Path& file : files_.block) {
      expect_rules(file, [&] { read_list(file, RuleAction::name_error); });
    }
    table_->sort();
    return table_->size() > 0 ? Filter(std::move(table_)) : Filter();
  }

 private:
  // The policy zones lie between, in the order given.
  static constexpr uint32_t exception_rank = 0;
  static constexpr uint32_t block_rank = UINT32_MAX;

  /// Clients are told no folder, unless it takes one to tell two lists apart.
  std::string label_of(const Path& file) const {
    const auto is_namesake = [&](const Path& other) {
      return other != file && other.filename() == file.filename();
    };
    return printable((std::ranges::any_of(all_, is_namesake) ? file : file.filename()).string());
  }

  /// A download that went wrong must not turn blocking off in silence.
  void expect_rules(const Path& file, const std::function<void()>& read) {
    const std::pair before(table_->size(), diagnostics_.error_count());
    read();
    if (before == std::pair(table_->size(), diagnostics_.error_count())) {
      diagnostics_.add({file, 0, Severity::warning, "it holds no rule, and so blocks nothing"});
    }
  }

  void read_list(const Path& file, RuleAction action) {
    const RuleTable::EffectId pass = table_->intern({label_of(file), exception_rank, RuleAction::pass});
    const RuleTable::EffectId usual =
        action == RuleAction::pass ? pass : table_->intern({label_of(file), block_rank, action});
    const UnusedLines unused(file);
    size_t lines_before = 0;
    const auto read_lines = [&](std::string_view text, bool /*is_last*/) {
      LineScanner lines(text, unused.report(), lines_before);
      for (Line line; lines.next(line);) {
        const ListLine read = parse_list_line(line.text);
        if (read.fault) unused.report().error(line.number, read.fault->message);
        for (const Bytes& name : read.names) {
          table_->add(name, read.scope, read.is_exception ? pass : usual, line.number);
        }
      }
      lines_before = lines.lines_passed();
      return text.size();
    };
    conclude(read_text_in_pieces(file, max_list_size, read_lines), unused);
  }

  void read_rpz(const Path& file, uint32_t rank) {
    const UnusedLines unused(file);
    RpzReader reader(*table_, label_of(file), rank);
    size_t records = 0;
    const auto add = [&](const dns::Record& record, const dns::Name& origin, size_t line) {
      ++records;
      if (const auto added = reader.add(record, origin, line); !added) {
        unused.report().error(line, added.error().message);
      }
    };
    conclude(zone::stream_master_file(file, max_list_size, RpzReader::default_origin(),
                                      unused.report().diagnostics, add),
             unused);
    if (unused.count() > 0 && records == 0) {
      diagnostics_.add({file, 0, Severity::error, "not a master file; a list of names is for --block"});
    }
  }

  void conclude(const Result<Done>& read, const UnusedLines& unused) {
    const FileReport report{diagnostics_, unused.report().file};
    unused.warn_in(diagnostics_);
    if (!read) report.error(0, read.error().message);
    if (table_->is_over_limit()) {
      report.error(0, fmt::format("the lists together are over the limit of {} rules", RuleTable::max_rules));
    }
  }

  const PolicyFiles& files_;
  Diagnostics& diagnostics_;
  PolicyFiles::Paths all_;
  std::shared_ptr<RuleTable> table_ = std::make_shared<RuleTable>();
};

void add_local_zone(const Path& file, zone::RecordCatalog& zones, Diagnostics& diagnostics) {
  const auto text = read_or_report({diagnostics, file});
  if (!text) return;
  zone::MasterFile parsed = zone::parse_master_file(*text, file, std::nullopt, diagnostics);
  const auto zone = zone::build_zone(parsed, std::nullopt, diagnostics);
  if (!zone) return;
  if (const auto* other = zones.closest(zone->origin());
      other != nullptr && other->origin() == zone->origin()) {
    diagnostics.add(
        {file, 0, Severity::error, "another --local-zone is " + zone->origin().to_absolute() + " too"});
  }
  for (const zone::MasterFile::Item& item : parsed.items) {
    if (item.record.type != dns::Type::ns || item.record.name == zone->origin()) continue;
    diagnostics.add({parsed.files[item.file_index], item.line, Severity::warning,
                     "this delegation is not followed; a --stub or --forward for " +
                         item.record.name.to_string() + " is"});
  }
  zones.put(zone);
}

}  // namespace

LocalData load_local_data(const PolicyFiles& files, Diagnostics& diagnostics) {
  LocalData data;
  const auto hosts = std::make_shared<Hosts>();
  for (const Path& file : files.hosts) {
    const UnusedLines unused(file);
    hosts->read(read_or_report({diagnostics, file}).value_or(""), unused.report());
    unused.warn_in(diagnostics);
    data.hosts = hosts;
  }
  for (const Path& file : files.local_zones) add_local_zone(file, data.zones, diagnostics);
  return data;
}

Filter load_filter(const PolicyFiles& files, Diagnostics& diagnostics) {
  return FilterLoader(files, diagnostics).load();
}

}  // namespace rootwalk::policy
