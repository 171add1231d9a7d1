#include <nlohmann/json.hpp>

#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class SamplingCommands : public testing::Test {
 protected:
  static CityPlan city() {
    CityPlan plan = small_city("old-town", 0.15);
    plan.add_building(block("<script>tower", {{200, 200}, {240, 240}}, 150));
    return plan;
  }

  TempFolder folder;
  std::string scene = write_city(city(), folder / "town.city");
};

TEST_F(SamplingCommands, PvsGivesASubsetAndItsError) {
  const Command query{"sightline", "pvs", scene, "--cell", "0,0,0,25,25,2", "--json"};
  const auto sampled = run(query + Command{"--engine", "sampling", "--pixel-error", "50"}).json();
  const auto conservative = run(query).json()["ids"].get<std::vector<int>>();
  EXPECT_TRUE(std::ranges::includes(conservative, sampled["ids"].get<std::vector<int>>()));
  EXPECT_GT(sampled["ids"].size(), conservative.size() / 2);
  EXPECT_LE(sampled["pixel_error"], 50);
}

TEST_F(SamplingCommands, AnalyzeWritesASelfContainedReportWithAnyEngine) {
  for (const std::string engine : {"sampling", "dual-ray"}) {
    const auto result = run({"sightline", "analyze", scene, "-o", folder / "a.html", "--seconds",
                             "1", "--engine", engine, "--json"})
                            .json();
    EXPECT_GT(result["cells"], 50);
    EXPECT_GT(result["worst"][0]["triangles"], result["triangles_mean"]);
    EXPECT_EQ(result["pixel_error"] > 0, engine == "sampling");
    const std::string html = read_file(folder / "a.html");
    for (const char* words : {"<rect", "Hot spots", "Convergence", "&#60;script&#62;tower"})
      EXPECT_THAT(html, HasSubstr(words));
    for (const char* words : {"<script", "src=", "http"}) EXPECT_THAT(html, Not(HasSubstr(words)));
  }
}

TEST_F(SamplingCommands, AnInterruptedAnalysisStillReports) {
  Process analysis({"sightline", "analyze", scene, "-o", folder / "a.html", "--seconds", "3000",
                    "--pixel-error", "0"});
  wait_until([&] { return analysis.err().find("objects a cell") != std::string::npos; });
  EXPECT_EQ(analysis.stop(SIGINT).status, 0);
  EXPECT_THAT(read_file(folder / "a.html"), HasSubstr("Convergence"));
}

TEST_F(SamplingCommands, TheServerAndTheViewerSayThatObjectsCanBeMissed) {
  ServerProcess server(scene, {"--engine", "sampling"});
  const Outcome viewer = run({"sightline-client", server.address(), "--headless", "--frames", "2",
                              "--step", "0.1", "--size", "64x64", "--json"});
  EXPECT_GT(viewer.json()["triangles_mean"], 1000);
  EXPECT_GT(viewer.json()["pixel_error"], 0);
  EXPECT_THAT(viewer.err, HasSubstr("can miss objects"));
  EXPECT_THAT(server.stop().require_success().err, HasSubstr("can miss objects"));
}

}  // namespace
}  // namespace sightline
