#include "home/request_table.h"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "base/descriptor.h"
#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::home {
namespace {

using history::RequestRecord;

constexpr int64_t table_version = 1;

// `time` is in nanoseconds since 1970. As the key, it spares every index.
constexpr const char* table_schema = R"(
  BEGIN;
  CREATE TABLE requests (time INTEGER PRIMARY KEY, id INTEGER, count INTEGER, client TEXT, port INTEGER,
                         device TEXT, protocol TEXT, message_id INTEGER, name TEXT, type INTEGER, result TEXT,
                         source TEXT, took_us INTEGER, reason TEXT, rule TEXT, reply BLOB);
  CREATE TABLE total (requests INTEGER);
  INSERT INTO total VALUES (0);
  PRAGMA user_version = 1;
  COMMIT;)";

// The first of each are in the order of `Transport` and of `AnswerSource`.
constexpr std::array<std::string_view, 5> protocol_words{"udp", "tcp", "tls", "https", "tp2"};
constexpr std::array<std::string_view, 8> source_words{"walk",  "servers", "cache", "redis",
                                                       "stale", "local",   "held",  ""};

std::string_view source_word_of(const RequestRecord::Head& head) {
  if (head.is_cached_failure) return "held";
  return head.source ? source_words.at(static_cast<size_t>(*head.source)) : "";
}

/// The last for a word that is not there.
size_t index_in(std::span<const std::string_view> words, std::string_view word) {
  return std::min<size_t>(std::ranges::find(words, word) - words.begin(), words.size() - 1);
}

int64_t key_of(WallTime time) { return time.time_since_epoch() / 1ns; }

/// It tells who asked what. SQLite gives its other files the same mode.
const std::filesystem::path& made_private(const std::filesystem::path& file) {
  const Descriptor made(::open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  if (!made && errno != EEXIST) throw SqliteError(errno_text(), false);
  return file;
}

RequestRecord::Head head_in(const Statement& row) {
  const size_t protocol = index_in(protocol_words, row.bytes(6));
  const size_t source = index_in(source_words, row.bytes(11));
  RequestRecord::Head head{
      .id = static_cast<history::RequestId>(row.number(1)),
      .date = WallTime(std::chrono::nanoseconds(row.number(0))),
      .took = std::chrono::microseconds(static_cast<uint32_t>(row.number(12))),
      .client = {IpAddress::parse(row.bytes(3)).value_or(IpAddress()), static_cast<uint16_t>(row.number(4))},
      .message_id = static_cast<uint16_t>(row.number(7)),
      .type = static_cast<dns::Type>(row.number(9)),
      .result = static_cast<history::ResultKind>(index_in(trace::result_words, row.bytes(10))),
      .is_tp2 = protocol_words.at(protocol) == "tp2",
      .is_cached_failure = source_words.at(source) == "held"};
  if (!head.is_tp2) head.transport = static_cast<Transport>(protocol);
  if (!source_words.at(source).empty()) {
    head.source = head.is_cached_failure ? AnswerSource::cache : static_cast<AnswerSource>(source);
  }
  return head;
}

RequestRecord record_in(const Statement& row) {
  const Result<dns::Name> name = row.bytes(8).empty() ? Error() : dns::Name::parse(row.bytes(8));
  const std::array texts{name ? name->wire() : "", row.bytes(15), row.bytes(13), row.bytes(14), row.bytes(5)};
  const auto storage = std::make_shared<Bytes>();
  append_all(*storage, texts[0], texts[1], texts[2], texts[3], texts[4]);
  BytesView rest = *storage;
  const auto take = [&](size_t index) {
    return std::exchange(rest, rest.substr(texts[index].size())).substr(0, texts[index].size());
  };
  return {.head = head_in(row),
          .name = take(0),
          .reply = take(1),
          .reason = take(2),
          .rule = take(3),
          .device = take(4),
          .count = static_cast<uint32_t>(row.number(2)),
          .storage = storage,
          .is_archived = true};
}

}  // namespace

RequestTable::RequestTable(std::filesystem::path file, Limits limits)
    : file_(std::move(file)), limits_(limits), database_(made_private(file_), Database::Access::write) {
  const int64_t version = database_.number("PRAGMA user_version");
  if (version > table_version) {
    throw std::runtime_error(
        fmt::format("{} is of version {}, from a later release", file_.string(), version));
  }
  // With a write-ahead log, readers and the writer do not wait for each other.
  database_.execute(
      "PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA "
      "secure_delete = ON");
  if (version == 0) database_.execute(table_schema);
  size_ = database_.number("SELECT requests FROM total");
}

void RequestTable::write(const std::vector<RequestRecord>& requests, WallTime now) {
  if (!shrink_journal() && size_on_disk(file_.string() + "-wal") > limits_.size) {
    throw SqliteError("another program has been reading it for too long", false);
  }
  auto total = static_cast<int64_t>(size_);
  database_.execute("BEGIN");  // A table that has thrown is closed, which rolls this back.
  insert(requests, total);
  delete_before(key_of(now - limits_.age), total);
  // An eighth is left for the journal.
  const auto is_too_large = [this] {
    const int64_t pages = database_.number("PRAGMA page_count") - database_.number("PRAGMA freelist_count");
    return static_cast<size_t>(pages * database_.number("PRAGMA page_size")) > limits_.size / 8 * 7;
  };
  for (int64_t before = 0; total != before && is_too_large();) {
    before = total;
    delete_before(
        database_.number("SELECT max(time) + 1 FROM (SELECT time FROM requests ORDER BY time LIMIT 200)"),
        total);
  }
  if (total != static_cast<int64_t>(size_)) {
    Statement(database_, "UPDATE total SET requests = ?").with(total).step();
  }
  database_.execute("COMMIT");
  size_ = total;
  shrink_journal();
}

/// False if it stays too large.
bool RequestTable::shrink_journal() {
  return size_on_disk(file_.string() + "-wal") <= limits_.size / 8 ||
         database_.number("PRAGMA wal_checkpoint(TRUNCATE)") == 0;
}

void RequestTable::insert(const std::vector<RequestRecord>& requests, int64_t& total) {
  // Two requests of one instant take neighbouring keys, but a clock that was set back starts anew.
  int64_t time = database_.number("SELECT max(time) FROM requests");
  if (!requests.empty() && key_of(requests.front().head.date) + 1'000'000 < time) time = 0;
  Statement add(database_,
                "INSERT OR REPLACE INTO requests VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
  for (const RequestRecord& request : requests) {
    const RequestRecord::Head& head = request.head;
    const std::optional<dns::Question> question = request.question();
    const std::string name = question ? to_lower(question->name.to_string()) : "";
    const std::string client = head.client.address.to_string();
    time = std::max(time + 1, key_of(head.date));
    add.with(time, static_cast<int64_t>(head.id), static_cast<int64_t>(request.count), client,
             head.client.port, request.device,
             head.is_tp2 ? "tp2" : protocol_words.at(static_cast<size_t>(head.transport)), head.message_id,
             name, static_cast<int64_t>(head.type), to_string(head.result), source_word_of(head),
             head.took / 1us, request.reason, request.rule, Statement::Blob{request.reply})
        .step();
    total += static_cast<int64_t>(request.count);
  }
}

void RequestTable::delete_before(int64_t time, int64_t& total) {
  Statement sum(database_, "SELECT count(*), sum(count) FROM requests WHERE time < ?");
  sum.with(time).step();
  const bool has_any = sum.number(0) > 0;
  total -= sum.number(1);
  sum.step();  // Ends the reading.
  if (has_any) Statement(database_, "DELETE FROM requests WHERE time < ?").with(time).step();
}

/// SQL leaves out most of what the filter would, at a fraction of the cost.
void RequestTable::read(const std::filesystem::path& file, const history::RequestFilter& filter,
                        const history::RequestVisitor& use) {
  Database database(file, Database::Access::read);
  Statement rows(database, R"(
    SELECT * FROM requests WHERE time >= ?1 AND time < ?2 AND ?3 IN (0, id) AND ?4 IN ('', name) AND ?5 IN ('', result)
      AND (?6 = '' OR instr(name || '.', ?6) OR instr(device, ?6) OR instr(client, ?6))
    ORDER BY time DESC)");
  const std::string name = filter.name && !filter.takes_names_below ? to_lower(filter.name->to_string()) : "";
  // Some words name a response code too.
  const bool is_one_result = filter.results.size() == 1 && filter.results[0] != "refused" &&
                             filter.results[0] != "nxdomain" &&
                             std::ranges::count(trace::result_words, filter.results[0]) > 0;
  rows.with(key_of(filter.since), key_of(filter.before),
            static_cast<int64_t>(filter.id.value_or(history::RequestId())), name,
            is_one_result ? std::string_view(filter.results[0]) : "",
            Cidr::parse(filter.text) ? "" : std::string_view(filter.text));
  while (rows.step()) {
    const RequestRecord request = record_in(rows);
    if (filter.matches(request) && !use(request)) return;
  }
}

void RequestTable::remove(const std::filesystem::path& file) {
  for (const char* suffix : {"-wal", "-shm", "", ".damaged"}) std::filesystem::remove(file.string() + suffix);
}

}  // namespace rootwalk::home
