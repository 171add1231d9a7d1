#include <nlohmann/json.hpp>

#include "server/import/read/crs_names.h"
#include "tests/server/import/faces.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(CityJson, TakesTheHighestLodOrTheOneAskedFor) {
  const std::string path = source_path("tests/fixtures/blocks.city.json");
  const CityPlan plan = read_one(path);
  const Town town(plan);
  EXPECT_EQ(town.scene()[town.id_of("wing")].bounds, (Box{{100, 200, 0}, {110, 210, 10}}));
  EXPECT_NEAR(volume_of(town.mesh(town.id_of("wing"))), 600 + 400.0 / 3, 1e-6);
  EXPECT_EQ(town.scene()[town.id_of("wing")].occluders.at(0).top, 6);
  EXPECT_EQ(town.scene()[town.id_of("tree")].bounds, (Box{{131, 200, 0}, {133, 202, 6}}));
  EXPECT_EQ(plan.notes.at("city objects skipped: they name a vertex that does not exist"), 1);
  const Town coarse(read_one(path, {.lod = "1"}));
  EXPECT_EQ(coarse.scene()[coarse.id_of("wing")].bounds.max.z, 6);
}

TEST(CityJson, ReadsVersionOneAndSequences) {
  const TempFolder folder;
  auto document = nlohmann::json::parse(read_file(source_path("tests/fixtures/blocks.city.json")));
  nlohmann::json feature{{"type", "CityJSONFeature"},
                         {"CityObjects", document["CityObjects"]},
                         {"vertices", document["vertices"]}};
  nlohmann::json header = document;
  header["CityObjects"] = nlohmann::json::object();
  header["vertices"] = nlohmann::json::array();
  EXPECT_EQ(read_one(folder.write("a.jsonl", header.dump() + "\n{oops\n" + feature.dump() + "\n"))
                .models.size(),
            2);
  EXPECT_ERROR(read_one(folder.write("a.jsonl", header.dump() + "\n" + feature.dump() +
                                                    "\n{\"type\": \"CityJSONFeature\", \"Ci")),
               "cut short");

  document["version"] = "1.0";
  document.erase("transform");
  document["CityObjects"]["wing"]["geometry"][1]["lod"] = 2;
  EXPECT_EQ(read_one(folder.write("a.json", document.dump())).bounds().max.y, 20);
}

TEST(Meshes, ObjKeepsItsMillimetresFarFromTheOriginAndItsMaterials) {
  const TempFolder folder;
  folder.write("a.mtl", "newmtl brick\nKd 0.8 0.4 0.2\nmap_Kd brick.png\nnewmtl glass\nd 0.3\n");
  const std::string path =
      folder.write("a.obj",
                   "mtllib a.mtl\no wall\nusemtl brick\nv 500000.001 5000000.002 0\nv 500030 "
                   "5000040 0\nv 500030 5000040 7\nf 1 2 3\n"
                   "o pane\nusemtl glass\nv nan 0 0\nf 1 3 2\nf 1 2 4\n");
  const CityPlan plan = read_one(path);
  ASSERT_EQ(plan.models.size(), 2);
  EXPECT_EQ(plan.models[0].name, "wall");
  EXPECT_EQ(plan.models[0].mesh.vertices[0],
            (Vertex{{500'000'001, 5'000'000'002, 0}, Paint::hex(0xcc6633, Material::kSheet)}));
  EXPECT_EQ(plan.models[1].mesh.vertices[0].paint.material, Material::kClearSheet);
  EXPECT_TRUE(
      plan.notes.contains("triangles skipped: a coordinate is not a number, or is out of range"));
  EXPECT_NEAR(read_one(path, {.up = UpAxis::kY}).models[0].mesh.bounds().size().z, 40, 0.01);
}

TEST(Meshes, GltfNodesAreTransformedAndItsLimitsChecked) {
  const TempFolder folder;
  auto document =
      nlohmann::json::parse(R"({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}],
    "nodes": [{"translation": [10, 0, 0], "children": [1]}, {"name": "sail", "scale": [2, 3, 1], "mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]}],
    "bufferViews": [{"buffer": 0, "byteLength": 36}],
    "buffers": [{"byteLength": 36, "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA"}]})");
  const Model sail = read_one(folder.write("a.gltf", document.dump())).models.at(0);
  EXPECT_EQ(sail.name, "sail");
  EXPECT_EQ(sail.mesh.bounds(), (Box{{10, 0, 0}, {12, 0, 3}}));
  document["nodes"][1]["children"] = {0};
  EXPECT_ERROR(read_one(folder.write("a.gltf", document.dump())), "in a loop");
  document["accessors"][0]["count"] = 4'000'000'000;
  EXPECT_ERROR(read_one(folder.write("a.gltf", document.dump())), "over the limit");
}

TEST(Meshes, OneHugePlyIsSplitIntoItsBuildings) {
  const TempFolder folder;
  std::string vertices;
  std::string faces;
  int count = 0;
  for (int i = 0; i < 100; ++i) {
    const Vec2 corner = 70.0 * Vec2{i % 10, (i - i % 10) / 10};
    const Ring ring = corners_of({corner, corner + 20.0});
    std::vector<Path> quads = walls_of(ring, 0, 15);
    quads.push_back(level(ring, 15));
    for (const Path& quad : quads) {
      for (const Vec3& p : quad) vertices += fmt::format("{} {} {}\n", p.x, p.y, p.z);
      faces += fmt::format("4 {} {} {} {}\n", count, count + 1, count + 2, count + 3);
      count += 4;
    }
  }
  const std::string ply = fmt::format(
      "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty "
      "float z\n"
      "element face {}\nproperty list uchar int vertex_indices\nend_header\n{}{}",
      count, count / 4, vertices, faces);
  const CityPlan plan = read_one(folder.write("a.ply", ply));
  ASSERT_EQ(plan.models.size(), 100);
  for (const Model& model : plan.models) EXPECT_EQ(model.occluders.size(), 1);
  EXPECT_ERROR(read_one(folder.write("a.ply", ply.substr(0, ply.size() / 2))), "cut short");
}

TEST(Meshes, PlyInBinaryKeepsItsDoublesInEitherByteOrder) {
  const TempFolder folder;
  for (const bool is_big : {false, true}) {
    std::string ply = fmt::format(
        "ply\nformat binary_{}_endian 1.0\nelement vertex 3\nproperty double x\nproperty double y\n"
        "property double z\nelement face 1\nproperty list uchar int vertex_indices\nproperty uchar "
        "red\nend_header\n",
        is_big ? "big" : "little");
    const auto put = [&](auto number) {
      std::string bytes = bytes_of(std::vector{number});
      if (is_big) std::ranges::reverse(bytes);
      ply += bytes;
    };
    for (const double n :
         {2600000.001, 1200000.002, 0.0, 2600030.0, 1200040.0, 0.0, 2600030.0, 1200040.0, 7.0})
      put(n);
    put(char{3});
    for (const int index : {0, 1, 2}) put(index);
    put(char{9});
    EXPECT_EQ(
        read_one(folder.write("a.ply", ply), {.up = UpAxis::kZ}).models.at(0).mesh.vertices.at(0),
        (Vertex{{2'600'000'001, 1'200'000'002, 0}, Paint::hex(0x09ffff, Material::kSheet)}));
    EXPECT_ERROR(read_one(folder.write("a.ply", ply.substr(0, ply.size() - 3))), "cut short");
  }
}

TEST(Meshes, ObjHasPolygonsNegativeIndicesAndGroups) {
  const TempFolder folder;
  const CityPlan plan = read_one(
      folder.write("a.obj",
                   "v 0 0 0\nv 9 0 0\nv 9 0 9\nv 4,5 0 3\nv 0 0 9\ng notched wall # a remark\n"
                   "f -5/1/1 -4//2 -3 \\\n -2 -1\ng other\nf 1 2 3\n"),
      {.up = UpAxis::kZ});
  EXPECT_EQ(plan.models.at(0).name, "notched wall");
  EXPECT_DOUBLE_EQ(area_of(plan.models[0].mesh), 81 - 27);
  EXPECT_EQ(plan.models.at(1).name, "other");
  EXPECT_ERROR(read_one(folder.write("a.obj", "v 0 0 0\nv 1 0 0\nf 1 2 3\n")), "does not exist");
}

TEST(Meshes, TheUpAxisIsFoundFromTheShapeOfATown) {
  const TempFolder folder;
  for (const int count : {1, 6}) {
    for (const bool is_y_up : {false, true}) {
      std::vector<Path> faces;
      for (int i = 0; i < count; ++i) {
        const Ring ring = corners_of({{30 * i, 25 * i}, {30 * i + 12, 25 * i + 9}});
        std::ranges::copy(walls_of(ring, 100, 114), std::back_inserter(faces));
        faces.push_back(level(ring, 114));
      }
      for (Path& face : faces) {
        for (Vec3& p : face) p = is_y_up ? Vec3{p.x, p.z, -p.y} : p;
      }
      EXPECT_EQ(read_one(folder.write("a.obj", obj_of(faces))).models.at(0).mesh.bounds().size().z,
                14)
          << count << is_y_up;
    }
  }
}

TEST(Meshes, AnImplausibleSizeIsWarnedOfAndTheUnitCanBeGiven) {
  const TempFolder folder;
  const std::string path = folder.write("a.obj", obj_of(box_of({{0, 0, 0}, {2000, 1000, 1500}})));
  EXPECT_THAT(read_one(path).warnings,
              Contains(HasSubstr("1500 m tall, which is implausible; check --unit")));
  const CityPlan plan = read_one(path, {.metres_per_mesh_unit = 0.01, .swaps_axes = true});
  EXPECT_THAT(plan.warnings, IsEmpty());
  EXPECT_EQ(plan.models.at(0).mesh.bounds().size(), (Vec3{10, 20, 15}));
  EXPECT_GT(volume_of(plan.models[0].mesh), 0);
}

TEST(Meshes, AFolderOrAZipOfTilesIsOneInput) {
  const TempFolder folder;
  std::filesystem::create_directories(folder / "tiles/east");
  folder.write("tiles/notes.json", R"({"author": "survey"})");
  folder.write("tiles/a.mtl", "newmtl red\nKd 1 0 0\n");
  folder.write("tiles/a.obj",
               "mtllib a.mtl\nusemtl red\n" + obj_of(box_of({{0, 0, 0}, {9, 9, 9}})));
  folder.write("tiles/east/b.obj", obj_of(box_of({{20, 0, 0}, {29, 9, 9}})));
  run({"cmake", "-E", "chdir", folder.path(), "cmake", "-E", "tar", "cf", "tiles.zip",
       "--format=zip", "tiles"})
      .require_success();
  for (const char* name : {"tiles", "tiles.zip"}) {
    const CityPlan plan = read_one(folder / name);
    ASSERT_EQ(plan.models.size(), 2);
    EXPECT_EQ(plan.models[0].mesh.vertices[0].paint.green, 0);
    EXPECT_EQ(plan.models[1].name, "b");
  }
  std::filesystem::copy_file(folder / "tiles.zip", folder / "tiles/more.zip");
  const CityPlan with_zip = read_one(folder / "tiles");
  EXPECT_EQ(with_zip.models.size(), 2);
  EXPECT_EQ(with_zip.notes.at("models taken once, though several files have them"), 2);
  folder.write("tiles/east/c.glb", "glTF");
  EXPECT_ERROR(read_one(folder / "tiles"), "east/c.glb: is damaged");
  std::filesystem::create_directory(folder / "nothing");
  EXPECT_ERROR(read_one(folder / "nothing"), "holds no tileset");
}

TEST(CrsNames, AreReadInEveryFormThatFilesHave) {
  const std::map<std::string, std::string> names{
      {"epsg:7415", "EPSG:7415"},
      {"EPSG:25832+5783", "EPSG:25832+5783"},
      {"urn:ogc:def:crs:EPSG::6697", "EPSG:6697"},
      {"urn:ogc:def:crs,crs:EPSG:6.12:3068,crs:EPSG:6.12:5783", "EPSG:3068+5783"},
      {"https://www.opengis.net/def/crs/EPSG/0/2056", "EPSG:2056"},
      {"http://www.opengis.net/def/crs-compound?1=http://www.opengis.net/def/crs/EPSG/0/"
       "4258&2=http://www.opengis.net/def/crs/EPSG/0/5621",
       "EPSG:4258+5621"},
      {"http://www.opengis.net/gml/srs/epsg.xml#31467", "EPSG:31467"},
      {"urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"},
      {"urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH", "EPSG:25832"},
      {"urn:adv:crs:DE_DHDN_3GK4*DE_DHHN92_NH", "EPSG:31468"}};
  for (const auto& [name, code] : names) EXPECT_EQ(epsg_name_of(name), code) << name;
  EXPECT_FALSE(epsg_name_of("site grid 2020"));
}

TEST(Meshes, OurOwnGlbComesBackAsItWent) {
  const TempFolder folder;
  const CityPlan plan = small_city("old-town", 0.05);
  const std::string scene = write_city(plan, folder / "a.city");
  run({"sightline", "export", scene, "-o", folder / "a.glb"}).require_success();
  const Town original(plan, Detail::kFacades);
  const Town copy(read_one(folder / "a.glb"));
  for (const Building& building : plan.buildings) {
    const ObjectId id = copy.id_of(building.name);
    EXPECT_EQ(copy.scene()[id].bounds, original.scene()[original.id_of(building.name)].bounds);
    EXPECT_EQ(copy.mesh(id).vertices[0].paint.red,
              original.mesh(original.id_of(building.name)).vertices[0].paint.red);
  }
  run({"sightline", "export", scene, "--cell", "0,0,0,5,5,2", "-o", folder / "b.glb"})
      .require_success();
  EXPECT_LT(std::filesystem::file_size(folder / "b.glb"),
            std::filesystem::file_size(folder / "a.glb"));
}

}  // namespace
}  // namespace sightline
