// Other people's cities. These tests skip where the data is absent.
#include "tests/e2e/depth_images.h"

namespace sightline {
namespace {

class RealFile : public testing::TestWithParam<const char*> {};

TEST_P(RealFile, ImportsAndMissesNothing) {
  const std::string name = GetParam();
  SKIP_WITHOUT_DATA(name);
  const TempFolder folder;
  const std::string scene = folder / "a.city";
  run(Command{"sightline", "import", data_path(name), "-o", scene} +
      (name == "lorient.shp" ? Command{"--crs", "EPSG:2154"} : Command{}))
      .require_success();
  const auto info = run({"sightline", "info", scene, "--json"}).json();
  const auto verdict =
      run({"sightline", "verify", scene, "--cell-size", "25", "--rays", "150000", "--json"}).json();
  EXPECT_EQ(verdict["missed"], 0);
  EXPECT_GT(info["occluders"], 0);
  if (name == "paris-etoile.obj" || name == "vienna.city.jsonl") {
    EXPECT_LT(verdict["pvs_mean"], info["objects"].get<double>() / 2);
  }
  const Command tour{"--frames", "10", "--step", "3"};
  EXPECT_THAT(differing_frames(record_tour(scene, {}, tour),
                               record_tour(scene, {"--culling", "none"}, tour)),
              IsEmpty());
}

TEST(RealTerrain, MissesNothingFromAnyHeight) {
  SKIP_WITHOUT_DATA("hills.tif");
  const TempFolder folder;
  run({"sightline", "import", "--terrain", data_path("hills.tif"), "-o", folder / "a.city"})
      .require_success();
  for (const char* height : {"2", "30", "200"}) {
    for (const char* engine : {"dual-ray", "instant"}) {
      EXPECT_EQ(run({"sightline", "verify", folder / "a.city", "--height", height, "--engine",
                     engine, "--count", "6", "--rays", "150000", "--json"})
                    .json()["missed"],
                0);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Data, RealFile,
                         testing::Values("helsinki.osm.pbf", "lorient.shp", "delft.city.json",
                                         "3dbag.city.jsonl", "paris-etoile.obj",
                                         "vienna.city.jsonl", "tokyo-plateau", "citygml",
                                         "sibbe-3dtiles"));

}  // namespace
}  // namespace sightline
