#include "client/viewer/controls.h"

#include "client/viewer/window.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

TEST(Controls, TheHelpNamesTheLettersOfTheKeyboardInUse) {
  Process display(
      {"Xvfb", "-displayfd", "1", "-screen", "0", "64x64x24", "-nolisten", "tcp", "-noreset"});
  setenv("DISPLAY", (":" + display.first_line()).c_str(), 1);  // NOLINT(concurrency-mt-unsafe)
  for (const auto& [layout, keys] :
       {std::pair{"fr", "ZQSD walk"}, {"us", "WASD walk"}, {"ru", "WASD walk"}}) {
    run({"setxkbmap", layout}).require_success();
    const Window window({64, 64}, false);
    EXPECT_THAT(controls_help(), testing::StartsWith(keys)) << layout;
  }
  display.stop();
}

}  // namespace
}  // namespace sightline
