#include "tests/e2e/depth_images.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Edits : public testing::Test {
 protected:
  Outcome edit(const std::string& address, const Command& words) const {
    return run(Command{"sightline", "edit", address, "--token-file", token} + words);
  }

  std::string footprint(const std::string& name, double x, double y, double side = 8) const {
    const nlohmann::json ring{{x, y}, {x + side, y}, {x + side, y + side}, {x, y + side}, {x, y}};
    const nlohmann::json feature{
        {"type", "Feature"},
        {"properties", {{"id", name}, {"height", 40}}},
        {"geometry", {{"type", "Polygon"}, {"coordinates", nlohmann::json::array({ring})}}}};
    return folder.write("new.geojson", feature.dump());
  }

  static std::map<std::string, std::vector<double>> bounds_in(const std::string& file) {
    std::map<std::string, std::vector<double>> bounds;
    for (const auto& line : run({"sightline", "info", file, "--objects", "--json"}).json_lines())
      line["bounds"].get_to(bounds[line["name"]]);
    return bounds;
  }

  TempFolder folder;
  CityPlan plan = small_city("old-town", 0.15);
  std::string scene = write_city(plan, folder / "town.city");
  std::string token = folder.write("token", "\xef\xbb\xbfsecret-for-edits\r\n");
  Command editable{"--admin-token-file", token};
};

TEST_F(Edits, AnEditedCityServesEveryCommand) {
  const auto before = bounds_in(scene);
  ServerProcess server(scene, editable);
  const std::string& moved = plan.buildings[0].name;
  EXPECT_EQ(
      edit(server.address(), {"add", footprint("a <b> tower", 3, 4), "--detail", "plain", "--json"})
          .json()["added"],
      1);
  edit(server.address(),
       {"add", folder.write("kite.obj", "o kite\nv 0 0 50\nv 9 0 50\nv 0 9 55\nf 1 2 3\n"), "--up",
        "z"})
      .require_success();
  edit(server.address(), {"move", moved, "-12.5,3,0"}).require_success();
  for (int i = 1; i < 20; ++i)
    edit(server.address(), {"remove", plan.buildings[7 * i].name}).require_success();
  EXPECT_THAT(edit(server.address(), {"remove", "nothing"}).err,
              HasSubstr("no object named 'nothing'"));
  EXPECT_EQ(edit(server.address(), {"move", moved, "1,2"}).status, 2);
  EXPECT_THAT(server.stop().require_success().err, Not(HasSubstr("secret")));

  auto after = bounds_in(scene);
  EXPECT_EQ(after.size(), before.size() + 2 - 19);
  EXPECT_THAT(after["a <b> tower"], ElementsAre(3, 4, 0, 11, 12, 40));
  EXPECT_THAT(after["kite"], ElementsAre(0, 0, 50, 9, 9, 55));
  EXPECT_NEAR(after[moved][0], before.at(moved)[0] - 12.5, 1e-9);
  EXPECT_EQ(run({"sightline", "info", scene, "--json"}).json()["objects"], after.size());
  EXPECT_EQ(run({"sightline", "verify", scene, "--count", "6", "--json"}).json()["missed"], 0);
  run({"sightline", "export", scene, "-o", folder / "a.glb"}).require_success();
  run({"sightline", "analyze", scene, "-o", folder / "a.html", "--seconds", "0"}).require_success();
  const Command tour{"--frames", "10", "--step", "6"};
  EXPECT_THAT(differing_frames(record_tour(scene, {}, tour),
                               record_tour(scene, {"--culling", "none"}, tour)),
              IsEmpty());
}

TEST_F(Edits, AFileOfTheSecondFormatCanStillBeEdited) {
  std::filesystem::copy_file(source_path("tests/fixtures/version-2.city"), scene,
                             std::filesystem::copy_options::overwrite_existing);
  const auto objects = run({"sightline", "info", scene, "--objects", "--json"}).json_lines();
  const std::string name = (*std::ranges::find_if(
      objects, [](const auto& object) { return object["kind"] == "building"; }))["name"];
  const double before = bounds_in(scene).at(name)[2];
  edit(ServerProcess(scene, editable).address(), {"move", name, "0,0,5"}).require_success();
  EXPECT_NEAR(bounds_in(scene).at(name)[2], before + 5, 1e-9);
}

TEST_F(Edits, RaysStillHitAfterTheMiddleObjectIsRemoved) {
  const auto objects = run({"sightline", "info", scene, "--objects", "--json"}).json_lines();
  edit(ServerProcess(scene, editable).address(), {"remove", objects[objects.size() / 2]["name"]})
      .require_success();
  EXPECT_GT(run({"sightline", "verify", scene, "--count", "4", "--json"}).json()["seen_mean"], 10);
  run({"sightline", "check", scene}).require_success();
  const ServerProcess sampling(scene, {"--engine", "sampling"});
  EXPECT_GT(run({"sightline-client", sampling.address(), "--headless", "--frames", "1", "--size",
                 "64x64", "--json"})
                .json()["objects_mean"],
            3);
}

TEST_F(Edits, AFootprintInDegreesLandsWhereItShould) {
  run({"sightline", "import", footprint("old", 6.14, 46.2, 1e-4), "-o", scene, "--detail", "plain"})
      .require_success();
  const ServerProcess server(scene, editable);
  edit(server.address(), {"add", footprint("new", 6.14, 46.201, 1e-4), "--detail", "plain"})
      .require_success();
  auto bounds = bounds_in(scene);
  EXPECT_NEAR(bounds["new"][1] - bounds["old"][1], 111.15, 0.05);
}

}  // namespace
}  // namespace sightline
