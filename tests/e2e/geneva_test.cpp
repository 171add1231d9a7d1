// The real city. These tests skip where its data is absent.
#include "tests/e2e/depth_images.h"
#include "tests/support/benchmark_cells.h"

namespace sightline {
namespace {

TEST(Geneva, EveryBuildingSeenFromTheBenchmarkCellsIsInThePvs) {
  SKIP_WITHOUT_DATA(kBenchmarkCellsFile);
  const TempFolder folder;
  const std::string scene = folder / "benchmark.city";
  run({"sightline", "import", data_path("geneva-benchmark.geojson"), "--crs", "local", "--detail",
       "plain", "-o", scene})
      .require_success();
  const auto objects = run({"sightline", "info", scene, "--objects", "--json"}).json_lines();
  const std::vector<BenchmarkCell> cells = benchmark_cells();
  std::vector<std::set<std::size_t>> exact;
  for (const std::string engine : {"exact", "dual-ray", "koltun"}) {
    const auto answers = run({"sightline", "pvs", scene, "--cells", data_path(kBenchmarkCellsFile),
                              "--engine", engine, "--threads", "2", "--json"})
                             .json_lines();
    ASSERT_EQ(answers.size(), 40);
    ASSERT_EQ(cells.size(), 40);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      Names missing = cells[i].seen;
      ASSERT_THAT(missing, Not(IsEmpty()));
      for (const std::size_t id : answers[i]["ids"])
        missing.erase(objects[id]["name"].get<std::string>());
      EXPECT_THAT(missing, IsEmpty()) << engine << ", cell " << i;
      const auto ids = answers[i]["ids"].get<std::set<std::size_t>>();
      if (engine == "exact") exact.push_back(ids);
      EXPECT_TRUE(std::ranges::includes(ids, exact[i])) << engine << ", cell " << i;
    }
  }
}

TEST(Geneva, IsImportedVerifiedAndWalked) {
  SKIP_WITHOUT_DATA("geneva.osm.pbf");
  const TempFolder folder;
  const std::string scene = folder / "geneva.city";
  run({"sightline", "import", data_path("geneva.osm.pbf"), "-o", scene}).require_success();
  EXPECT_GT(run({"sightline", "info", scene, "--json"}).json()["buildings"], 11'600);
  EXPECT_EQ(run({"sightline", "verify", scene, "--count", "12", "--rays", "400000", "--json"})
                .json()["missed"],
            0);

  for (const char* epsilon : {"0.5", "3", "10"}) {
    EXPECT_EQ(run({"sightline", "verify", scene, "--engine", "instant", "--epsilon", epsilon,
                   "--rays", "100000", "--json"})
                  .json()["missed"],
              0);
  }

  const Command tour{"--frames", "25", "--step", "5"};
  EXPECT_THAT(differing_frames(record_tour(scene, {}, tour),
                               record_tour(scene, {"--culling", "none"}, tour)),
              IsEmpty());
}

}  // namespace
}  // namespace sightline
