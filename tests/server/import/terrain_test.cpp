#include "client/core/floors.h"
#include "common/geometry/viewcell_grid.h"
#include "server/import/generate/hills.h"
#include "server/routing/tours.h"
#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

CityPlan hilly_city() {
  CityPlan plan = small_city("suburb", 0.3);
  put_on_hills(plan, 120, 1);
  return plan;
}

Vec2 anywhere(Random& random) {
  return {random.between(-500, 500), random.between(-500, 500)};
}

TEST(Terrain, ItsRangeHoldsEveryPointAndIsTight) {
  Terrain terrain{{-500, -500}, 100, {11, 11}};
  Random random(1);
  for (int i = 0; i < 121; ++i)
    terrain.heights_mm.push_back(static_cast<std::int32_t>(random.below(50'000)));
  EXPECT_EQ(Terrain::decode(terrain.encode()).heights_mm, terrain.heights_mm);
  EXPECT_ERROR(Terrain::decode(terrain.encode().substr(0, 100)), "malformed");
  for (int i = 0; i < 100; ++i) {
    const Vec2 corner = anywhere(random);
    const Rect area{corner, corner + Vec2{random.between(1, 150), random.between(1, 150)}};
    const auto [lowest, highest] = terrain.range_over(area);
    Box met;
    for (int x = 0; x <= 100; ++x) {
      for (int y = 0; y <= 100; ++y)
        met.add(Vec3(terrain.height_at(area.min + area.size() * Vec2{x, y} / 100.0)));
    }
    EXPECT_THAT(met.min.z - lowest, testing::AllOf(testing::Ge(-1e-9), testing::Lt(1)));
    EXPECT_THAT(highest - met.max.z, testing::AllOf(testing::Ge(-1e-9), testing::Lt(1)));
  }
}

TEST(Terrain, CellsFollowItAndStackWithoutGapOrOverlap) {
  const CityPlan plan = hilly_city();
  const ViewcellGrid grid(25, plan.info.ground());
  Random random(1);
  for (int i = 0; i < 200; ++i) {
    const Vec2 p = anywhere(random);
    Viewcell cell = grid.cell_at({p, plan.info.ground().height_at(p) + kEyeHeightM});
    EXPECT_TRUE(cell.contains(Vec3(p, plan.info.ground().height_at(p) + 0.01)));
    for (int layer = 0; layer < 3; ++layer) {
      const Viewcell above = grid.cell_at({p, cell.max.z + 1e-4});
      EXPECT_EQ(above.min.z, std::exchange(cell, above).max.z);
    }
  }
}

TEST(Terrain, HasNoCracksAndAllStandsAndWalksOnIt) {
  const CityPlan plan = hilly_city();
  const Ground ground = plan.info.ground();
  const Town town(plan);
  const RayCaster caster = town.ray_caster(Level::kCoarse);
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    const Vec2 on_a_seam{100 * std::round(random.between(-4, 4)), random.between(-400, 400)};
    ASSERT_TRUE(caster.first_hit({on_a_seam, 500}, {0, 0, -1}));
  }
  Floors floors;
  for (const ObjectId id : town.scene().all_ids()) {
    const Object& object = town.scene()[id];
    if (object.kind == ObjectKind::kGround)
      floors.apply({Deliveries{{.id = id, .mesh = town.mesh(id), .piece = {.is_floor = true}}}});
    if (object.kind != ObjectKind::kBuilding) continue;
    for (const Vec2& p : object.occluders.at(0).footprint[0])
      ASSERT_LE(object.bounds.min.z, ground.height_at(p));
    ASSERT_GT(object.bounds.max.z, ground.height_at(object.bounds.centre()) + 2);
  }
  const Tours tours(town.scene(), plan.streets, ground);
  for (const Vec3& eye : tours.walk(1, 500))
    ASSERT_NEAR(floors.height_at(eye, eye.z).value() + kEyeHeightM, eye.z, 0.04);
  for (const Vec3& eye : tours.fly(1, 3000, 10)) ASSERT_FALSE(caster.is_indoors(eye));
}

TEST(Terrain, HidesThingsFromEveryEngineAndNoneMissesAny) {
  Witnesses witnesses;
  const CityPlan plan = hilly_city();
  const Town town(plan, Detail::kFacades);
  const std::array casters{town.ray_caster(), town.ray_caster(Level::kCoarse)};
  Random random(2);
  std::map<Engine, std::size_t> tiles_culled;
  for (const double height : {2, 2, 2, 30, 200}) {
    const Vec2 p = anywhere(random);
    const Vec3 eye{p, plan.info.ground().height_at(p) + height};
    for (const Engine engine :
         {Engine::kDualRay, Engine::kInstant, Engine::kExact, Engine::kKoltun}) {
      const Box region = engine == Engine::kInstant
                             ? Box{eye, eye}.grown(1)
                             : ViewcellGrid(10, plan.info.ground()).cell_at(eye);
      const IdSet pvs = compute_pvs(town.scene(), region, {engine});
      for (const RayCaster& caster : casters)
        EXPECT_THAT(town.names(witnesses.missed(look_around(caster, region, pvs, 60'000, 1), pvs)),
                    IsEmpty());
      for (const ObjectId id : symmetric_difference(pvs, town.scene().all_ids()))
        tiles_culled[engine] += town.scene()[id].kind == ObjectKind::kGround ? 1 : 0;
    }
  }
  EXPECT_THAT(tiles_culled, testing::AllOf(testing::SizeIs(4), testing::Each(testing::Pair(
                                                                   testing::_, testing::Gt(50)))));
}

TEST(Terrain, ARasterIsReprojectedAndItsHolesFilled) {
  const TempFolder folder;
  // In degrees, rising 1 m for each thousandth east, around the square's building.
  std::string grid =
      "ncols 21\nnrows 21\nxllcenter 6.09\nyllcenter 46.19\ncellsize 0.001\nNODATA_value -9999\n";
  for (int i = 0; i < 21 * 21; ++i)
    grid += fmt::format("{} ", i == 10 * 21 + 10 ? -9999 : 400 + i % 21);
  const std::string bare = folder.write("a.asc", grid);
  run({"gdal_translate", "-a_srs", "EPSG:4326", bare, folder / "a.tif"}).require_success();

  const CityPlan plan =
      read_one(source_path("tests/fixtures/square.osm"), {.terrain = {folder / "a.tif"}});
  const Town town(plan);
  const Box building = town.scene()[town.id_of("relation/1")].bounds;
  EXPECT_NEAR(building.max.z, 410.3 + 12, 0.7);
  EXPECT_NEAR(plan.info.ground().height_at(Vec2(building.centre()) + Vec2{386, 0}), 415.3, 0.2);
  EXPECT_GT(read_one(folder / "a.tif").info.terrain->extent().size().y, 2200);

  EXPECT_ERROR(read_city({}, {.terrain = {bare}}), "--crs");
  EXPECT_ERROR(read_one(source_path("tests/fixtures/heights.osm"), {.terrain = {folder / "a.tif"}}),
               "from the city");
  EXPECT_ERROR(read_city({}, {.terrain = {folder.write("b.tif", "II*")}}), "not a raster");
}

TEST(LevelsOfDetail, EveryCoarseFormHoldsItsOccluderAndStaysInItsBounds) {
  CityPlan plan = small_city("old-town", 0.05);
  const Town source(plan, Detail::kFacades);
  CityPlan meshes;
  for (const Building& building : plan.buildings)
    meshes.add_model(
        {building.name, ObjectKind::kBuilding, source.mesh(source.id_of(building.name))});
  settle(meshes);
  put_on_hills(plan, 60, 1);

  for (const CityPlan* each : {&plan, &meshes}) {
    const Town town(*each, Detail::kFacades);
    const RayCaster caster = town.ray_caster(Level::kCoarse);
    std::size_t coarse_forms = 0;
    for (const ObjectId id : town.scene().all_ids()) {
      const Object& object = town.scene()[id];
      if (!object.coarse) continue;
      ++coarse_forms;
      const Box bounds = town.mesh(id, Level::kCoarse).bounds();
      EXPECT_TRUE(object.bounds.contains(bounds.min) && object.bounds.contains(bounds.max))
          << town.record(id).name;
      for (const Occluder& occluder : object.occluders) {
        const Vec2 middle = bounds_of(occluder.footprint[0]).centre() + 0.013;
        if (!contains(occluder.footprint, middle)) continue;
        EXPECT_TRUE(caster.first_hit({middle, occluder.top - 0.01}, {0, 0, 1}))
            << town.record(id).name;
      }
    }
    EXPECT_GT(coarse_forms, 5);
  }
}

TEST(LevelsOfDetail, ModelsThatSealAVolumeTogetherKeepTheirOneForm) {
  const CityPlan plan = small_city("old-town", 0.05);
  const Town source(plan, Detail::kFacades);
  CityPlan halves;
  for (const Building& building : plan.buildings) {
    const Mesh mesh = source.mesh(source.id_of(building.name));
    for (const std::size_t parity : {0, 1}) {
      Mesh half{mesh.vertices, {}};
      for (std::size_t i = 0; i < mesh.indices.size(); ++i) {
        if (i / 3 % 2 == parity) half.indices.push_back(mesh.indices[i]);
      }
      halves.add_model({building.name + std::to_string(parity), ObjectKind::kBuilding, half});
    }
  }
  settle(halves);
  const Town town(halves, Detail::kFacades);
  std::size_t sealed = 0;
  for (const Building& building : plan.buildings) {
    const Object& even = town.scene()[town.id_of(building.name + "0")];
    const Object& odd = town.scene()[town.id_of(building.name + "1")];
    if (even.occluders.empty() && odd.occluders.empty()) continue;
    ++sealed;
    EXPECT_FALSE(even.coarse || odd.coarse) << building.name;
  }
  EXPECT_GT(sealed, 20);
}

}  // namespace
}  // namespace sightline
