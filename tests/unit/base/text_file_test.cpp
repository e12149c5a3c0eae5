#include "base/text_file.h"

#include "support/testing.h"

namespace rootwalk::test {

TEST(TextFile, DecodesWhatEditorsSave) {
  for (const char* saved : {"61c3a9", "efbbbf 61c3a9", "fffe 6100 e900", "feff 0061 00e9", "6100 e900"}) {
    EXPECT_EQ(*decode_text(from_hex(saved)), "a\xc3\xa9") << saved;
  }
  EXPECT_THAT(decode_text(from_hex("fffe 6100 e9")).error().message, HasSubstr("UTF-16LE"));
}

TEST(TextFile, NumbersLinesHoweverTheyEnd) {
  Diagnostics diagnostics;
  const std::string text = "a\r\nb\rc\n" + std::string(max_line_length + 1, 'x') + "\ne";
  LineScanner lines(text, {diagnostics, "f"});
  Texts seen;
  for (Line line; lines.next(line);) seen.push_back(std::to_string(line.number).append(line.text));
  EXPECT_THAT(seen, ElementsAre("1a", "2b", "3c", "5e"));
  EXPECT_THAT(texts(diagnostics), ElementsAre(StartsWith("f:4: error: the line is longer")));
}

TEST(TextFile, RefusesAnEndlessFile) {
  EXPECT_THAT(read_file("/dev/zero", 1 << 20).error().message, HasSubstr("limit of 1 MiB"));
}

TEST(Text, PrintableKeepsLettersButNoUnicodeControls) {
  EXPECT_EQ(printable("a\u00e7\u0085\u202e\u202c\xc3"),
            "a\u00e7\\194\\133\\226\\128\\174\\226\\128\\172\\195");
}

TEST(Text, IsShortenedBetweenWordsAndWithinTheLimit) {
  EXPECT_EQ(shortened("ask 192.0.2.1 or 192.0.2.200", 28), "ask 192.0.2.1 or 192.0.2.200");
  EXPECT_EQ(shortened("ask 192.0.2.1 or 192.0.2.200", 22), "ask 192.0.2.1 or [...]");
  EXPECT_EQ(shortened("ask 192.0.2.1 or 192.0.2.200", 21), "ask 192.0.2.1 [...]");
  for (size_t limit = 0; limit < 9; ++limit) EXPECT_LE(shortened("a bc def g", limit).size(), limit);
}

TEST(Text, LongNamesGiveWayBeforeTheWordsBehindThem) {
  const std::string zone = std::string(180, 'x') + ".example";
  EXPECT_EQ(
      shortened("zone " + zone + ": ns." + zone + " timed out", 220),
      "zone xxxxxxxxxxxxxxxxxxxx[...]xxxxxxxxxxx.example: ns.xxxxxxxxxxxxxxxxx[...]xxxxxxxxxxxx.example "
      "timed out");
}

TEST(Text, ShorteningSplitsNoCharacter) {
  std::string letters;
  for (int count = 0; count < 9; ++count) letters += "\u00e7";
  EXPECT_EQ(shortened("a" + letters + letters + letters + letters + "z", 60),
            "a" + letters + "[...]\u00e7" + letters + "z");
}

TEST(Text, BrokenPercentEscapesStay) { EXPECT_EQ(percent_decoded("%41+%2b%zz%-1%4"), "A++%zz%-1%4"); }

TEST(Text, PrintableLeavesNoControlByte) { EXPECT_EQ(printable("a\n\x1b[0m\xff"), "a\\010\\027[0m\\255"); }

}  // namespace rootwalk::test
