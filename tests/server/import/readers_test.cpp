#include <nlohmann/json.hpp>

#include "server/import/read/length.h"
#include "server/import/read/read_city.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

CityPlan read_one(const std::filesystem::path& path, const std::string& crs = "") {
  return read_city({&path, 1}, crs);
}

TEST(Length, ReadsWhatMappersType) {
  const std::map<std::string, double> lengths{{"12", 12},         {"12,5", 12.5},   {" 22 m", 22},
                                              {"22M", 22},        {"50 ft", 15.24}, {"100'", 30.48},
                                              {"20'6\"", 6.2484}, {"9;12", 12}};
  for (const auto& [text, metres] : lengths)
    EXPECT_NEAR(parse_length(text).value_or(-1), metres, 1e-9) << text;
  for (const char* text : {"", "tall", "-3", "nan", "12 storeys", "1.2.3"})
    EXPECT_FALSE(parse_length(text)) << text;
}

TEST(GeoJson, KeepsLocalMetresAndNotesWhatItCouldNotUse) {
  const TempFolder folder;
  const CityPlan plan =
      read_one(folder.write("a.geojson", R"({"type": "FeatureCollection", "features": [
    {"type": "Feature", "properties": {"id": "deck", "height": 8, "min_height": 5},
     "geometry": {"type": "Polygon", "coordinates": [[[1000, 0], [1000, 5], [1010, 5], [1010, 0], [1000, 0]]]}},
    {"type": "Feature", "properties": {"id": "bow tie", "height": 4},
     "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [4, 4], [4, 0], [0, 4], [0, 0]]]}},
    {"type": "Feature", "properties": {"id": "lamp"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}]})"),
               "local");
  const Town town(plan);
  EXPECT_EQ(town.scene()[town.id_of("deck")].bounds, (Box{{1000, 0, 5}, {1010, 5, 8}}));
  EXPECT_NEAR(volume_of(town.mesh(town.id_of("bow tie"))), 32, 1e-6);
  EXPECT_EQ(plan.notes.at("invalid footprints repaired"), 1);
  EXPECT_EQ(plan.notes.at("features skipped: not a polygon"), 1);
}

TEST(GeoJson, DegreesBecomeTrueMetres) {
  const TempFolder folder;
  const CityPlan plan = read_one(
      folder.write("a.geojson", R"({"type": "Feature", "properties": {"height": 9}, "geometry":
    {"type": "Polygon", "coordinates": [[[25, 60], [25.001, 60], [25.001, 60.001], [25, 60.001], [25, 60]]]}})"));
  // A thousandth of a degree each way at 60° north, on the WGS 84 ellipsoid.
  EXPECT_NEAR(plan.bounds().size().x, 55.80, 0.01);
  EXPECT_NEAR(plan.bounds().size().y, 111.41, 0.01);
}

TEST(Osm, ReadsHeightsAsTagged) {
  const Town town(read_one(source_path("tests/fixtures/heights.osm")));
  const auto expected =
      nlohmann::json::parse(read_file(source_path("tests/fixtures/heights.json")));
  for (int way = 1; way <= 13; ++way) {
    const std::string name = fmt::format("way/{}", way);
    EXPECT_NEAR(town.scene()[town.id_of(name)].bounds.max.z, expected[name]["z"][1].get<double>(),
                0.01)
        << name;
  }
}

TEST(Osm, AssemblesMultipolygonsAndPaintsTheGround) {
  const CityPlan plan = read_one(source_path("tests/fixtures/square.osm"));
  ASSERT_EQ(plan.buildings.size(), 1);
  EXPECT_EQ(plan.buildings[0].name, "relation/1");
  EXPECT_EQ(plan.buildings[0].footprints[0].size(), 2);
  EXPECT_EQ(plan.buildings[0].top, 12);
  EXPECT_EQ(plan.streets.size(), 1);
  EXPECT_EQ(plan.trees.size(), 1);
  std::set<Surface> surfaces;
  for (const GroundPatch& patch : plan.ground) surfaces.insert(patch.surface);
  EXPECT_THAT(surfaces,
              ElementsAre(Surface::kRoad, Surface::kPavement, Surface::kWater, Surface::kGrass));
  EXPECT_THAT(plan.info.attribution, HasSubstr("OpenStreetMap"));
}

TEST(Import, NamesTheFileAndTheCause) {
  const TempFolder folder;
  const std::string osm = read_file(source_path("tests/fixtures/square.osm"));
  EXPECT_ERROR(read_one(folder / "absent.osm"), "absent.osm: cannot read");
  EXPECT_ERROR(read_one(folder.write("a.osm", "")), "a.osm: is empty");
  EXPECT_ERROR(read_one(folder.write("a.osm", osm.substr(0, osm.size() / 2))), "cut short");
  EXPECT_ERROR(
      read_one(folder.write("a.geojson", R"({"type": "FeatureCollection", "features": [{"ty)")),
      "cut short");
  EXPECT_ERROR(read_one(source_path("scenes/visibility/slit.geojson")), "--crs");
}

}  // namespace
}  // namespace sightline
