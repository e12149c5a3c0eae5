#include "trace/epilogue.h"

#include <fmt/format.h>

#include "base/text.h"
#include "dns/presentation.h"
#include "trace/format.h"
#include "trace/writer.h"
#include "zone/master_file.h"
#include "zone/master_writer.h"

namespace rootwalk::trace {
namespace {

constexpr std::string_view epilogue_version = "2";

bool read_question(std::string_view text, dns::Question& question) {
  const auto words = split_words(text);
  if (words.size() != 2) return false;
  const auto name = dns::Name::parse(words[0]);
  const auto type = dns::parse_type(words[1]);
  if (name && type) question = {*name, *type};
  return name && type;
}

bool read_name(std::string_view text, std::optional<dns::Name>& name) {
  if (const auto parsed = dns::Name::parse(text)) name = *parsed;
  return name.has_value();
}

bool read_result(std::string_view word, ResultKind& result) {
  const auto* found = std::ranges::find(result_words, word);
  if (found != result_words.end()) result = static_cast<ResultKind>(found - result_words.begin());
  return found != result_words.end();
}

bool read_record(std::string_view line, dns::Records& records) {
  const size_t end_of_owner = std::min(line.find(' '), line.size());
  const auto owner = dns::Name::parse(line.substr(0, end_of_owner));
  if (!owner) return false;
  // A trace may be anybody's. Behind "@" it cannot hold a directive, such as $INCLUDE.
  Diagnostics diagnostics;
  const zone::MasterFile file =
      zone::parse_master_file("@" + std::string(line.substr(end_of_owner)), "", *owner, diagnostics);
  if (file.items.size() == 1) records.push_back(file.items.front().record);
  return file.items.size() == 1;
}

/// "4 timed out"
bool read_remark(std::string_view text, std::map<size_t, std::string>& remarks) {
  const size_t space = text.find(' ');
  const auto place = parse_number<size_t>(text.substr(0, space));
  if (!place || space == std::string_view::npos) return false;
  remarks[*place] = text.substr(space + 1);
  return true;
}

bool read_field(std::string_view key, std::string_view value, Epilogue& epilogue) {
  Ending& ending = epilogue.ending;
  if (key == "question") return read_question(value, epilogue.question);
  if (key == "problem") return read_remark(value, epilogue.problems);
  if (key == "rejected") return read_remark(value, epilogue.rejections);
  if (key == "result") return read_result(value, ending.result);
  if (key == "record") return read_record(value, ending.records);
  if (key == "blamed") return read_name(value, ending.blamed_zone);
  if (key == "walk") epilogue.walks.push_back(WalkId{parse_number<uint64_t>(value).value_or(0)});
  if (key == "rcode") ending.rcode = dns::Rcode{parse_number<uint8_t>(value).value_or(0)};
  if (key == "local") ending.is_local = value == "True";
  if (key == "reason") ending.reason = value;
  if (key == "rule") ending.rule = value;
  return true;
}

}  // namespace

size_t Epilogue::find_in(std::string_view file) {
  const size_t start = file.rfind(fmt::format("\n{}", mark));
  if (start != std::string_view::npos) return start + 1;
  return file.starts_with(mark) ? 0 : std::string_view::npos;
}

Result<Epilogue> Epilogue::parse(std::string_view text) {
  const auto take_line = [&text] {
    const size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line =
        std::exchange(text, text.substr(std::min(end + 1, text.size()))).substr(0, end);
    return trim(line.substr(0, line.find('\r')));
  };
  text.remove_prefix(mark.size());
  if (const std::string_view version = take_line(); version != epilogue_version) {
    return Error{fmt::format("its ending is of version {}, and this program reads version {}", quote(version),
                             epilogue_version)};
  }
  Epilogue epilogue;
  while (!text.empty()) {
    const std::string_view line = take_line();
    if (line == format::rule) return epilogue;
    const size_t colon = line.find(':');
    if (colon == std::string_view::npos ||
        !read_field(trim(line.substr(0, colon)), trim(line.substr(colon + 1)), epilogue)) {
      return Error{"its ending has a line that cannot be read: " + quote(line)};
    }
  }
  return Error{"its ending is cut short"};
}

std::string Epilogue::to_text() const {
  std::string text = fmt::format("{}{}\n", mark, epilogue_version);
  const auto field = [&text](std::string_view key, const std::string& value) {
    if (!value.empty()) text += fmt::format("{} : {}\n", key, printable(value));
  };
  field("question", question.name.to_absolute() + " " + dns::to_string(question.type));
  for (const WalkId walk : walks) field("walk", std::to_string(static_cast<uint64_t>(walk)));
  for (const auto& [place, problem] : problems) field("problem", fmt::format("{} {}", place, problem));
  for (const auto& [place, reason] : rejections) field("rejected", fmt::format("{} {}", place, reason));
  field("result", std::string(to_string(ending.result)));
  field("rcode", std::to_string(static_cast<int>(ending.rcode)));
  for (const dns::Record& record : ending.records) field("record", zone::to_master_line(record));
  field("local", ending.is_local ? "True" : "");
  field("reason", ending.reason);
  field("rule", ending.rule);
  field("blamed", ending.blamed_zone ? ending.blamed_zone->to_absolute() : "");
  return text.append(format::rule) + "\n";
}

void Epilogue::retell(WalkReport& report) const {
  report.question = question;
  report.is_sharif = false;
  for (size_t place = 1; place <= report.hops.size(); ++place) {
    Hop& hop = report.hops[place - 1];
    if (problems.contains(place)) hop.problem = problems.at(place);
    if (rejections.contains(place)) hop.rejection = rejections.at(place);
  }
  ending.tell(report);
}

std::string to_text(const dns::Question& question, const std::vector<SharedWalk>& walks, Ending ending) {
  std::string text;
  Epilogue epilogue{.question = question, .ending = std::move(ending)};
  size_t place = 0;
  for (const SharedWalk& walk : walks) {
    text += to_text(*walk);
    epilogue.walks.push_back(walk->id);
    for (const Hop& hop : walk->hops) {
      ++place;
      if (!hop.problem.empty()) epilogue.problems[place] = hop.problem;
      if (!hop.rejection.empty()) epilogue.rejections[place] = hop.rejection;
    }
  }
  return text + epilogue.to_text();
}

}  // namespace rootwalk::trace
