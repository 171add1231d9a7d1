#include "tests/server/import/gltf.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

class Tiles : public testing::Test {
 protected:
  /// A b3dm, or with `format` an i3dm.
  static std::string tile(const Json& features, const std::string& binary, const Json& batch,
                          const std::string& body, std::optional<std::size_t> format = {}) {
    const std::string first = padded(features.dump(), ' ');
    const std::string second = padded(batch.dump(), ' ');
    const std::string rest = words({first.size(), binary.size(), second.size(), 0}) +
                             (format ? words({*format}) : "") + first + binary + second + body;
    return (format ? "i3dm" : "b3dm") + words({1, 12 + rest.size()}) + rest;
  }

  static std::string b3dm(const std::vector<std::string>& names, const Vec3& centre = Vec3(0)) {
    Gltf gltf(static_cast<int>(names.size()));
    gltf.primitive()["attributes"]["_BATCHID"] = gltf.feature_ids;
    return tile({{"BATCH_LENGTH", names.size()}, {"RTC_CENTER", {centre.x, centre.y, centre.z}}},
                "", {{"name", names}}, gltf.glb());
  }

  static Json node(const std::string& uri, const std::vector<Json>& children = {}) {
    return {{"geometricError", 1},
            {"boundingVolume", Json::object()},
            {"content", {{"uri", uri}}},
            {"children", children}};
  }

  std::string write_tileset(const std::string& name, const Json& root) const {
    return folder.write(name, Json{{"asset", {{"version", "1.1"}}}, {"root", root}}.dump());
  }

  static std::map<std::string, Box> bounds_in(const CityPlan& plan) {
    std::map<std::string, Box> bounds;
    for (const Model& model : plan.models)
      EXPECT_TRUE(bounds.emplace(model.name, model.mesh.bounds()).second) << model.name;
    return bounds;
  }

  static Names names_in(const CityPlan& plan) {
    Names names;
    for (const auto& [name, box] : bounds_in(plan)) names.insert(name);
    return names;
  }

  TempFolder folder;
};

TEST_F(Tiles, TheFinestLevelIsTakenThroughExternalTilesets) {
  std::filesystem::create_directory(folder / "east");
  folder.write("all.b3dm", b3dm({"coarse"}));
  folder.write("west.b3dm", b3dm({"mill", "inn"}));
  folder.write("east/a b.b3dm", b3dm({"church"}, {5, 0, 0}));
  Json east = node("a%20b.b3dm?v=2");
  east["transform"] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 100, 0, 0, 1};
  write_tileset("east/tileset.json", east);
  Json root = node("all.b3dm", {node("west.b3dm"), node("east/tileset.json")});
  root["transform"] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 50, 0, 1};
  root["refine"] = "REPLACE";
  write_tileset("tileset.json", root);
  const CityPlan plan = read_one(folder.path());
  EXPECT_EQ(names_in(plan), (Names{"mill", "inn", "church"}));
  EXPECT_EQ(bounds_in(plan)["church"], (Box{{105, 50, 0}, {107, 52, 9}}));
  root["refine"] = "ADD";
  EXPECT_THAT(names_in(read_one(write_tileset("tileset.json", root))), Contains("coarse"));
}

TEST_F(Tiles, AbsentOnesAreCountedAndTheirParentStandsIn) {
  folder.write("all.b3dm", b3dm({"coarse"}));
  run({"gzip", "-n", folder / "all.b3dm"}).require_success();
  const CityPlan plan = read_one(write_tileset(
      "tileset.json", node("all.b3dm.gz", {node("gone.b3dm"), node("http://127.0.0.1:9/a.b3dm")})));
  EXPECT_EQ(names_in(plan), Names{"coarse"});
  EXPECT_THAT(plan.warnings, ElementsAre(HasSubstr("2 absent tiles, such as gone.b3dm")));
  EXPECT_ERROR(read_one(write_tileset("tileset.json", node("gone.b3dm"))), "nothing is fetched");
  EXPECT_ERROR(read_one(write_tileset("tileset.json", node("tileset.json"))), "includes itself");
  folder.write("cut.b3dm", b3dm({"a"}).substr(0, 300));
  EXPECT_ERROR(read_one(write_tileset("tileset.json", node("cut.b3dm"))),
               "cut.b3dm: is damaged or cut short");
}

TEST_F(Tiles, AFeatureInheritsThroughTheHierarchy) {
  Gltf gltf(2);
  gltf.primitive()["attributes"]["_BATCHID"] = gltf.feature_ids;
  const Json batch = Json::parse(
      R"({"extensions": {"3DTILES_batch_table_hierarchy": {"classIds": [0, 0, 1], "parentIds": [2, 2, 2],
      "classes": [{"instances": {"name": ["mill", "inn"]}}, {"instances": {"street": ["quay"], "name": ["block"]}}]}}})");
  EXPECT_EQ(read_one(folder.write("a.b3dm", tile({{"BATCH_LENGTH", 2}}, "", batch, gltf.glb())))
                .models.at(1)
                .attributes,
            R"({"name":"inn","street":"quay"})");
}

TEST_F(Tiles, InstancesAndCompositesGiveAnObjectEach) {
  folder.write("post.glb", Gltf().glb());
  const Json features{{"INSTANCES_LENGTH", 2},
                      {"RTC_CENTER", {0, 100, 0}},
                      {"POSITION", {{"byteOffset", 0}}},
                      {"SCALE", {{"byteOffset", 24}}},
                      {"NORMAL_RIGHT", {{"byteOffset", 32}}},
                      {"NORMAL_UP", {{"byteOffset", 56}}}};
  const std::string binary =
      bytes_of<float>({0, 0, 0, 50, 0, 0, 1, 2, 1, 0, 0, 0, 1, 0, 0, 1, 0, -1, 0, 0});
  for (const bool is_embedded : {false, true}) {
    const std::string inner =
        b3dm({"mill"}) + tile(features, binary, {{"id", {"first", "second"}}},
                              is_embedded ? Gltf().glb() : "post.glb   ", is_embedded);
    auto bounds = bounds_in(
        read_one(folder.write("a.cmpt", "cmpt" + words({1, 16 + inner.size(), 2}) + inner)));
    EXPECT_EQ(bounds.size(), 3);
    EXPECT_EQ(bounds["first"], (Box{{0, 100, 0}, {2, 102, 9}}));
    EXPECT_EQ(bounds["second"], (Box{{46, 100, 0}, {50, 104, 18}}));
  }
}

TEST_F(Tiles, InstancesThatFaceEastNorthAndUpStandUpright) {
  const Json features{{"INSTANCES_LENGTH", 1},
                      {"EAST_NORTH_UP", true},
                      {"RTC_CENTER", {4'315'279, 606'473, 4'641'765}},
                      {"POSITION", {{"byteOffset", 0}}}};
  const CityPlan plan = read_one(folder.write(
      "a.i3dm", tile(features, bytes_of<float>({0, 0, 0, 0}), Json::object(), Gltf().glb(), 1)));
  EXPECT_LT(glm::distance(plan.models.at(0).mesh.bounds().size(), Vec3{2, 2, 9}), 0.005);
}

TEST_F(Tiles, AnImplicitQuadtreeIsFollowedThroughItsSubtrees) {
  // The root has children at (1, 0) and (0, 1); the second has one of its own at (1, 3), in another
  // subtree.
  const std::string text =
      padded(R"({"buffers": [{"byteLength": 16}], "tileAvailability": {"bitstream": 0},
      "bufferViews": [{"buffer": 0, "byteLength": 1}, {"buffer": 0, "byteOffset": 8, "byteLength": 2}],
      "contentAvailability": [{"bitstream": 0}], "childSubtreeAvailability": {"bitstream": 1}})",
             ' ');
  folder.write("0.0.0.subtree",
               "subt" + words({1, text.size(), 0, 16, 0}) + text + words({0b01101, 0, 1 << 11, 0}));
  folder.write(
      "2.1.3.subtree",
      R"({"tileAvailability": {"constant": 1}, "contentAvailability": [{"constant": 1}], "childSubtreeAvailability": {"constant": 0}})");
  for (const std::string name : {"0.0.0", "1.1.0", "1.0.1", "2.1.3"})
    folder.write(name + ".b3dm", b3dm({name}));
  Json root = node("{level}.{x}.{y}.b3dm");
  root["implicitTiling"] = {{"subdivisionScheme", "QUADTREE"},
                            {"subtreeLevels", 2},
                            {"availableLevels", 3},
                            {"subtrees", {{"uri", "{level}.{x}.{y}.subtree"}}}};
  const CityPlan plan = read_one(write_tileset("tileset.json", root));
  EXPECT_EQ(names_in(plan), (Names{"1.1.0", "2.1.3"}));
  EXPECT_THAT(plan.warnings, IsEmpty());
}

}  // namespace
}  // namespace sightline
