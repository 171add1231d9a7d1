// A scan, through the real programs.
#include <cstring>

#include "common/codec/dense_codec.h"
#include "common/statistics.h"
#include "server/scene/city_file.h"
#include "tests/e2e/depth_images.h"
#include "tests/support/images.h"
#include "tests/support/scan.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Scan : public testing::Test {
 protected:
  static constexpr glm::ivec2 kPicture{480, 270};

  Scan() {
    run({"sightline", "import", write_textured_scan(folder, original), "--up", "z", "-o", scene})
        .require_success();
  }

  struct Still {
    nlohmann::json summary;
    Image image;
    /// Ahead; infinite for the sky.
    std::vector<double> metres;
  };

  static std::vector<double> metres_in(const std::string& pfm) {
    std::vector<float> depths(std::size_t{kPicture.x} * kPicture.y);
    std::memcpy(depths.data(), pfm.data() + pfm.size() - 4 * depths.size(), 4 * depths.size());
    std::vector<double> metres(depths.size());
    std::ranges::transform(depths, metres.begin(), [](float depth) { return 0.1 / depth; });
    return metres;
  }

  static Command viewer(const ServerProcess& server) {
    return {"sightline-client", server.address(), "--headless", "--json", "--size", "480x270"};
  }

  static Still still(const ServerProcess& server, const Command& flags) {
    const TempFolder out;
    Still made{run(viewer(server) + flags +
                   Command{"--screenshot", out / "a.png", "--depth-dir", out.path()})
                   .json()};
    made.image = read_image(out / "a.png");
    made.metres = metres_in(read_file(out / "000001.pfm"));
    return made;
  }

  /// Its picture has nothing but the scan.
  Command from_above(double height_m, const Vec2& p) const {
    return {"--fly", fmt::format("--eye={},{},{}", p.x, p.y, scanned_ground_at(p) + height_m),
            "--look=0,-89"};
  }

  void expect_sound() const { EXPECT_EQ(run({"sightline", "check", scene}).status, 0); }

  TempFolder folder;
  CityPlan original = small_city("old-town", 0.04);
  Vec2 middle = original.bounds().centre();
  std::string scene = folder / "a.city";
};

TEST_F(Scan, LooksLikeItsSourceForAPartOfTheBytes) {
  const ServerProcess server(scene);
  const Command camera = from_above(200, middle);
  const Still own = still(server, camera);
  const Still full = still(server, camera + Command{"--detail", "full"});
  EXPECT_GT(ssim(own.image, full.image), 0.9);
  EXPECT_LT(ssim(still(server, camera + Command{"--no-textures"}).image, full.image), 0.9);
  for (const char* key : {"bytes_received", "triangles_mean"})
    EXPECT_LT(own.summary[key], full.summary[key].get<double>() / 2) << key;
}

TEST_F(Scan, GivesTheWholeCitysDepthAtTheSameLevels) {
  for (const Command& journey : {Command{"--speed", "18"}, {"--fly", "--altitude", "40"}}) {
    const Command flags = journey + Command{"--detail", "auto", "--step", "2", "--frames", "10"};
    EXPECT_THAT(differing_frames(record_tour(scene, {}, flags),
                                 record_tour(scene, {"--culling", "none"}, flags)),
                IsEmpty());
  }
}

/// Every frame is kept, from the first and coarsest on.
TEST_F(Scan, ShowsNoHoleWhileItIsRefined) {
  const ServerProcess server(scene);
  const Command camera = from_above(60, middle);
  const TempFolder out;
  run(viewer(server) + camera +
      Command{"--link", "1mbit,50ms", "--frames", "150", "--depth-dir", out.path()})
      .require_success();
  const std::vector<double> full = still(server, camera + Command{"--detail", "full"}).metres;
  // Our own land is further than any street.
  const double furthest = std::ranges::max(full) + 2;
  std::set<std::string> pictures;
  for (const auto& entry : std::filesystem::directory_iterator(out.path()))
    pictures.insert(read_file(entry.path()));
  ASSERT_THAT(pictures, Not(IsEmpty()));
  for (const std::string& picture : pictures)
    EXPECT_LT(std::ranges::max(metres_in(picture)), furthest);
}

TEST_F(Scan, LosesWhatIsRemovedAtEveryLevelAndNothingElse) {
  std::string name;
  Box box;
  for (const auto& object : run({"sightline", "info", scene, "--objects", "--json"}).json_lines()) {
    const std::vector<double> n = object["bounds"];
    const Box bounds{{n[0], n[1], n[2]}, {n[3], n[4], n[5]}};
    if (object["kind"] == "building" && plan(bounds).contains(middle))
      std::tie(name, box) = std::pair(object["name"].get<std::string>(), bounds);
  }
  const std::string token = folder.write("token", "secret-for-edits");
  const ServerProcess server(scene, {"--admin-token-file", token});
  const auto share_that_sinks = [](const Still& before, const Still& after) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < before.metres.size(); ++i)
      count += after.metres[i] > before.metres[i] + 1 ? 1 : 0;
    return ratio(count, before.metres.size());
  };
  const Command camera = from_above(150, box.centre());
  const std::array<Command, 3> levels{
      {camera + Command{"--detail", "full"}, camera, camera + Command{"--pixels", "3"}}};
  const std::array before{still(server, levels[0]), still(server, levels[1]),
                          still(server, levels[2])};
  run({"sightline", "edit", server.address(), "--token-file", token, "remove", name})
      .require_success();
  const double gone = share_that_sinks(before[0], still(server, levels[0]));
  EXPECT_GT(gone, 0.002);
  for (const std::size_t i : {1, 2})
    EXPECT_NEAR(share_that_sinks(before[i], still(server, levels[i])), gone, gone / 2) << i;
  expect_sound();
}

TEST_F(Scan, KeepsAnEditThroughCompactionAndGetsDamagedPatchesBack) {
  const std::string token = folder.write("token", "secret-for-edits");
  const auto objects = run({"sightline", "info", scene, "--objects", "--json"}).json_lines();
  const std::string name = std::ranges::find(objects, "building", [](const auto& object) {
                             return object["kind"].template get<std::string>();
                           })->at("name");
  const auto picture = [&] { return still(ServerProcess(scene), from_above(200, middle)); };
  run({"sightline", "edit", ServerProcess(scene, {"--admin-token-file", token}).address(),
       "--token-file", token, "move", name, "0,0,30"})
      .require_success();
  const Still edited = picture();
  run({"sightline", "compact", scene}).require_success();
  expect_sound();
  const Still compacted = picture();
  EXPECT_TRUE(compacted.metres == edited.metres);
  // Filtering rounds by where a texture happens to lie in the atlas.
  EXPECT_TRUE(std::ranges::equal(compacted.image.texels, edited.image.texels,
                                 [](Texel a, Texel b) { return colour_distance(a, b) <= 1; }));

  sqlite::Database(scene, sqlite::Database::Access::kWrite, scene)
      .execute("UPDATE group_meshes SET mesh = x'44' WHERE id IN (SELECT id FROM patches)");
  EXPECT_THAT(run({"sightline", "check", scene}).out, HasSubstr("sightline upgrade"));
  run({"sightline", "upgrade", scene}).require_success();
  expect_sound();
  EXPECT_GT(ssim(picture().image, edited.image), 0.9);
}

TEST_F(Scan, ComesBackFromItsOwn3dTiles) {
  run({"sightline", "export", scene, "-o", folder / "tiles/tileset.json"}).require_success();
  std::size_t tiles = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / "tiles")) {
    if (!entry.path().filename().string().starts_with("scan")) continue;
    ++tiles;
    EXPECT_THAT(read_file(entry.path()).substr(0, 5000), HasSubstr("image/webp")) << entry.path();
  }
  EXPECT_GT(tiles, 5);
  run({"sightline", "import", folder / "tiles/tileset.json", "-o", folder / "b.city"})
      .require_success();
  const auto triangles = [](const std::string& path) {
    return run({"sightline", "info", path, "--json"}).json()["triangles"].get<double>();
  };
  EXPECT_NEAR(triangles(folder / "b.city") / triangles(scene), 1, 0.05);
}

TEST_F(Scan, HasNoBacksIfItsSourceHasNoneAndStillHidesOnlyWhatIsHidden) {
  const auto has_backs = [](const std::string& path) {
    CityFile file(path);
    const Scene all = file.load_scene();
    std::set<bool> found;
    for (std::size_t i = 0; i < all.groups().size(); ++i) {
      if (all.groups()[i].fragment && all.groups()[i].node.triangles > 0)
        found.insert(
            decode_dense(file.encoded_mesh(group_id(i))).mesh.vertices[0].paint.is_two_sided());
    }
    return found;
  };
  EXPECT_THAT(has_backs(scene), ElementsAre(true));
  run({"sightline", "export", scene, "-o", folder / "tiles/tileset.json"}).require_success();
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / "tiles")) {
    if (entry.path().extension() != ".glb") continue;
    std::string bytes = read_file(entry.path());
    // A scanning program names no features either.
    for (const char* word : {"doubleSided", "EXT_mesh_features", "_FEATURE_ID_0"}) {
      for (std::size_t at = 0; (at = bytes.find(word, at)) != std::string::npos;) bytes[at] = 'x';
    }
    folder.write(relative(entry.path(), folder.path()), bytes);
  }
  const std::string culled = folder / "b.city";
  run({"sightline", "import", folder / "tiles/tileset.json", "-o", culled}).require_success();
  EXPECT_THAT(has_backs(culled), ElementsAre(false));
  for (const Command& journey : {Command{"--speed", "18"}, {"--fly", "--altitude", "40"}}) {
    const Command flags = journey + Command{"--detail", "auto", "--step", "2", "--frames", "10"};
    EXPECT_THAT(differing_frames(record_tour(culled, {}, flags),
                                 record_tour(culled, {"--culling", "none"}, flags)),
                IsEmpty());
  }
}

TEST(ScanCases, AHallInTilesStandsOnLevelGroundAndIsSeenFromOutside) {
  const TempFolder folder;
  run({"sightline", "import", source_path("tests/fixtures/models/scan_tiles.obj"), "--up", "z",
       "-o", folder / "a.city"})
      .require_success();
  const ServerProcess server(folder / "a.city");
  const Command viewer{"sightline-client", server.address(), "--headless",
                       "--json",           "--size",         "64x64"};
  const std::vector<double> start =
      run(viewer + Command{"--frames", "1", "--depth-dir", folder.path()}).json()["eye"];
  EXPECT_NEAR(start[2], 1.7, 0.2);
  EXPECT_GT(std::max(std::abs(start[0]), std::abs(start[1])), 30);
  const std::string pfm = read_file(folder / "000001.pfm");
  std::array<float, 64> row{};  // Over the horizon.
  std::memcpy(row.data(), pfm.data() + pfm.size() - 29 * sizeof row, sizeof row);
  EXPECT_LT(std::ranges::count(row, 0), 48) << "there is little but sky";
}

/// The fixture is a hall of 40 by 40 by 12 m about the origin, on level ground, in nine tiles.
TEST(ScanCases, OneThatAnEarlierReleaseImportedGainsItsLevelsAndKeepsItsNamesTexelsAndEdits) {
  const TempFolder folder;
  const std::string scene =
      folder.write("a.city", read_file(source_path("tests/fixtures/version-5-scan.city")));
  const auto names = [&] {
    std::set<std::string> all;
    for (const auto& object :
         run({"sightline", "info", scene, "--objects", "--json"}).json_lines()) {
      const std::string name = object["name"];
      if (!name.starts_with("ground/") && !name.starts_with("foundations/")) all.insert(name);
    }
    return all;
  };
  const auto images = [&] {
    const sqlite::Database file(scene, sqlite::Database::Access::kRead, scene);
    std::set<std::string> all;
    for (sqlite::Statement row(file, "SELECT image FROM texture_levels"); row.step();)
      all.emplace(row.bytes(0));
    return all;
  };
  const auto picture = [&] {
    run({"sightline-client", ServerProcess(scene).address(), "--headless", "--fly", "--eye=0,0,70",
         "--look=0,-89", "--size", "300x300", "--detail", "full", "--screenshot", folder / "a.png"})
        .require_success();
    return read_image(folder / "a.png");
  };
  const std::set<std::string> texels = images();
  {
    const std::string token = folder.write("token", "a secret of some length");
    const ServerProcess server(scene, {"--admin-token-file", token});
    const Command edit{"sightline", "edit", server.address(), "--token-file", token};
    run(edit + Command{"remove", "tile_1_0"}).require_success();
    const std::string kiosk = folder.write("kiosk.obj",
                                           "o kiosk\nv 30 30 0\nv 34 30 0\nv 30 34 0\nv 31 31 5\nf "
                                           "1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n");
    run(edit + Command{"add", kiosk, "--crs", "local", "--up", "z"}).require_success();
  }
  const std::set<std::string> before = names();
  const Image seen = picture();

  EXPECT_THAT(run({"sightline", "upgrade", scene}).out,
              HasSubstr("new levels and ground for its scan"));
  run({"sightline", "check", scene}).require_success();
  EXPECT_EQ(names(), before);
  EXPECT_THAT(run({"sightline", "info", scene}).out, HasSubstr(" 1 tree"));
  EXPECT_TRUE(std::ranges::includes(images(), texels));
  EXPECT_GT(ssim(picture(), seen), 0.9);
  CityFile file(scene);
  EXPECT_TRUE(file.database().has_rows("patches"));
  EXPECT_NEAR(file.info().ground().height_at(Vec2(0)), 0, 0.5);
  EXPECT_THAT(run({"sightline", "upgrade", scene}).out, HasSubstr("is up to date"));
}

TEST(ScanCases, TexturesAreReadAsScanningProgramsNameThem) {
  const TempFolder folder;
  for (const char* name : {"gltf1/Scene", "techniques_tiles"}) {
    const Outcome outcome =
        run({"sightline", "import", source_path("tests/fixtures/models/") + name, "-o",
             folder / "a.city"});
    EXPECT_THAT(outcome.out, HasSubstr("with textures")) << name << outcome.err;
    EXPECT_THAT(outcome.out, HasSubstr("90 by 90 m, around 47.85694 N, 9.00401 E"));
  }
}

}  // namespace
}  // namespace sightline
