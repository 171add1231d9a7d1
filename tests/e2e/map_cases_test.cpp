// Maps of kinds that are easy to import wrongly. tests/fixtures/maps/expected.json says what is
// right; tests/server/import/map_test.cpp has the cases that it gives no figures for.
#include "tests/e2e/depth_images.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

void check_map(const Json& expected, const std::string& scene) {
  const Json info = run({"sightline", "info", scene, "--json"}).json();
  std::map<std::string, std::vector<double>> bounds;
  double tallest = 0;
  for (const Json& object : run({"sightline", "info", scene, "--objects", "--json"}).json_lines()) {
    const std::vector<double>& n = bounds[object["name"]] =
        object["bounds"].get<std::vector<double>>();
    if (object["kind"] == "building") tallest = std::max(tallest, n[5] - n[2]);
    if (!expected.contains("scene_z")) continue;
    EXPECT_GE(n[2], expected["scene_z"][0]);
    EXPECT_LE(n[5], expected["scene_z"][1]);
  }
  EXPECT_EQ(info["buildings"], expected.value("buildings", info["buildings"]));
  EXPECT_NEAR(tallest, expected.value("tallest", tallest), 0.02);
  EXPECT_THAT(info["crs"].get<std::string>(), HasSubstr(expected.value("crs", "")));
  for (const auto& [name, z] : expected.value("z", std::map<std::string, Json>())) {
    ASSERT_EQ(bounds.contains(name), !z.is_null()) << name;
    if (z.is_null()) continue;
    EXPECT_NEAR(bounds[name][2], z[0].get<double>(), 0.01) << name;
    EXPECT_NEAR(bounds[name][5], z[1].get<double>(), 0.01) << name;
  }
  for (const auto& [name, width] : expected.value("width", std::map<std::string, double>()))
    EXPECT_NEAR(bounds.at(name)[3] - bounds.at(name)[0], width, 0.2);
}

TEST(MapCases, AreAllImportedRightly) {
  const TempFolder folder;
  const Json cases = Json::parse(read_file(source_path("tests/fixtures/maps/expected.json")));
  ASSERT_EQ(cases.size(), 18);
  for (const Json& expected : cases) {
    SCOPED_TRACE(expected["args"].dump());
    Command words = expected["args"];
    for (std::string& word : words) {
      if (word.find('.') != std::string::npos)
        word = source_path("tests/fixtures/maps/").append(word);
    }
    const Outcome outcome =
        run(Command{"sightline", "import", "--detail", "plain", "-o", folder / "a.city"} + words);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    if (expected.contains("says")) {
      EXPECT_THAT(outcome.err, HasSubstr("timed out"));
    }
    check_map(expected, folder / "a.city");
  }
}

TEST(MapCases, ATourOverABridgeAndOneThroughAPassageMissNothing) {
  const std::string maps = source_path("tests/fixtures/maps/");
  for (const Command& inputs : {Command{maps + "bridge.osm", "--terrain", maps + "dem_valley.tif"},
                                Command{maps + "passage.osm"}}) {
    const TempFolder folder;
    run(Command{"sightline", "import", "-o", folder / "a.city"} + inputs).require_success();
    const Command tour{"--frames", "12", "--step", inputs.size() > 1 ? "11" : "3"};
    const Film film = record_tour(folder / "a.city", {}, tour);
    EXPECT_THAT(differing_frames(film, record_tour(folder / "a.city", {"--culling", "none"}, tour)),
                IsEmpty());
    EXPECT_NEAR(film.summary["eye"][2].get<double>(), inputs.size() > 1 ? 441.8 : 1.7, 0.2);
  }
}

}  // namespace
}  // namespace sightline
