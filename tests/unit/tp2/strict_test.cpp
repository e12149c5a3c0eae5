#include "tp2/files/strict.h"

#include "support/testing.h"

namespace rootwalk::test {
namespace {

Texts strict_complaints(tp2::FileKind kind, std::string text) {
  std::ranges::replace(text, '|', '\n');
  const ScratchFolder folder;
  Diagnostics diagnostics;
  tp2::check_strictly({folder.write("f", text), kind}, diagnostics);
  return texts(diagnostics);
}

}  // namespace

TEST(StrictCheck, TakesTheHandoutsForms) {
  EXPECT_THAT(strict_complaints(tp2::FileKind::data,
                                "# ol\xc3\xa1||@ DEFAULT z.|TTL DEFAULT 60|D DEFAULT y.|@ SOAADMIN "
                                "dns\\.admin.z. TTL|sub.@ NS n.D TTL 1|"
                                "h A 10.0.0.1 TTL 200|1.0.0.10 PTR h TTL"),
              IsEmpty());
  EXPECT_THAT(strict_complaints(tp2::FileKind::config, "z DB z.db|z. SS 10.0.0.1:53|all LG a|root ST r"),
              IsEmpty());
}

TEST(StrictCheck, NamesEachLenientFormOfData) {
  for (const auto& [text, cause] :
       {std::pair{"h A 10.0.0.1 5 # why", "line of its own"},
        {"h\tA 10.0.0.1 5", "one space each"},
        {"h A 10.0.0.1 5 ", "one space each"},
        {"h A 10.0.0.1 5\r", "LF line ends"},
        {"h a 10.0.0.1 5", "write A for 'a'"},
        {"@ SOADMIN a 5", "write SOAADMIN for 'SOADMIN'"},
        {"@ SOAADMIN a@z. 5", "mail address"},
        {"h A 10.0.0.1:53 5", "takes no port"},
        {"h A localhost 5", "write 127.0.0.1"},
        {"h A 10.0.0.1 5 -1", "leave the priority out"},
        {"h CNAME g 5 1", "only NS, A and MX"},
        {"h A 10.0.0.1 T|T DEFAULT 5", "no line above"},
        {"T DEFAULT 5|h A 10.0.0.1 t", "letter case"},
        {"T DEFAULT 5|U DEFAULT T", "another macro"},
        {"T DEFAULT 5|T DEFAULT 6", "a second time"},
        {"@ DEFAULT z", "must end in a dot"},
        {"h.@. A 10.0.0.1 5", "takes no dot"},
        {"@ DEFAULT in-addr.reverse.|10.0.1.2 PTR h.z. 5", "as 2.1.0.10.in-addr.reverse."}}) {
    const std::string start = std::string_view(text).starts_with("@ DEFAULT") ? "" : "@ DEFAULT z.|";
    EXPECT_THAT(strict_complaints(tp2::FileKind::data, start + text), ElementsAre(HasSubstr(cause))) << text;
  }
  EXPECT_THAT(strict_complaints(tp2::FileKind::data, "h A 10.0.0.1 5"),
              ElementsAre(HasSubstr("no '@ DEFAULT'")));
}

TEST(StrictCheck, NamesEachLenientFormOfAConfiguration) {
  for (const auto& [text, cause] : {std::pair{"z db z.db", "capitals"},
                                    {"z DB my z.db", "space"},
                                    {".z DB z.db", "start with a dot"},
                                    {". ST r", "write root"},
                                    {"z DD ::1", "only IPv4"},
                                    {"ALL LG a", "write all"},
                                    {"z SP localhost:53", "127.0.0.1"},
                                    {"\xef\xbb\xbf# a", "byte-order mark"}}) {
    EXPECT_THAT(strict_complaints(tp2::FileKind::config, text), ElementsAre(HasSubstr(cause))) << text;
  }
}

}  // namespace rootwalk::test
