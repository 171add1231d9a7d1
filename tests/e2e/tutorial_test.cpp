// The commands of docs/sources.md, as they are written there.
#include <nlohmann/json.hpp>

#include "server/import/read/projection.h"
#include "server/scene/city_file.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

class Tutorial : public testing::Test {
 protected:
  Tutorial() {
    std::filesystem::copy(source_path("examples/town"), folder / "town",
                          std::filesystem::copy_options::recursive);
  }

  /// The first in the manual that begins so.
  Outcome follow(const std::string& start) const {
    const std::string manual = read_file(source_path("docs/sources.md"));
    const std::size_t first = manual.find("    " + start);
    std::size_t end = manual.find('\n', first);
    while (manual.at(end - 1) == '\\') end = manual.find('\n', end + 1);
    return run({"env", "-C", folder / "town", "PATH=" + program_folder() + ":/usr/bin:/bin", "sh",
                "-c", manual.substr(first, end - first)});
  }

  std::map<std::string, Box> buildings() const {
    std::map<std::string, Box> found;
    for (const auto& line : run({"sightline", "info", city, "--objects", "--json"}).json_lines()) {
      const std::vector<double> n = line["bounds"];
      if (line["kind"] == "building")
        found[line["name"]] = {{n[0], n[1], n[2]}, {n[3], n[4], n[5]}};
    }
    return found;
  }

  TempFolder folder;
  std::string city = folder / "town/town.city";
};

TEST_F(Tutorial, GivesOneTownOnOneGround) {
  const std::string report = follow("sightline import").require_success().out;
  EXPECT_THAT(report,
              testing::HasSubstr("13 footprints replaced by the buildings of survey.city.json"));
  EXPECT_THAT(report, testing::ContainsRegex("lowered by 48.[0-9] m"));
  const CityFile file(city);
  std::map<std::string, Box> all = buildings();
  EXPECT_EQ(all.size(), 13 + 3 + 2);
  EXPECT_NEAR(all["tower"].min.z, all["podium"].max.z, 0.001);
  const Vec2 site = lon_lat_of(file.info().crs, all["podium"].centre());
  EXPECT_LT(glm::distance(site, {9.00501, 47.85672}), 2e-6);
  EXPECT_GT(all["tower"].centre().y, all["podium"].centre().y + 2)
      << "its x is turned to the north";
  all.erase("tower");
  for (const auto& [name, bounds] : all)
    EXPECT_NEAR(bounds.min.z, file.info().ground().range_over(plan(bounds)).first, 0.3) << name;
  EXPECT_THAT(follow("sightline verify").require_success().out, testing::Not(testing::IsEmpty()));

  const ServerProcess server(city);
  for (const auto& [query, name] : {std::pair{"hill church", "survey-13"},
                                    {"3 mill lane", "survey-2"},
                                    {"old mill", "way/14"}}) {
    const std::vector<double> eye =
        run({"sightline-client", server.address(), "--at", query, "--headless", "--frames", "1",
             "--size", "64x64", "--json"})
            .json()
            .at("eye");
    EXPECT_LT(plan(all.at(name)).distance_to(Rect{{eye[0], eye[1]}, {eye[0], eye[1]}}), 40)
        << query;
  }
}

TEST_F(Tutorial, AnEditStandsAModelOnTheGroundAsOne) {
  run({"sightline", "import", folder / "town/map.osm", "--terrain", folder / "town/terrain",
       "--terrain-crs", "EPSG:32632", "-o", city})
      .require_success();
  const std::string token = folder.write("token", "secret-for-edits");
  const ServerProcess server(city, {"--admin-token-file", token});
  run({"sightline", "edit", server.address(), "add", folder / "town/tower.obj", "--place",
       "47.85672,9.00501,90", "--token-file", token})
      .require_success();
  std::map<std::string, Box> all = buildings();
  EXPECT_NEAR(all["podium"].size().y, 28, 0.05);
  EXPECT_NEAR(all["podium"].min.z,
              CityFile(city).info().ground().range_over(plan(all["podium"])).first, 0.002);
  EXPECT_NEAR(all["tower"].min.z, all["podium"].max.z, 0.001);
}

TEST(TilesExport, IsLiftedByTheGeoidUnlessToldOtherwise) {
  const TempFolder folder;
  const std::string cases = source_path("tests/fixtures/formats/ellipsoid/");
  const auto height_of_zero = [&](const Command& import, const Command& flags) {
    run(Command{"sightline", "import", cases + "tileset.json", "-o", folder / "a.city"} + import)
        .require_success();
    run(Command{"sightline", "export", folder / "a.city", "-o", folder / "tiles/tileset.json"} +
        flags)
        .require_success();
    const std::vector<double> n =
        nlohmann::json::parse(read_file(folder / "tiles/tileset.json"))["root"]["transform"];
    Vec3 origin{n[12], n[13], n[14]};
    to_geodetic({&origin, 1});
    return origin.z;
  };
  const Command over_the_sea{"--terrain", cases + "sea_level.tif"};
  EXPECT_NEAR(height_of_zero(over_the_sea, {}), 49.76, 0.05);
  EXPECT_NEAR(height_of_zero(over_the_sea, {"--lift", "0"}), 0, 0.001);
  EXPECT_NEAR(height_of_zero({}, {}), 0, 0.001);
}

}  // namespace
}  // namespace sightline
