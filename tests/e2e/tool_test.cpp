// The `sightline` command, against its contract.
#include <nlohmann/json.hpp>

#include <sstream>

#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

class Tool : public testing::Test {
 protected:
  Tool() { run({"sightline", "generate", "-o", scene, "--area-km2", "0.1"}).require_success(); }

  TempFolder folder;
  std::string scene = folder / "town.city";
};

TEST(Programs, HaveHelpWithExamplesAndAVersion) {
  for (const char* program :
       {"sightline", "sightline-server", "sightline-client", "sightline-load"}) {
    EXPECT_THAT(run({program, "--help"}).require_success().out, HasSubstr("Example"));
    EXPECT_THAT(run({program, "--version"}).require_success().out, testing::StartsWith(program));
  }
}

TEST_F(Tool, AnErrorIsOneLineAndTheStatusTellsUsageFromFailure) {
  const std::vector<std::tuple<Command, int, std::string>> cases{
      {{"sightline"}, 2, "command"},
      {{"sightline", "generate", "-o", scene, "--preset", "moon"}, 2, "--preset"},
      {{"sightline", "generate", "-o", scene, "--area-km2", "nan"}, 2, "--area-km2"},
      {{"sightline", "pvs", scene, "--cell", "1,2,3"}, 2, "six numbers"},
      {{"sightline", "import", scene, "-o", scene}, 2, "both an input and the output"},
      {{"sightline-server", scene, "--culling", "some"}, 2, "--culling"},
      {{"sightline-client", "--size", "big"}, 2, "--size"},
      {{"sightline", "info", folder / "absent.city"}, 1, "absent.city"},
      {{"sightline", "pvs", scene, "--cells", folder.write("cells", "\n{]")}, 1, "line 2"},
      {{"sightline-server", folder.write("text.city", "text")}, 1, "not a .city file"}};
  for (const auto& [command, status, words] : cases) {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, status) << words;
    EXPECT_THAT(outcome.err, HasSubstr(words));
    EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1) << outcome.err;
    EXPECT_THAT(outcome.out, IsEmpty());
  }
}

TEST_F(Tool, InfoAndExportAgree) {
  const nlohmann::json info = run({"sightline", "info", scene, "--json"}).json();
  const auto objects = run({"sightline", "info", scene, "--objects", "--json"}).json_lines();
  EXPECT_EQ(info["objects"], objects.size());
  EXPECT_EQ(info["bounds"].size(), 6);
  EXPECT_GT(info["occluders"], 0);

  run({"sightline", "export", scene, "-o", folder / "town.obj"}).require_success();
  std::vector<int> faces;
  std::istringstream obj(read_file(folder / "town.obj"));
  for (std::string line; std::getline(obj, line);) {
    if (line == fmt::format("o {}", faces.size())) faces.push_back(0);
    if (line.starts_with("f ")) ++faces.back();
  }
  ASSERT_EQ(faces.size(), objects.size());
  for (const auto& object : objects) EXPECT_EQ(object["triangles"], faces[object["id"]]);
}

TEST_F(Tool, PvsAnswersEachCellInOrderAndDrawsAMap) {
  const std::string cells =
      folder.write("cells.jsonl",
                   "{\"cell\": [-25,-25,0,0,0,2], \"note\": 1}\r\n\n{\"cell\": [50,50,0,75,75,2]}");
  const auto answers =
      run({"sightline", "pvs", scene, "--cells", cells, "--threads", "2", "--json"}).json_lines();
  const auto single = run({"sightline", "pvs", scene, "--cell", "-25,-25,0,0,0,2", "--map",
                           folder / "map.png", "--json"})
                          .json();
  ASSERT_EQ(answers.size(), 2);
  EXPECT_EQ(answers[0]["ids"], single["ids"]);
  EXPECT_NE(answers[1]["ids"], single["ids"]);
  EXPECT_EQ(answers[1]["cell"][0], 50);
  EXPECT_TRUE(single["ms"].is_number());
  EXPECT_THAT(read_file(folder / "map.png"), testing::StartsWith("\x89PNG"));
}

TEST_F(Tool, VerifyFindsNothingMissedInAnyPreset) {
  for (const char* preset : {"old-town", "grid", "suburb"}) {
    run({"sightline", "generate", "-o", scene, "--preset", preset, "--area-km2", "1"})
        .require_success();
    const auto result =
        run({"sightline", "verify", scene, "--count", "6", "--rays", "300000", "--json"}).json();
    EXPECT_EQ(result["cells"], 6);
    EXPECT_EQ(result["missed"], 0);
    EXPECT_GT(result["seen_mean"], 50);
    EXPECT_GE(result["pvs_mean"], result["seen_mean"]);
    for (const char* epsilon : {"0.5", "1.5", "3", "10"}) {
      EXPECT_EQ(run({"sightline", "verify", scene, "--engine", "instant", "--epsilon", epsilon,
                     "--count", "10", "--rays", "50000", "--json"})
                    .json()["missed"],
                0);
    }
  }
}

TEST_F(Tool, VerifyFailsWhenItHasCheckedNothing) {
  const Outcome blind = run({"sightline", "verify", scene, "--height", "9000", "--rays", "1",
                             "--count", "1", "--seed", "3"});
  EXPECT_EQ(blind.status, 1);
  EXPECT_THAT(blind.err, HasSubstr("nothing was checked"));
}

TEST_F(Tool, NamesCannotDriveTheTerminal) {
  const std::string input = folder.write("a.geojson", R"({"type": "Feature",
      "properties": {"id": "a\u009b2J\u202eb", "height": 9},
      "geometry": {"type": "Polygon", "coordinates": [[[0,0], [9,0], [9,9], [0,0]]]}})");
  run({"sightline", "import", input, "--crs", "local", "-o", scene}).require_success();
  for (const Command& form : {Command{}, Command{"--json"}}) {
    EXPECT_THAT(run(Command{"sightline", "info", scene, "--objects"} + form).require_success().out,
                HasSubstr(R"(a\u009b2J\u202eb)"));
  }
}

TEST_F(Tool, AWriteThatIsCutShortLeavesTheOldFileAndNoDraft) {
  const std::string before = read_file(scene);
  const Command generate{
      program_folder() + "/sightline", "generate", "-o", scene, "--area-km2", "30"};
  const Outcome limited = run(Command{"prlimit", "--fsize=200000"} + generate);
  EXPECT_EQ(limited.status, 1);
  EXPECT_THAT(limited.err, HasSubstr("ulimit -f"));
  EXPECT_EQ(folder.file_count(), 1);
  for (const int signal : {SIGXCPU, SIGHUP, SIGTERM, SIGUSR1}) {
    Process process(Command{"prlimit", "--core=0"} + generate);
    wait_until([&] { return folder.file_count() > 1; });
    EXPECT_EQ(process.stop(signal).status, 128 + signal);
    EXPECT_EQ(folder.file_count(), 1) << signal;
  }
  EXPECT_EQ(read_file(scene), before);
}

TEST_F(Tool, CheckPassesSoundFilesOfEveryVersion) {
  for (const std::string& file : {scene, source_path("tests/fixtures/version-1.city"),
                                  source_path("tests/fixtures/version-2.city"),
                                  source_path("tests/fixtures/version-3.city")}) {
    const nlohmann::json result = run({"sightline", "check", file, "--json"}).json();
    EXPECT_EQ(result["objects"], run({"sightline", "info", file, "--json"}).json()["objects"]);
    EXPECT_GE(result["meshes"], result["objects"]);
    EXPECT_THAT(result["faults"], IsEmpty());
  }
}

}  // namespace
}  // namespace sightline
