#include "cache/cache_file.h"

#include <sstream>

#include "cache/inventory.h"
#include "cache/saved_entry.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

/// A cache of every kind of entry, and its file.
class CacheFile : public Signed {
 protected:
  CacheFile() {
    sign_z("c CNAME h | short 5 A 9.0.0.5");
    for (const std::string& text : questions) answers.push_back(check(text));
    check("short.z A");
    check("h.z TXT", checking_disabled);
    cache::write_cache(state->store, file_context(), [&](BytesView bytes) { file += bytes; });
  }

  cache::FileContext file_context() const {
    return {"view", 53, net.runtime.now(), net.runtime.wall_clock()};
  }

  /// Empty if it is loaded.
  std::string load(const Bytes& bytes, const cache::FileContext& under) {
    state->empty_cache();
    std::istringstream stream(bytes);
    const Result<size_t> loaded = cache::read_cache(stream, under, state->store);
    EXPECT_EQ(state->store.usage().entries, loaded ? *loaded : 0);
    return loaded ? "" : loaded.error().message;
  }

  std::map<Bytes, Bytes> contents() const {
    std::map<Bytes, Bytes> all;
    state->store.for_each(cache::SavedEntry::is_saved,
                          [&](BytesView key, BytesView value, const auto&) { all[Bytes(key)] = value; });
    return all;
  }

  const Texts questions{"h.z MX", "h.z A", "c.z A", "a.w.z A", "no.z A", "h.z RRSIG", "h.z NSEC", "h.y A"};
  Texts answers;
  Bytes file;
};

TEST_F(CacheFile, EveryEntryComesBackAsItWas) {
  const auto before = contents();
  ASSERT_EQ(load(file, file_context()), "");
  EXPECT_EQ(contents(), before);
  net.log.clear();
  for (size_t index = 0; index < questions.size(); ++index) {
    EXPECT_EQ(check(questions[index]), answers[index]);
  }
  EXPECT_THAT(net.log, IsEmpty());
  EXPECT_EQ(check("b.w.z A"), "secure b.w.z A 9.0.0.9");
  EXPECT_THAT(queries_to("1.0.0.1"), IsEmpty());
}

TEST_F(CacheFile, WhatWasLearnedWhileItLoadedIsNotReplaced) {
  state->empty_cache();
  net.serve("3.0.0.1", "y", "h A 9.0.0.4");
  ask("h.y A");
  std::istringstream stream(file);
  ASSERT_TRUE(cache::read_cache(stream, file_context(), state->store));
  EXPECT_EQ(ask("h.y A"), "h.y A 9.0.0.4");
}

TEST_F(CacheFile, AMissWaitsForItASecondAtMost) {
  state->empty_cache();
  state->is_loading = true;
  net.log.clear();
  net.runtime.after(300ms, [this] { load(file, file_context()); });
  EXPECT_LT(time_to("h.y A", "9.0.0.3"), 400ms);
  EXPECT_THAT(net.log, IsEmpty());
  EXPECT_LT(time_to("new.y A", "NXDOMAIN"), 1100ms);
}

TEST_F(CacheFile, TtlsAgeByTheWallClockWhateverTheOtherClockSays) {
  cache::FileContext later = file_context();
  later.date += 100s;
  ASSERT_EQ(load(file, later), "");
  EXPECT_EQ(resolved("h.z A").outcome->sets.at(0).ttl, 200U);
  EXPECT_THAT(cache::items_of(state->store, name("short.z"), net.runtime.now()), IsEmpty());
  later.date += 400 * 24h;
  ASSERT_EQ(load(file, later), "");
  EXPECT_EQ(state->store.usage().entries, 0U);
}

TEST_F(CacheFile, AnyCutAndAnyChangedByteLoadsNothing) {
  for (size_t at = 0; at < file.size(); at += at < 60 ? 1 : 37) {
    EXPECT_NE(load(file.substr(0, at), file_context()), "") << at;
    Bytes changed = file;
    changed[at] = static_cast<char>(changed[at] ^ 0x10);
    EXPECT_NE(load(changed, file_context()), "") << at;
  }
}

TEST_F(CacheFile, TheCauseIsNamed) {
  EXPECT_EQ(load("root:x:0:0", file_context()), "it is not a cache file");
  EXPECT_EQ(load(file.substr(0, file.size() - 1), file_context()), "it is cut short");
  EXPECT_THAT(load(Bytes(file).replace(16, 1, "\2"), file_context()), HasSubstr("version 2"));
  cache::FileContext other = file_context();
  other.date -= 1min;
  EXPECT_THAT(load(file, other), HasSubstr("in the future"));
  other.view = "another";
  EXPECT_THAT(load(file, other), HasSubstr("other roots"));
}

}  // namespace rootwalk::test
