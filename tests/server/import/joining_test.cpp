#include "server/import/mesh/ground_mesh.h"
#include "server/import/scans/scan_spool.h"
#include "tests/server/import/sketch_map.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/scan.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Joining : public testing::Test {
 protected:
  static std::string boxes(const std::map<std::string, Box>& all) {
    std::string text;
    for (const auto& [name, box] : all) {
      text += fmt::format("o {}\n", name);
      for (const double z : {box.min.z, box.max.z}) {
        for (const Vec2& p : corners_of(plan(box)))
          text += fmt::format("v {} {} {}\n", p.x, p.y, z);
      }
      text += "f -4 -3 -2 -1\nf -8 -7 -3 -4\nf -7 -6 -2 -3\nf -6 -5 -1 -2\nf -5 -8 -4 -1\n";
    }
    return text;
  }

  /// Houses 60 m apart along x, which begin at these heights.
  std::string row_of_houses(const std::function<double(double x)>& base) const {
    std::map<std::string, Box> all;
    for (int x = -240; x <= 240; x += 60)
      all[fmt::format("h{}", x)] = {{x, 0, base(x)}, {x + 10, 10, base(x) + 8}};
    return folder.write("row.obj", boxes(all));
  }

  CityPlan read(const std::vector<std::filesystem::path>& inputs,
                const std::function<double(const Vec2&)>& ground = {}) const {
    ImportOptions options{.crs = "local", .up = UpAxis::kZ};
    if (ground) options.terrain = {folder.write("ground.asc", SketchMap::ascii_grid(ground))};
    return read_city(inputs, options);
  }

  static Box bounds_of_model(const CityPlan& plan, const std::string& name) {
    const auto found = std::ranges::find(plan.models, name, &Model::name);
    return found != plan.models.end() ? found->mesh.bounds() : Box{};
  }

  static double slope(const Vec2& p) { return 300 + 0.1 * p.x; }

  TempFolder folder;
};

TEST_F(Joining, ASurveyIsMovedOnlyIfItIsOffTheTerrain) {
  for (const double error : {0.0, 0.4, -3.0, 47.0, -31.0}) {
    const CityPlan plan = read({row_of_houses([&](double x) {
                                 return slope({x, 0}) + error;
                               })},
                               slope);
    EXPECT_NEAR(bounds_of_model(plan, "h120").min.z, 312 + (std::abs(error) < 4 ? error : 0), 0.01)
        << error;
  }
}

TEST_F(Joining, HousesFromZeroEachStandOnTheSlopeAndKeepTheirRoofs) {
  const CityPlan plan =
      read({folder.write("a.obj", boxes({{"low", {{-100, 0, 0}, {-90, 10, 8}}},
                                         {"high", {{100, 0, 0}, {110, 10, 8}}},
                                         {"chimney", {{106, 2, 8}, {108, 4, 11}}}}))},
           slope);
  EXPECT_NEAR(bounds_of_model(plan, "low").min.z, 290, 0.01);
  EXPECT_NEAR(bounds_of_model(plan, "high").min.z, 310, 0.01);
  EXPECT_NEAR(bounds_of_model(plan, "chimney").min.z, 318, 0.01);
}

TEST_F(Joining, AHallThatTheSlopeBuriesIsWarnedOf) {
  EXPECT_THAT(
      read({folder.write("a.obj", boxes({{"hall", {{0, 0, 0}, {200, 10, 8}}}}))}, slope).warnings,
      testing::Contains(testing::HasSubstr("partly buried")));
}

TEST_F(Joining, WallsAndRoofsInFilesOfTheirOwnStayTogether) {
  const std::vector<std::filesystem::path> inputs{
      folder.write("walls.obj", boxes({{"walls", {{0, 0, 0}, {10, 10, 10}}}})),
      folder.write("roofs.obj", boxes({{"roof", {{0, 0, 10}, {10, 10, 13}}}}))};
  for (const double ground : {0, 300}) {
    const CityPlan plan = ground == 0 ? read(inputs) : read(inputs, slope);
    EXPECT_NEAR(bounds_of_model(plan, "walls").min.z, ground, 0.01);
    EXPECT_NEAR(bounds_of_model(plan, "roof").min.z, ground + 10, 0.01);
  }
}

TEST_F(Joining, ALowHouseOnASlopeReplacesItsFootprint) {
  EXPECT_THAT(
      read({folder.write("map.geojson",
                         SketchMap().area("a", {{0, 0}, {30, 10}}, {{"building", "yes"}}).text()),
            folder.write("a.obj", boxes({{"low", {{0, 0, 0}, {30, 10, 4}}}}))},
           slope)
          .buildings,
      testing::IsEmpty());
}

TEST_F(Joining, ADronesProjectKeepsTheOtherSourcesInItsFolderAndDoublesNone) {
  const std::string cases = source_path("tests/fixtures/sources/");
  std::filesystem::copy(cases + "odm_all", folder / "project",
                        std::filesystem::copy_options::recursive);
  for (const char* name : {"streets.osm", "survey.city.json"})
    std::filesystem::copy(cases + name, folder / "project");
  const CityPlan plan = read_one(folder / "project");
  EXPECT_EQ(plan.streets.size(), 2);
  EXPECT_EQ(std::ranges::count(plan.models, ObjectKind::kBuilding, &Model::kind), 9);
}

TEST_F(Joining, OfTwoSurveysOfATownOneStays) {
  const std::string cases = source_path("tests/fixtures/sources/");
  const CityPlan plan = read_city(
      std::vector<std::filesystem::path>{cases + "survey.city.json", cases + "cc_obj"}, {});
  EXPECT_EQ(std::ranges::count(plan.models, ObjectKind::kBuilding, &Model::kind), 9);
  EXPECT_FALSE(bounds_of_model(plan, "house0").empty()) << "the one with textures";
}

TEST_F(Joining, TheBuildingsOfAPlacedDesignKeepTheirPlacesAndEachStandsOnTheSlope) {
  const std::string cases = source_path("tests/fixtures/sources/");
  const std::vector<std::filesystem::path> inputs{
      cases + "streets.osm", folder.write("a.obj", boxes({{"west", {{0, 0, -3}, {10, 10, 8}}}})),
      folder.write("b.obj", boxes({{"east", {{100, 0, 0}, {110, 10, 8}}}}))};
  const CityPlan plan = read_city(
      inputs, {.up = UpAxis::kZ, .terrain = {cases + "dem_tiles"}, .place = Site{{9.004, 47.857}}});
  const Vec3 apart = bounds_of_model(plan, "east").max - bounds_of_model(plan, "west").max;
  EXPECT_LT(glm::distance(apart, {100, 0, 10}), 0.05);
  EXPECT_ERROR(read_city(inputs, {.place = Site{{47.857, 9.004}}}), "latitude first");
}

TEST_F(Joining, OneBuildingKeepsItsCellarsOrItsPlaceOnARoof) {
  const auto level = [](const Vec2&) { return 300.0; };
  const std::string map = folder.write("map.geojson", SketchMap().house("old", {0, 0}).text());
  EXPECT_NEAR(
      bounds_of_model(
          read({folder.write("a.obj", boxes({{"deep", {{50, 0, 294}, {60, 10, 330}}}}))}, level),
          "deep")
          .max.z,
      330, 0.01);
  const CityPlan extended =
      read({map, folder.write("a.obj", boxes({{"attic", {{0, 0, 310}, {10, 10, 314}}}}))}, level);
  EXPECT_NEAR(bounds_of_model(extended, "attic").min.z, 310, 0.01);
  EXPECT_EQ(extended.buildings.size(), 1) << "it stands on the house, and does not replace it";
}

TEST_F(Joining, AModelTakesOverWhatItsFootprintsWereCalled) {
  SketchMap map;
  map.area("a", {{0, 0}, {10, 10}}, {{"building", "church"}, {"name", "Chapel"}})
      .area("b", {{100, 0}, {110, 10}},
            {{"building", "yes"}, {"addr:street", "Quay"}, {"addr:housenumber", "1"}})
      .area("c", {{110, 0}, {120, 10}},
            {{"building", "yes"}, {"addr:street", "Quay"}, {"addr:housenumber", "3"}})
      .house("neighbour", {10, 0});
  const CityPlan plan =
      read({folder.write("map.geojson", map.text()),
            folder.write("a.obj", boxes({{"one", {{0.5, 0, 0}, {10.5, 10, 8}}},
                                         {"block", {{100, 0, 0}, {125, 10, 8}}}}))});
  ASSERT_EQ(plan.buildings.size(), 1);
  EXPECT_EQ(plan.buildings[0].name, "neighbour");
  const Model& one = *std::ranges::find(plan.models, "one", &Model::name);
  EXPECT_THAT(one.attributes, testing::HasSubstr("Chapel"));
  EXPECT_EQ(one.look.use, Use::kWorship);
  Names found;
  for (const Landmark& landmark : plan.landmarks) found.insert(landmark.names.front());
  EXPECT_THAT(found, testing::IsSupersetOf({"Quay 1", "Quay 3"}));
}

TEST_F(Joining, AScanReplacesWhatTheMapHasUnderItAndKeepsItsStreetsForTours) {
  const std::string scan = folder.write(
      "scan.obj",
      scan_of(plan_of({block("a", {{0, 0}, {30, 20}}, 12), block("b", {{70, 70}, {100, 100}}, 12)}),
              1, 0.02));
  SketchMap map;
  map.area("a", {{0, 0}, {30, 20}}, {{"building", "yes"}, {"name", "Town Hall"}})
      .house("beyond", {300, 0})
      .line("road", {{-20, 45}, {50, 45}, {350, 45}},
            {{"highway", "primary"}, {"name", "High Street"}})
      .add("tree", "Point", {50, 30}, {{"natural", "tree"}});
  for (const double datum : {0.0, 45.0}) {
    const CityPlan plan = read({scan, folder.write("map.geojson", map.text())},
                               [&](const Vec2& p) { return scanned_ground_at(p) - datum; });
    ASSERT_NE(plan.scan, nullptr);
    EXPECT_NEAR(plan.info.ground().height_at({50, 45}), scanned_ground_at({50, 45}) - datum, 0.5);
    ASSERT_EQ(plan.buildings.size(), 1);
    EXPECT_TRUE(plan.trees.empty());
    EXPECT_EQ(plan.streets.size(), 1);
    EXPECT_TRUE(std::ranges::any_of(
        plan.landmarks, [](const Landmark& own) { return own.names[0] == "Town Hall"; }));
    std::set<bool> has_road_at;
    for (const GroundTile& tile : tile_ground(plan, plan.bounds())) {
      const Mesh mesh = ground_mesh(plan, tile);
      for (const auto& [position, paint] : mesh.vertices) {
        if (paint == paint_of(Surface::kRoad))
          has_road_at.insert(std::abs(to_metres(position.x) - 50) < 45);
      }
    }
    EXPECT_EQ(has_road_at, std::set{false}) << "only beyond the scan";
  }
}

TEST_F(Joining, RastersComeInAZipAndTheFinestCounts) {
  folder.write(
      "coarse.asc",
      "ncols 2\nnrows 2\nxllcorner -500\nyllcorner -500\ncellsize 500\n100 100\n100 100\n");
  std::string fine = "ncols 20\nnrows 20\nxllcorner 0\nyllcorner 0\ncellsize 5\n";
  for (int i = 0; i < 400; ++i) fine += "107\n";
  folder.write("fine.asc", fine);
  folder.write("notes.txt", "Tiles of the town.");
  run({"env", "-C", folder / ".", "cmake", "-E", "tar", "cf", "tiles.zip", "--format=zip",
       "coarse.asc", "fine.asc", "notes.txt"})
      .require_success();
  const CityPlan plan =
      read_one(folder.write("map.geojson", SketchMap().house("a", {40, 40}).text()),
               {.crs = "local", .terrain = {folder / "tiles.zip"}});
  EXPECT_NEAR(plan.info.ground().height_at({50, 50}), 107, 0.01);
  EXPECT_NEAR(plan.info.ground().height_at({-200, 50}), 100, 0.01);
  EXPECT_THAT(plan.warnings, testing::IsEmpty());
}

TEST_F(Joining, WhatIsMissingOrMakesNoSenseIsNamed) {
  folder.write("a.mtl", "newmtl m\nmap_Kd C:\\work\\Brick Wall.png\n");
  const std::string wall = folder.write(
      "a.obj", "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 9 0 0\nv 9 0 9\nvt 0 0\nf 1/1 2/1 3/1\n");
  EXPECT_THAT(read({wall}).warnings, testing::Contains(testing::HasSubstr("Brick Wall.png")));
  folder.write("a.prj", "somewhere");
  EXPECT_ERROR(read_one(wall), "a.prj");
  EXPECT_ERROR(read_one(source_path("tests/fixtures/square.osm"), {.place = Site{{6, 46}}}),
               "--place");
}

}  // namespace
}  // namespace sightline
