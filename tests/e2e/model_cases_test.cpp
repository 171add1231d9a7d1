// Files of kinds that are easy to import wrongly. tests/fixtures/models/expected.json says what is
// right.
#include <nlohmann/json.hpp>

#include "common/geometry/geometry.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

void check(const Json& expected, const std::string& scene) {
  const Json info = run({"sightline", "info", scene, "--json"}).json();
  Vec3 largest{0};
  double lowest = kInfinity;
  for (const Json& object : run({"sightline", "info", scene, "--objects", "--json"}).json_lines()) {
    const std::vector<double> n = object["bounds"];
    lowest = std::min(lowest, n[2]);
    if (object["kind"] == "building")
      largest = glm::max(largest, Vec3{n[3] - n[0], n[4] - n[1], n[5] - n[2]});
  }
  EXPECT_EQ(info["buildings"], expected.value("buildings", info["buildings"]));
  EXPECT_GE(info["occluders"], expected.value("occluders_at_least", 1));
  EXPECT_NEAR(largest.z, expected.value("tallest", largest.z), 0.02);
  EXPECT_NEAR(largest.x, expected.value("widest", largest.x), 0.001);
  EXPECT_THAT(info["crs"].get<std::string>(), testing::ContainsRegex(expected.value("crs", ".")));
  EXPECT_GE(lowest, expected.value("ground_z", Json{lowest})[0]);
  EXPECT_EQ(run({"sightline", "verify", scene, "--cell-size", "10", "--count", "5", "--rays",
                 "20000", "--json"})
                .json()["missed"],
            0);
}

TEST(ModelCases, AreAllImportedRightly) {
  const TempFolder folder;
  const Json cases = Json::parse(read_file(source_path("tests/fixtures/models/expected.json")));
  ASSERT_EQ(cases.size(), 17);
  for (const Json& expected : cases) {
    Command words = expected["args"];
    SCOPED_TRACE(words[0]);
    words[0] = source_path("tests/fixtures/models/" + words[0]);
    const Outcome outcome =
        run(Command{"sightline", "import", "--detail", "plain", "-o", folder / "a.city"} + words);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out,
                testing::ContainsRegex(expected.contains("crs") ? "around [0-9.]+ N, [0-9.]+ E"
                                                                : "by [0-9]+ m"));
    check(expected, folder / "a.city");
  }
}

}  // namespace
}  // namespace sightline
