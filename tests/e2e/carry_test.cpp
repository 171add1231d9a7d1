// An import over an edited city.
#include <nlohmann/json.hpp>

#include <atomic>
#include <future>

#include "common/random.h"
#include "server/places/georeference.h"
#include "server/scene/sqlite.h"
#include "tests/support/expect.h"
#include "tests/support/replicas.h"

namespace sightline {
namespace {

using nlohmann::json;

/// A house of about 8 by 11 m, so many metres east and north of 46°N 6°E.
struct Plot {
  /// Without one, its name is its place in the file.
  std::string id;
  double east = 0;
  double north = 0;
  json properties = {{"height", 10}};
};

class Carry : public testing::Test {
 protected:
  static Vec2 lon_lat_of(const Vec2& metres) {
    return Vec2{6, 46} + metres / Vec2{77'463, 111'151};
  }

  std::string survey(const std::vector<Plot>& plots, const std::string& name = "town.geojson") {
    json features = json::array();
    for (const Plot& plot : plots) {
      json ring;
      for (const Vec2& corner : {Vec2{-4, -5.5}, {4, -5.5}, {4, 5.5}, {-4, 5.5}, {-4, -5.5}}) {
        const Vec2 p = lon_lat_of(corner + Vec2{plot.east, plot.north});
        ring.push_back({p.x, p.y});
      }
      json properties = plot.properties;
      if (!plot.id.empty()) properties["id"] = plot.id;
      features.push_back({{"type", "Feature"},
                          {"properties", properties},
                          {"geometry", {{"type", "Polygon"}, {"coordinates", {ring}}}}});
    }
    return folder.write(name, json{{"type", "FeatureCollection"}, {"features", features}}.dump());
  }

  Outcome import(const std::vector<Plot>& plots, const Command& flags = {}) {
    return run(Command{"sightline", "import", survey(plots), "-o", scene} + flags);
  }

  Outcome edit(const std::string& address, const Command& words) const {
    return run(Command{"sightline", "edit", address, "--token-file", token} + words);
  }

  void edit_all(const std::vector<Command>& edits) const {
    const ServerProcess server(scene, editable);
    for (const Command& words : edits) edit(server.address(), words).require_success();
  }

  json info() const { return run({"sightline", "info", scene, "--json"}).json(); }

  /// The buildings by name, each with its "east" and "north" as in a Plot.
  std::map<std::string, json> buildings() const {
    const std::optional<Graticule> graticule = graticule_of(info()["crs"], Vec2(0));
    std::map<std::string, json> all;
    for (json& line : run({"sightline", "info", scene, "--objects", "--json"}).json_lines()) {
      if (line["kind"] != "building") continue;
      const std::vector<double> b = line["bounds"];
      Vec2 centre{(b[0] + b[3]) / 2, (b[1] + b[4]) / 2};
      if (graticule) centre = (graticule->lon_lat_of(centre) - Vec2{6, 46}) * Vec2{77'463, 111'151};
      line.update({{"east", centre.x}, {"north", centre.y}});
      all[line["name"]] = line;
    }
    return all;
  }

  static void expect_at(const json& building, double east, double north) {
    EXPECT_NEAR(building.value("east", kInfinity), east, 0.15) << building;
    EXPECT_NEAR(building.value("north", kInfinity), north, 0.15) << building;
  }

  void expect_sound() const {
    run({"sightline", "check", scene}).require_success();
    EXPECT_EQ(run({"sightline", "verify", scene, "--count", "3", "--json"}).json()["missed"], 0);
  }

  const std::vector<Plot> street{{"a", 0}, {"b", 30}, {"c", 60}, {"d", 90}};
  const std::vector<Plot> wider{{"a", 0},        {"b", 30},       {"c", 60},
                                {"d", 90},       {"e", 900, 500}, {"f", 930, 500},
                                {"g", 960, 500}, {"h", 990, 500}, {"i", 900, 530}};
  TempFolder folder;
  std::string scene = folder / "town.city";
  std::string token = folder.write("token", "secret");
  Command editable{"--admin-token-file", token};
};

TEST_F(Carry, EditsKeepTheirPlaceOnEarthWhenTheZeroMoves) {
  import(street).require_success();
  edit_all({{"remove", "a"},
            {"move", "b", "0,20,0"},
            {"add", survey({{"tower", 40, -30, {{"height", 50}, {"use", "offices"}}}}, "new.json"),
             "--detail", "textured"},
            {"move", "tower", "5,0,0"},
            {"add", survey({{"hut", 10, -30}}, "hut.json")},
            {"remove", "hut"}});
  const json before = info();

  for (int again = 0; again < 2; ++again) {
    EXPECT_THAT(import(wider).require_success().out, HasSubstr("3 edits carried over"));
    auto after = buildings();
    EXPECT_NE(info()["crs"], before["crs"]);
    EXPECT_EQ(after.size(), wider.size());
    EXPECT_FALSE(after.contains("a") || after.contains("hut"));
    expect_at(after["b"], 30, 20);
    expect_at(after["tower"], 45, -30);
    EXPECT_EQ(after["tower"]["attributes"]["use"], "offices");
    EXPECT_EQ(info()["texels"], before["texels"]);
    EXPECT_THAT(info()["unapplied_edits"], IsEmpty());
    expect_sound();
  }
  import(wider, {"--discard-edits"}).require_success();
  EXPECT_EQ(info()["revision"], 0);
  EXPECT_TRUE(buildings().contains("a"));
}

TEST_F(Carry, AMovedHouseFollowsItsSourceAndAReplacedOneDoesNot) {
  import(street, {"--detail", "plain"}).require_success();
  std::vector<Command> edits{
      {"remove", "a"},
      {"add", survey({{"a", 0, 0, {{"height", 10}, {"name", "Inn"}}}}, "a.json"), "--detail",
       "plain"},
      {"move", "a", "0,-20,0"},
      {"move", "c", "3,0,0"},
      {"move", "c", "-3,0,0"}};
  edits.insert(edits.end(), 20, {"move", "b", "0,1,0"});
  edit_all(edits);
  for (int again = 0; again < 2; ++again) run({"sightline", "compact", scene}).require_success();

  std::vector<Plot> taller = street;
  for (Plot& plot : taller) plot.properties["height"] = 25;
  import(taller, {"--detail", "plain"}).require_success();
  auto after = buildings();
  EXPECT_EQ(after["a"]["attributes"]["name"], "Inn");
  EXPECT_EQ(after["a"]["bounds"][5], 10);
  expect_at(after["a"], 0, -20);
  EXPECT_EQ(after["b"]["bounds"][5], 25);
  expect_at(after["b"], 30, 20);
  EXPECT_EQ(after["c"]["bounds"][5], 25);
  expect_sound();
}

/// The hall was replaced by its like, the kiosk added, way/5 removed and way/4 moved 9 m, in 22
/// edits of which the file has the last 16.
TEST_F(Carry, EditsOutliveTheCompactionOfAnEarlierRelease) {
  for (const bool compacts_again : {false, true}) {
    std::filesystem::copy_file(source_path("tests/fixtures/version-5-compacted.city"), scene,
                               std::filesystem::copy_options::overwrite_existing);
    auto before = buildings();
    if (compacts_again) run({"sightline", "compact", scene}).require_success();
    run({"sightline", "import", source_path("tests/fixtures/village.osm"), survey({{"far", 700}}),
         "-o", scene})
        .require_success();
    auto after = buildings();
    EXPECT_EQ(after.size(), 4);
    for (const char* name : {"way/3", "way/4", "kiosk"})
      expect_at(after[name], before[name]["east"], before[name]["north"]);
    EXPECT_EQ(after["way/3"]["attributes"]["name"], "Museum");
    EXPECT_GT(after["way/4"]["triangles"], before["way/4"]["triangles"]);  // It has facades now.
    EXPECT_GT(info()["textures"], 0);
    EXPECT_THAT(info()["unapplied_edits"], IsEmpty());
    expect_sound();
  }
}

/// Nothing but its past tells an imported object from an added one, so every object has its turn.
TEST_F(Carry, AnyRunOfEditsAddsUpToTheSameCityHoweverItWasCompacted) {
  Random random(7);
  for (const std::string compactor : {"none", "this", "earlier", "earlier, then this"}) {
    std::vector<Plot> plots(8);
    for (int i = 0; i < 8; ++i) plots[i] = {fmt::format("h{}", i), i % 2 * 25.0, i * 20.0};
    const Command plain{"--detail", "plain"};
    import(plots, plain + Command{"--discard-edits"}).require_success();
    std::map<std::string, bool> stands{{"new1", false}, {"new2", false}};
    for (const Plot& plot : plots) stands[plot.id] = true;
    std::vector<Command> edits;
    for (int i = 0; i < 30; ++i) {
      auto& [name, is_there] =
          *std::next(stands.begin(), static_cast<int>(random.next() % stands.size()));
      if (!is_there) {
        const Plot plot{
            name, random.between(-20, 50), random.between(0, 140), {{"height", 20 + i}}};
        edits.push_back(Command{"add", survey({plot}, fmt::format("{}.json", i))} + plain);
      }
      const bool moves = is_there && random.next() % 2 == 0;
      if (is_there)
        edits.push_back(moves ? Command{"move", name, "3,1,0"} : Command{"remove", name});
      is_there = moves || !is_there;
    }
    edit_all(edits);
    auto before = buildings();
    if (compactor != "none") run({"sightline", "compact", scene}).require_success();
    if (compactor.starts_with("earlier"))
      sqlite::Database(scene, sqlite::Database::Access::kWrite, scene)
          .execute("DROP TABLE edited_names");
    if (compactor.ends_with("then this")) run({"sightline", "compact", scene}).require_success();

    plots.push_back({"far", 600, 0});
    import(plots, plain).require_success();
    auto after = buildings();
    EXPECT_EQ(after.size(), before.size() + 1) << compactor;
    for (auto& [name, building] : before) {
      expect_at(after[name], building["east"], building["north"]);
      EXPECT_EQ(after[name]["attributes"], building["attributes"]) << compactor;
    }
    // Without notes, what was added and removed again may be taken for a removal.
    const json waiting = info()["unapplied_edits"];
    for (const json& unapplied : waiting)
      EXPECT_TRUE(compactor.starts_with("earlier") && unapplied["action"] == "remove") << unapplied;
  }
}

TEST_F(Carry, ANameThatIsNowTheNeighboursIsLeftAloneUntilItFitsAgain) {
  const Command plain{"--detail", "plain"};
  const std::vector<Plot> terrace{{"", 0}, {"", 8}, {"", 16}, {"", 24}};
  import(terrace, plain).require_success();
  edit_all({{"remove", "0"}, {"move", "3", "0,20,0"}, {"add", survey({{"shed", 50}}, "s.json")}});

  const std::string report =
      import({{"", 8}, {"", 16}, {"", 24}, {"shed", 70}}, plain).require_success().out;
  EXPECT_THAT(report, HasSubstr("remove '0': the object of that name is in another place"));
  EXPECT_THAT(report, HasSubstr("move '3': no object has that name"));
  EXPECT_THAT(report, HasSubstr("add 'shed': another object has that name"));
  EXPECT_EQ(buildings().size(), 4);
  expect_at(buildings()["0"], 8, 0);
  EXPECT_EQ(info()["unapplied_edits"].size(), 3);
  EXPECT_THAT(run({"sightline", "info", scene}).out, HasSubstr("remove '0'"));
  EXPECT_THAT(run({"sightline", "generate", "-o", scene}).err, HasSubstr("--discard-edits"));

  run({"sightline", "compact", scene}).require_success();
  import(terrace, plain).require_success();
  auto after = buildings();
  EXPECT_FALSE(after.contains("0"));
  expect_at(after["3"], 24, 20);
  expect_at(after["shed"], 50, 0);
  EXPECT_THAT(info()["unapplied_edits"], IsEmpty());
}

TEST_F(Carry, StoreysThatExchangeTheirNamesAreToldApart) {
  const Plot lower{"", 0, 0, {{"height", 10}}};
  const Plot upper{"", 0, 0, {{"height", 20}, {"min_height", 10}}};
  import({lower, upper}).require_success();
  edit_all({{"remove", "1"}});
  import({upper, lower}).require_success();
  EXPECT_EQ(buildings().size(), 2);
  EXPECT_EQ(info()["unapplied_edits"].size(), 1);
}

TEST_F(Carry, WhatIsCutOffWaitsForALargerExtract) {
  import(wider).require_success();
  edit_all({{"add", survey({{"mill", 950, 450}}, "mill.json")}});
  EXPECT_THAT(import(street).require_success().out, HasSubstr("add 'mill': its place is outside"));
  EXPECT_FALSE(buildings().contains("mill"));
  import(wider).require_success();
  expect_at(buildings()["mill"], 950, 450);

  import(street).require_success();
  edit_all({{"add", folder / "mill.json"}, {"remove", "mill"}});
  import(wider).require_success();
  EXPECT_FALSE(buildings().contains("mill"));
}

TEST_F(Carry, TheChoiceOfAttributesHoldsForWhatWasAdded) {
  import(street).require_success();
  edit_all({{"add", survey({{"hut", 10, -30, {{"height", 3}, {"owner", "a private person"}}}},
                           "hut.json")}});
  import(street, {"--drop-attributes", "owner"}).require_success();
  EXPECT_EQ(buildings()["hut"]["attributes"]["height"], 3);
  EXPECT_THAT(read_file(scene), Not(HasSubstr("a private person")));
}

TEST_F(Carry, AMovedHouseFollowsANewSlope) {
  import(street).require_success();
  edit_all({{"move", "a", "120,0,0"}, {"move", "d", "-120,0,0"}});
  // It rises by a metre in about 8, towards the east.
  std::string grid = "ncols 21\nnrows 21\nxllcenter 5.995\nyllcenter 45.995\ncellsize 0.0005\n";
  for (int i = 0; i < 21 * 21; ++i) grid += fmt::format("{}\n", 400 + i % 21 * 5);
  run({"gdal_translate", "-a_srs", "EPSG:4326", folder.write("dem.asc", grid), folder / "dem.tif"})
      .require_success();
  import(street, {"--terrain", folder / "dem.tif"}).require_success();
  auto after = buildings();
  const auto top_of = [&](const char* name) { return after[name]["bounds"][5].get<double>(); };
  const double rise_each_30_m = top_of("c") - top_of("b");
  EXPECT_GT(rise_each_30_m, 3);
  EXPECT_NEAR(top_of("a"), top_of("c") + 2 * rise_each_30_m, 1);
  EXPECT_NEAR(top_of("d"), top_of("b") - 2 * rise_each_30_m, 1);
}

TEST_F(Carry, AnAdditionStandsOnANewTerrain) {
  import(street).require_success();
  edit_all({{"add", survey({{"tower", 40, -30}}, "new.json"), "--detail", "plain"}});
  const int occluders = info()["occluders"];
  run({"gdal_create", "-outsize", "50", "50", "-ot", "Float32", "-burn", "400", "-a_srs",
       "EPSG:4326", "-a_ullr", "5.995", "46.004", "6.005", "45.996", folder / "dem.tif"})
      .require_success();
  import(street, {"--terrain", folder / "dem.tif"}).require_success();
  EXPECT_NEAR(buildings()["tower"]["bounds"][2], 400, 0.01);
  const int with_it = info()["occluders"];
  import(street, {"--terrain", folder / "dem.tif", "--discard-edits"}).require_success();
  EXPECT_EQ(with_it - info()["occluders"].get<int>(), occluders - std::ssize(street));
}

TEST_F(Carry, HundredsOfAdditionsKeepTheirTexturesThoughOneOfThemNoLongerFits) {
  import(street).require_success();
  std::vector<Plot> estate;
  for (int i = 0; i < 120; ++i) {
    const int row = i / 12;
    estate.push_back({fmt::format("new{}", i), i % 12 * 10.0, 15 + row * 12.0, {{"height", 3}}});
  }
  edit_all({{"add", survey(estate, "estate.json"), "--detail", "textured"}});
  const json before = info();
  import(street).require_success();
  EXPECT_LT(info()["revision"], 100);
  EXPECT_EQ(info()["texture_bytes"], before["texture_bytes"]);
  std::vector<Plot> grown = street;
  grown.push_back({"new7", 200});
  import(grown).require_success();
  EXPECT_EQ(buildings().size(), 124);
  EXPECT_EQ(info()["unapplied_edits"].size(), 1);
  expect_sound();
}

TEST_F(Carry, AnotherPlaceIsRefused) {
  const auto expect_refused = [&](const Command& sources) {
    const std::string before = read_file(scene);
    const std::size_t files = folder.file_count();
    const Outcome outcome = run(Command{"sightline", "import", "-o", scene} + sources);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("another place"), HasSubstr("--discard-edits")));
    EXPECT_TRUE(read_file(scene) == before);
    EXPECT_EQ(folder.file_count(), files);
  };
  const std::string row = source_path("tests/fixtures/models/street_row.obj");
  import(street).require_success();
  edit_all({{"remove", "a"}});
  expect_refused({survey({{"a", 3000}, {"b", 3030}}, "near.json")});
  expect_refused({survey({{"a", 900'000}}, "far.json")});
  expect_refused({row});

  run({"sightline", "generate", "-o", scene, "--area-km2", "0.1", "--discard-edits"})
      .require_success();
  edit_all({{"remove", "building/0"}});
  expect_refused({row});

  run({"sightline", "import", row, "-o", scene, "--discard-edits"}).require_success();
  const std::string name = buildings().begin()->first;
  edit_all({{"remove", name}});
  run({"sightline", "import", row, "-o", scene}).require_success();
  EXPECT_FALSE(buildings().contains(name));
  expect_sound();
}

TEST_F(Carry, NoEditThatWasAnsweredIsLostHoweverTheyMeet) {
  import(street).require_success();
  ServerProcess server(scene, editable);
  const std::string mast = survey({{"mast", 20, -40}}, "mast.json");
  std::atomic<bool> is_over = false;
  std::atomic<int> moves = 0;
  auto editor = std::async(std::launch::async, [&] {
    std::string faults;
    while (!is_over) {
      const Outcome moved = edit(server.address(), {"move", "b", "0,0.25,0"});
      moves += moved.status == 0 ? 1 : 0;
      // On a slow machine it may tire of waiting for the SIGHUP.
      if (moved.err.find("SIGHUP") == std::string::npos &&
          moved.err.find("locked") == std::string::npos)
        faults += moved.err;
    }
    return faults;
  });
  for (int i = 0; i < 4; ++i) {
    wait_until([&, before = moves.load()] { return moves > before; });
    EXPECT_EQ(import(i % 2 == 0 ? wider : street).status, 0);
    kill(server.id(), SIGHUP);
    if (i == 2) edit(server.address(), {"add", mast}).require_success();
  }
  is_over = true;
  EXPECT_THAT(editor.get(), IsEmpty());
  server.stop().require_success();
  expect_at(buildings()["b"], 30, 0.25 * moves);
  expect_at(buildings()["mast"], 20, -40);
}

TEST_F(Carry, ReplicasTakeTheNewFileAndALogOfItsOwn) {
  import(street).require_success();
  const Replicas replicas(scene);
  const auto await_revision = [&](int revision) {
    for (const int n : {1, 2})
      wait_until([&] { return replicas.metric(n, "sightline_scene_revision") == revision; });
  };
  for (int i = 0; i < 3; ++i) replicas.edit({"move", "b", "0,5,0"}).require_success();
  await_revision(3);
  for (const std::string name : {"replica1", "replica2"}) {
    scene = replicas.folder / (name + ".city");
    import(street).require_success();
    replicas.kill(name, SIGHUP);
  }
  await_revision(1);
  replicas.edit({"remove", "c"}).require_success();
  await_revision(2);
  expect_at(buildings()["b"], 30, 15);
  EXPECT_FALSE(buildings().contains("c"));
}

}  // namespace
}  // namespace sightline
