#include "server/scene/city_file.h"
#include "tests/e2e/depth_images.h"
#include "tests/support/replicas.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Damage : public testing::Test {
 protected:
  void alter(const std::string& sql) const {
    sqlite::Database(scene, sqlite::Database::Access::kWrite, scene).execute(sql);
  }

  TempFolder folder;
  std::string scene = write_city(small_city("old-town", 0.2), folder / "town.city");
};

TEST_F(Damage, CheckNamesEachDamagedObject) {
  alter(
      "UPDATE meshes SET mesh = x'0102' WHERE object = 3 AND level = 0;"
      "DELETE FROM meshes WHERE object = 5 AND level = 0;"
      "UPDATE meshes SET mesh = (SELECT mesh FROM meshes WHERE object = 20) WHERE object = 9 AND "
      "level = 0");
  const Outcome outcome = run({"sightline", "check", scene, "--json"});
  EXPECT_EQ(outcome.status, 1);
  std::vector<std::uint32_t> ids;
  const auto result = nlohmann::json::parse(outcome.out);
  for (const auto& fault : result["faults"]) {
    ids.push_back(fault["id"]);
    EXPECT_EQ(fault["name"], CityFile(scene).name(ObjectId{ids.back()}));
  }
  EXPECT_THAT(ids, ElementsAre(3, 5, 9));
}

/// Sets are computed as if the damaged objects were whole, so a stand-in that hid less would show.
TEST_F(Damage, AWalkGoesOnWithoutAHoleAndTheServerNamesTheObject) {
  alter(
      "UPDATE meshes SET mesh = x'0102' WHERE object % 2 = 0 AND level = 0;"
      "DELETE FROM meshes WHERE object % 4 < 2 AND level = 1");
  for (const char* detail : {"full", "coarse"}) {
    const Command tour{"--frames", "15", "--step", "4", "--detail", detail};
    EXPECT_THAT(differing_frames(record_tour(scene, {}, tour),
                                 record_tour(scene, {"--culling", "none"}, tour)),
                IsEmpty());
  }
  ServerProcess server(scene, {"--culling", "none", "--metrics", "127.0.0.1:0"});
  run({"sightline-client", server.address(), "--headless", "--frames", "1", "--size", "64x64",
       "--detail", "full"})
      .require_success();
  EXPECT_GT(metric_of(server.out(), "sightline_damaged_objects"), 100);
  EXPECT_THAT(server.stop().err,
              HasSubstr(CityFile(scene).describe(ObjectId{2}) + ": its mesh is malformed"));
}

TEST_F(Damage, SighupLoadsANewCityUnderWalkersAndKeepsTheOldIfItCannot) {
  const std::string another = write_city(small_city("grid", 0.1), folder / "another.city");
  ServerProcess server(scene, {"--metrics", "127.0.0.1:0"});
  Process load({"sightline-load", "run", server.address(), "--clients", "10", "--duration", "3000",
                "--json"});
  wait_until([&] { return metric_of(server.out(), "sightline_clients") == 10; });
  std::filesystem::rename(folder.write("text", "not a city"), scene);
  kill(server.id(), SIGHUP);
  wait_until([&] { return server.err().find("is still served") != std::string::npos; });
  std::filesystem::rename(another, scene);
  kill(server.id(), SIGHUP);
  wait_until([&] {
    return server.err().rfind("objects, culling") > server.err().find("is still served");
  });
  const std::size_t said = load.err().size();
  wait_until([&] { return metric_of(server.out(), "sightline_clients") == 10; });
  wait_until(
      [&] { return load.err().find("10 of 10 clients, 0 waiting", said) != std::string::npos; });
  const auto result = load.stop(SIGINT).json();
  EXPECT_EQ(result["failed"], 0);
  EXPECT_EQ(result["reconnects"], 10);
  EXPECT_EQ(server.stop().status, 0);
}

}  // namespace
}  // namespace sightline
