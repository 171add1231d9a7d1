#include <nlohmann/json.hpp>

#include "server/import/mesh/surface_mesh.h"
#include "server/import/models/settle_models.h"
#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/property.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

constexpr Paint kStone = Paint::hex(0x808080, Material::kSheet);

Model model_of(const std::string& name, const std::vector<Path>& faces, Paint paint = kStone) {
  MeshBuilder mesh;
  for (const Path& face : faces) add_surface(mesh, {&face, 1}, paint);
  return {name, ObjectKind::kBuilding, std::move(mesh).finish()};
}

std::vector<Path> walls_of(const Ring& ring, double bottom, double top) {
  std::vector<Path> walls;
  for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
    walls.push_back({{a, bottom}, {b, bottom}, {b, top}, {a, top}});
  });
  return walls;
}

Path level(const Ring& ring, double z) {
  Path face;
  for (const Vec2& p : ring) face.emplace_back(p, z);
  return face;
}

std::vector<Occluder> occluders_of(std::vector<Model> models) {
  CityPlan plan;
  plan.models = std::move(models);
  settle_models(plan, true);
  std::vector<Occluder> all;
  for (const Model& model : plan.models)
    std::ranges::copy(model.occluders, std::back_inserter(all));
  return all;
}

const Ring kSquare = corners_of({{0, 0}, {10, 10}});

TEST(OccluderSynthesis, SeparateWallsAndRoofWithNoFloorAreSealed) {
  const auto occluders = occluders_of(
      {model_of("walls", walls_of(kSquare, 0, 9)), model_of("roof", {level(kSquare, 9)})});
  ASSERT_EQ(occluders.size(), 1);
  EXPECT_EQ(signed_area(occluders[0].footprint[0]), 100);
  EXPECT_EQ(occluders[0].top, 9);
}

TEST(OccluderSynthesis, ACornerOnAnEdgeIsNoLeak) {
  const Ring with_midpoint{{0, 0}, {4, 0}, {10, 0}, {10, 10}, {0, 10}};
  EXPECT_EQ(occluders_of({model_of("walls", walls_of(with_midpoint, 0, 9)),
                          model_of("roof", {level(kSquare, 9)})})
                .size(),
            1);
}

TEST(OccluderSynthesis, WhenInDoubtThereIsNone) {
  const Model walls = model_of("walls", walls_of(kSquare, 0, 9));
  const Model roof = model_of("roof", {level(kSquare, 9)});
  std::vector<Path> three_walls = walls_of(kSquare, 0, 9);
  three_walls.pop_back();
  EXPECT_THAT(occluders_of({walls}), IsEmpty());
  EXPECT_THAT(occluders_of({model_of("shelter", three_walls), roof}), IsEmpty());
  EXPECT_THAT(occluders_of({walls, model_of("roof", {level(kSquare, 9.01)})}), IsEmpty());
  EXPECT_THAT(occluders_of({walls, model_of("glass", {level(kSquare, 9)},
                                            Paint::hex(0, Material::kClearSheet))}),
              IsEmpty());
  EXPECT_THAT(
      occluders_of({walls, roof, model_of("desk", walls_of(corners_of({{2, 2}, {3, 3}}), 0, 1))}),
      IsEmpty());
}

TEST(OccluderSynthesis, AnArchStaysOpen) {
  const Ring profile{{0, 0}, {4, 0}, {4, 5}, {6, 7}, {8, 5}, {8, 0}, {12, 0}, {12, 10}, {0, 10}};
  std::vector<Path> faces = walls_of(profile, 0, 6);
  faces.insert(faces.end(), {level(profile, 0), level(profile, 6)});
  for (Path& face : faces) {
    for (Vec3& p : face) std::swap(p.y, p.z);
  }
  const auto piers = occluders_of({model_of("arch", faces)});
  ASSERT_GE(piers.size(), 2);
  for (const Occluder& pier : piers) EXPECT_LE(bounds_of(pier.footprint[0]).size().x, 4);
  EXPECT_EQ(std::ranges::max(piers, {}, &Occluder::top).top, 10);
}

TEST(OccluderSynthesis, KeepsTheGuaranteeOnDamagedMeshes) {
  Witnesses witnesses;
  std::size_t occluders = 0;
  check_property(12, [&] {
    Random random(any_seed());
    const Town original(awkward_plan(random),
                        random.chance(0.3) ? Detail::kFacades : Detail::kPlain);
    CityPlan plan;
    for (const ObjectId id : original.scene().all_ids()) {
      Mesh mesh = original.mesh(id);
      if (random.chance(0.3)) {
        const auto hole = mesh.indices.begin() +
                          3 * static_cast<std::ptrdiff_t>(random.below(12) % mesh.triangle_count());
        mesh.indices.erase(hole, hole + 3);
      }
      plan.add_model({original.record(id).name, original.scene()[id].kind, mesh});
    }
    settle_models(plan, true);
    const Town town(plan);
    const RayCaster caster = town.ray_caster();
    for (const Object& object : town.scene().objects()) occluders += object.occluders.size();
    for (int i = 0; i < 4; ++i) {
      const Box region = any_region(random);
      const IdSet pvs = compute_pvs(town.scene(), region);
      RC_ASSERT(town.names(witnesses.missed(look_around(caster, region, pvs, 40'000, 1), pvs)) ==
                Names{});
    }
  });
  EXPECT_GT(occluders, 600);
}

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
  EXPECT_TRUE(plan.notes.contains("textures dropped; their materials keep a plain colour"));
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
