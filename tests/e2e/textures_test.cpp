// Textures as the user meets them: through the real importer, server and viewer.
#include <numbers>

#include "server/scene/sqlite.h"
#include "tests/e2e/depth_images.h"
#include "tests/support/lettered_house.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Textures : public testing::Test {
 protected:
  std::string import(const Command& inputs, const std::string& name = "house.city") const {
    run(Command{"sightline", "import", "--crs", "local", "-o", folder / name} + inputs)
        .require_success();
    return folder / name;
  }

  std::string house(HouseFormat format = HouseFormat::kObj,
                    const std::string& image = "letters.png") const {
    write_image(folder, image, lettered_image());
    return write_house(folder, format, image);
  }

  Image screenshot(const ServerProcess& server, const Command& flags) {
    summary = run(Command{"sightline-client", server.address(), "--headless", "--json",
                          "--screenshot", folder / "shot.png"} +
                  flags)
                  .json();
    return read_image(folder / "shot.png");
  }

  /// From 20 m before the middle of a lettered wall of a house whose corner is at `corner`.
  Image look_at_wall(const ServerProcess& server, int wall, const Vec2& corner = Vec2(0),
                     const Command& flags = {}) {
    const Vec2 eye = corner + (wall == 0 ? Vec2{5, -20} : Vec2{30, 5});
    return screenshot(
        server, Command{"--size", "200x200", "--fly", "--eye", fmt::format("{},{},7", eye.x, eye.y),
                        "--look", wall == 0 ? "90,0" : "180,0"} +
                    flags);
  }

  static Texel cell_in(const Image& picture, int column, int row) {
    const double pixels_each_cell = 2 * 100 / (20 * std::tan(std::numbers::pi / 6));
    return picture.at(static_cast<int>(100 + (column - 2) * pixels_each_cell),
                      static_cast<int>(100 + (row - 3) * pixels_each_cell));
  }

  /// In their own colours, whether the wall is in the sun or not.
  void expect_letters(const ServerProcess& server, const Vec2& corner = Vec2(0),
                      const Command& flags = {}) {
    for (const int wall : {0, 1}) {
      const Image picture = look_at_wall(server, wall, corner, flags);
      for (int i = 0; i < 35; ++i) {
        EXPECT_LT(
            colour_distance(cell_in(picture, i % 5, i / 5), letter_colour(wall, i % 5, i / 5)), 16)
            << "wall " << wall << ", column " << i % 5 << ", row " << i / 5;
      }
      EXPECT_GT(summary["texture_bytes"], 0);
    }
  }

  TempFolder folder;
  nlohmann::json summary;
};

TEST_F(Textures, EveryFormatPutsEachLetterOnItsWallTheRightWayUp) {
  using enum HouseFormat;
  for (const auto& [format, image] : {std::pair{kObj, "my letters.jpg"},
                                      {kGltf, "letters.png"},
                                      {kGlb, "letters.webp"},
                                      {kTiles, "letters.jpg"},
                                      {kCityJson, "letters.webp"},
                                      {kCityGml2, "letters.tif"},
                                      {kCityGml3, "letters.png"},
                                      {kProjectedGml, "letters.png"}}) {
    SCOPED_TRACE(static_cast<int>(format));
    expect_letters(ServerProcess(import({house(format, image)})));
  }
}

TEST_F(Textures, ComeAtFullDetailTooAndSurviveAnExport) {
  const std::string scene = import({house()});
  expect_letters(ServerProcess(scene), Vec2(0), {"--detail", "full"});
  run({"sightline", "export", scene, "-o", folder / "out.glb"}).require_success();
  const std::string again = import({folder / "out.glb"}, "again.city");
  expect_letters(ServerProcess(again));
  EXPECT_EQ(run({"sightline", "info", again, "--json"}).json()["textures"], 2);
}

TEST_F(Textures, AHallKeepsItsColoursInADistantGroupThroughEditsAndUpkeep) {
  const std::array<Texel, 2> colours{{{220, 30, 30, 255}, {30, 30, 220, 255}}};
  Image image({64, 64});
  for (int i = 0; i < 64 * 64; ++i) image.texels[i] = colours[i % 64 / 32];
  write_image(folder, "hall.png", image);
  folder.write("hall.mtl", "newmtl wall\nmap_Kd hall.png\n");
  const std::string hall =
      folder.write("hall.obj",
                   "mtllib hall.mtl\no hall\nv 10 10 0\nv 70 10 0\nv 70 70 0\nv 10 70 0\nv 10 10 "
                   "40\nv 70 10 40\n"
                   "v 70 70 40\nv 10 70 40\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
                   "f 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\nf 5 6 7 8\nusemtl wall\nf 1/1 2/2 6/3 5/4\n");
  const std::string scene = import({hall, "--up", "z"});
  const auto expect_colours = [&](const ServerProcess& server, int x) {
    const Image picture = screenshot(server, {"--fly", "--eye", fmt::format("{},-1500,20", x),
                                              "--look", "90,0", "--pixels", "4"});
    const glm::ivec2 middle = picture.size / 2;
    const Texel left = picture.at(middle.x - 6, middle.y);
    const Texel right = picture.at(middle.x + 6, middle.y);
    EXPECT_GT(left.r - right.r, 50);
    EXPECT_GT(right.b - left.b, 50);
  };
  {
    const std::string token = folder.write("token", "secret-for-edits");
    const ServerProcess server(scene, {"--admin-token-file", token});
    expect_colours(server, 40);
    run({"sightline", "edit", server.address(), "--token-file", token, "move", "hall", "20,0,0"})
        .require_success();
    expect_colours(server, 60);
  }
  run({"sightline", "compact", scene}).require_success();
  run({"sightline", "check", scene}).require_success();
  run({"sightline", "export", scene, "-o", folder / "tiles/tileset.json"}).require_success();

  // So the colours can only be the group's.
  sqlite::Database(scene, sqlite::Database::Access::kWrite, scene)
      .execute(fmt::format("DELETE FROM skins WHERE object < {}", kFirstGroupId));
  expect_colours(ServerProcess(scene), 60);
}

TEST_F(Textures, AClientThatTakesNoneSeesTheirColours) {
  const ServerProcess server(import({house()}));
  for (const Command& flags : {Command{"--no-textures"}, Command{"--detail", "coarse"}}) {
    const Image picture = look_at_wall(server, 1, Vec2(0), flags);
    const Texel middle = cell_in(picture, 2, 3);
    EXPECT_EQ(summary["texture_bytes"], 0);
    EXPECT_LT(colour_distance(middle, cell_in(picture, 0, 0)), 3);
    EXPECT_GT(middle.r, middle.b + 10) << "it is mostly yellow";
  }
}

TEST_F(Textures, AreAddedAndMovedByEditsToAFileThatHadNone) {
  const std::string scene =
      write_city(plan_of({block("far", {{-90, 80}, {-80, 90}}, 9)}), folder / "plain.city");
  const std::string token = folder.write("token", "secret-for-edits");
  {
    const ServerProcess server(scene, {"--admin-token-file", token});
    const Command edit{"sightline", "edit", server.address(), "--token-file", token};
    run(edit + Command{"add", house()}).require_success();
    expect_letters(server);
    run(edit + Command{"move", "house", "-30,4,0"}).require_success();
    expect_letters(server, {-30, 4});
  }
  expect_letters(ServerProcess(scene), {-30, 4});
  run({"sightline", "check", scene}).require_success();
  EXPECT_EQ(run({"sightline", "info", scene, "--json"}).json()["textures"], 2);
}

TEST_F(Textures, OneThatIsDamagedInTheFileIsNamedAndLeavesAPlainWall) {
  for (const char* harm : {"UPDATE texture_levels SET image = substr(image, 1, 30)",
                           "UPDATE meshes SET mesh = x'ffffffff' WHERE level = 2"}) {
    const std::string scene = import({house()});
    sqlite::Database(scene, sqlite::Database::Access::kWrite, scene).execute(harm);
    const Outcome check = run({"sightline", "check", scene});
    EXPECT_EQ(check.status, 1);
    EXPECT_THAT(check.out + check.err, HasSubstr("(house)"));
    const ServerProcess server(scene);
    const Image picture = look_at_wall(server, 0);
    EXPECT_LT(colour_distance(cell_in(picture, 1, 1), cell_in(picture, 4, 6)), 3);
    EXPECT_GT(cell_in(picture, 1, 1).r, 200);
    EXPECT_THAT(server.err(), HasSubstr("a stand-in is sent"));
  }
}

TEST_F(Textures, WhatIsCutOutShowsWhatIsBehind) {
  Image image = lettered_image();
  for (Texel& texel : image.texels) texel.a = texel == letter_colour(0, 1, 1) ? 0 : 255;
  write_image(folder, "holes.png", image);
  const std::string inside = folder.write(
      "inside.obj",
      "o inside\nv 1 3 0 0 1 0\nv 9 3 0 0 1 0\nv 9 3 13.9 0 1 0\nv 1 3 13.9 0 1 0\nf 1 2 3 4\n");
  const Image picture = look_at_wall(
      ServerProcess(
          import({write_house(folder, HouseFormat::kObj, "holes.png"), inside, "--up", "z"})),
      0);
  EXPECT_LT(colour_distance(cell_in(picture, 3, 3), letter_colour(0, 3, 3)), 16);
  EXPECT_GT(cell_in(picture, 1, 3).g, cell_in(picture, 1, 3).r + 100);
}

TEST_F(Textures, AnAerialPhotographLiesOnTheGroundAndOnBareRoofs) {
  const std::string photograph =
      write_image(folder, "aerial.tif", lettered_image(), {"-a_ullr", "-45", "75", "155", "-65"});
  const std::string scene = import({house(), "--imagery", photograph});
  const ServerProcess server(scene);
  expect_letters(server);
  for (const glm::ivec2 cell : {glm::ivec2{2, 3},
                                {3, 3},
                                {1, 5},
                                {3, 1},
                                {6, 1},
                                {7, 2}}) {  // The roof is under the first.
    const Image picture =
        screenshot(server, {"--size", "64x64", "--fly", "--look", "90,-89", "--eye",
                            fmt::format("{},{},40", 20 * cell.x - 35, 65 - 20 * cell.y)});
    EXPECT_LT(colour_distance(picture.at(32, 32), letter_colour(cell.x / 5, cell.x % 5, cell.y)),
              16)
        << cell.x << "," << cell.y;
  }
}

TEST_F(Textures, ASettledTownLooksAsItDoesWithEveryTextureInFullAndHasNoHoles) {
  const std::string scene =
      write_city(small_city("old-town", 0.08), folder / "town.city", Detail::kTextured);
  const ServerProcess culling(scene);
  const ServerProcess whole(scene, {"--culling", "none"});
  for (const Command& place :
       {Command{"--tour", "--seed", "3"}, Command{"--tour", "--fly", "--altitude", "60"}}) {
    const Image full = screenshot(whole, place + Command{"--step", "0.001", "--detail", "full"});
    const std::uint64_t full_bytes = summary["texture_bytes"];
    EXPECT_LT(ssim(screenshot(culling, place + Command{"--step", "0.001", "--no-textures"}), full),
              0.97);
    EXPECT_GT(ssim(screenshot(culling, place + Command{"--step", "0.001"}), full), 0.98);
    EXPECT_LT(summary["texture_bytes"], full_bytes);
    EXPECT_LE(summary["batches_mean"], 4);
  }
  for (const char* detail : {"auto", "full"}) {
    const Command walk{"--step", "2", "--frames", "8", "--detail", detail};
    EXPECT_THAT(differing_frames(record_tour(scene, {}, walk),
                                 record_tour(scene, {"--culling", "none"}, walk)),
                IsEmpty())
        << detail;
  }

  const nlohmann::json load = run({"sightline-load", "run", culling.address(), "--clients", "3",
                                   "--duration", "2", "--json"})
                                  .json();
  EXPECT_GT(load["texture_bytes_per_client"], 0);
  EXPECT_LT(load["texture_bytes_per_client"], load["bytes_per_client"]);
  EXPECT_GT(run({"sightline", "analyze", scene, "-o", folder / "report.html", "--engine",
                 "dual-ray", "--json"})
                .json()["texture_bytes_mean"],
            0);
}

}  // namespace
}  // namespace sightline
