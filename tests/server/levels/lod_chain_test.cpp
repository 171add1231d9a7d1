#include "server/levels/lod_chain.h"

#include "server/import/generate/hills.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"
#include "tests/support/triangles.h"

namespace sightline {
namespace {

/// What is drawn with every LOD.
Mesh top_of(const Mesh& base, const std::vector<MeshPiece>& refinements) {
  std::vector<Mesh> drawn{base};
  for (const auto& [piece, part, skin] : refinements) {
    if (piece.replaces_parent) drawn.at(piece.parent) = {};
    drawn.push_back(part);
  }
  Mesh mesh;
  for (const Mesh& part : drawn) mesh.append(part);
  return mesh;
}

TEST(LodChain, EndsInTheFullMeshAndNeverLeavesItsBounds) {
  for (const bool is_hilly : {false, true}) {
    CityPlan plan = small_city("old-town", 0.06);
    if (is_hilly) put_on_hills(plan, 30, 1);
    const Town town(plan, Detail::kFacades);
    std::set<ObjectKind> kinds;
    for (const ObjectId id : town.scene().all_ids()) {
      const Object& object = town.scene()[id];
      if (!object.coarse) continue;
      kinds.insert(object.kind);
      const Mesh coarse = town.mesh(id, Level::kCoarse);
      const std::vector<MeshPiece> lods = refinements_of(object, coarse, town.mesh(id));
      ASSERT_EQ(triangles_of(top_of(coarse, lods)), triangles_of(town.mesh(id)));
      for (std::size_t i = 0; i < lods.size(); ++i) {
        const auto& [piece, mesh, skin] = lods[i];
        ASSERT_TRUE(piece.lod == i + 1 && piece.parent < piece.lod);
        const Deviation coded = as_coded(piece.deviation);
        ASSERT_LE(std::max(coded.shape_m, coded.paint_m), base_error_m(object));
        ASSERT_TRUE(object.bounds.contains(mesh.bounds().min) &&
                    object.bounds.contains(mesh.bounds().max));
      }
    }
    EXPECT_EQ(kinds.size(), 3);
  }
}

TEST(LodChain, FromOneSideOfAHouseTheOthersAreNotNeeded) {
  const Town town(plan_of({block("house", {{0, 0}, {20, 12}}, 15)}), Detail::kFacades);
  const ObjectId id = town.id_of("house");
  const auto due_from = [&](const Vec3& eye) {
    std::size_t triangles = 0;
    for (const auto& [piece, mesh, skin] :
         refinements_of(town.scene()[id], town.mesh(id, Level::kCoarse), town.mesh(id))) {
      if (Gain::of(mesh, piece.deviation).radians_from({eye, eye}) <= kPixelRadians) continue;
      triangles += mesh.triangle_count();
      if (piece.deviation.paint_m == 0) continue;
      EXPECT_LT(mesh.bounds().max.y, 0) << "only the south wall faces the eye";
    }
    return triangles;
  };
  const std::size_t near = due_from({10, -20, 2});
  const std::size_t far = due_from({10, -500, 2});
  EXPECT_LT(near, 0.6 * town.scene()[id].triangles);
  EXPECT_THAT(far, testing::AllOf(testing::Gt(0), testing::Lt(near)));
  EXPECT_EQ(due_from({10, -700, 2}), 0);
}

TEST(LodChain, RoughGroundStillCoversItsTile) {
  const Town town(small_city("old-town", 0.06), Detail::kFacades);
  Random random(2);
  int rough = 0;
  for (const ObjectId id : town.scene().all_ids()) {
    const Object& tile = town.scene()[id];
    if (tile.kind != ObjectKind::kGround || !tile.coarse) continue;
    for (const MeshPiece& lod :
         refinements_of(tile, town.mesh(id, Level::kCoarse), town.mesh(id))) {
      rough += lod.mesh.triangle_count() < tile.triangles ? 1 : 0;
      const RayCaster rays(1, [&](ObjectId) { return lod.mesh; });
      for (int i = 0; i < 300; ++i) {
        const Vec3 above = tile.bounds.min +
                           tile.bounds.size() * Vec3{random.unit(), random.unit(), 0} +
                           Vec3{0, 0, 1};
        ASSERT_TRUE(rays.cast(above, {0, 0, -1}));
      }
    }
  }
  EXPECT_GT(rough, 10);
}

TEST(LodChain, ABaseLeavesOutAFloorOnlyWhereItLiesOnTheGround) {
  const Town town(
      plan_of({block("house", {{0, 0}, {9, 9}}, 9), block("bridge", {{20, 0}, {29, 9}}, 9, 5)}));
  const auto triangles_left_out = [&](const char* name) {
    const ObjectId id = town.id_of(name);
    return town.scene()[id].triangles -
           base_piece(town.scene(), id, town.mesh(id), 0.0).mesh.triangle_count();
  };
  EXPECT_EQ(triangles_left_out("house"), 2);
  EXPECT_EQ(triangles_left_out("bridge"), 0);
}

}  // namespace
}  // namespace sightline
