#include "base/text_file.h"
#include "home/switchboard.h"
#include "support/testing.h"

namespace rootwalk::test {

class Switchboard : public testing::Test {
 protected:
  Switchboard() { restart(); }
  void restart() {
    board.emplace(file, [this] { return now; });
  }

  std::string run(const std::string& command, const std::string& name, const std::string& settings = "") {
    const auto change =
        board->carry_out(*admin::ControlRequest::parse(command + " " + name + " text " + settings), {"kids"});
    return change ? change->text + change->unsaved : "error: " + change.error().message;
  }

  std::string rule_for(std::string_view text, const std::string& group = "") {
    board->tick();
    policy::Blocking blocking;
    board->switches().amend(blocking);
    const auto match = blocking.filter_for(group).match({name(text)});
    return match ? match->rewrite.place : "";
  }

  ScratchFolder folder;
  std::filesystem::path file = folder.path() / "switches";
  WallTime now{1'000'000h / 2};
  std::optional<home::Switchboard> board;
};

TEST_F(Switchboard, TheMostSpecificRuleWinsAndOutlastsARestart) {
  run("block", "A.z");
  run("unblock", "ok.a.z");
  run("block", R"(x\032\010y.ok.a.z)");
  restart();
  EXPECT_THAT(
      Texts({rule_for("b.a.z"), rule_for("b.ok.a.z"), rule_for(R"(x\032\010y.ok.a.z)"), rule_for("z")}),
      ElementsAre("ctl block", "ctl unblock", "ctl block", ""));
  run("undo", "*.a.Z");
  restart();
  EXPECT_EQ(rule_for("a.z"), "");
  EXPECT_THAT(run("undo", "a.z"), HasSubstr("has no rule"));
  for (const char* text : {".", "||a.z^", "ads*.z", "a,b.z"}) {
    EXPECT_THAT(run("block", text), StartsWith("error"));
  }
}

TEST_F(Switchboard, WhenARuleEndsTheLastingOneCountsAgain) {
  run("block", "a.z");
  run("unblock", "a.z", "span=10m");
  now += 10min - 1s;
  restart();
  EXPECT_EQ(std::pair(rule_for("a.z"), board->next_end().value()),
            std::pair(std::string("ctl unblock"), now + 1s));
  now += 1s;
  EXPECT_EQ(rule_for("a.z"), "ctl block");
}

TEST_F(Switchboard, EachPauseEndsByItselfAlsoWhileTheServerIsDown) {
  run("block", "a.z");
  run("pause", ".", "span=1h group=kids");
  run("pause", ".", "span=1m");
  EXPECT_EQ(rule_for("a.z"), "");
  EXPECT_THAT(run("resume", ".", "group=kids"), HasSubstr("paused for everyone"));
  now += 1min;
  restart();
  EXPECT_THAT(Texts({rule_for("a.z"), rule_for("a.z", "kids")}), ElementsAre("ctl block", ""));
  run("resume", ".");
  EXPECT_EQ(rule_for("a.z", "kids"), "ctl block");
  EXPECT_EQ(run("pause", ".", "span=1m group=kid"), "error: there is no group kid; there are kids");
}

TEST_F(Switchboard, AChangeThatCannotBeSavedIsInForceAndSavedLater) {
  std::filesystem::create_directory(file.string() + ".tmp");
  EXPECT_THAT(run("block", "a.z"), HasSubstr("switches: File exists"));
  EXPECT_EQ(rule_for("a.z"), "ctl block");
  std::filesystem::remove(file.string() + ".tmp");
  board->tick();
  EXPECT_EQ(*read_file(file), "rootwalk switches 1\nblock a.z.\n");
}

TEST_F(Switchboard, AFileThatItDoesNotUnderstandIsLeftAlone) {
  for (const char* text : {"rootwalk switches 2\n", "rootwalk switches 1\nblock a.z soon\n"}) {
    folder.write("switches", text);
    EXPECT_THROW(restart(), std::runtime_error);
    EXPECT_EQ(*read_file(file), text);
  }
}

}  // namespace rootwalk::test
