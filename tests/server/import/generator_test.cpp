#include "server/import/generate/generator.h"

#include "server/import/region.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

double area_of(const Polygon& polygon) {
  double area = 0;
  for (const Ring& ring : polygon) area += signed_area(ring);
  return area;
}

TEST(Generator, TheSeedDecidesTheFile) {
  const TempFolder folder;
  const auto bytes = [&](std::uint64_t seed) {
    return read_file(write_city(generate_city(presets().at("grid"), 0.1, seed), folder / "a.city"));
  };
  const std::string first = bytes(1);
  EXPECT_TRUE(bytes(1) == first);
  EXPECT_FALSE(bytes(2) == first);
}

TEST(Generator, EachPresetIsAVariedCityWhoseBuildingsDoNotOverlap) {
  for (const auto& [name, preset] : presets()) {
    const CityPlan plan = generate_city(preset, 1, 3);
    std::set<double> heights;
    std::vector<Region> regions;
    double built = 0;
    for (const Building& building : plan.buildings) {
      heights.insert(std::floor(building.top / kStoreyHeightM));
      regions.emplace_back(building.footprints[0]);
      built += area_of(building.footprints[0]);
    }
    double covered = 0;
    for (const Polygon& polygon : Region::union_of(std::move(regions)).polygons())
      covered += area_of(polygon);
    EXPECT_NEAR(covered, built, built * 1e-3) << name;
    EXPECT_GT(built, 100'000) << name;
    EXPECT_GT(heights.size(), 3) << name;
    EXPECT_GT(plan.trees.size(), 100) << name;
    EXPECT_THAT(plan.notes, IsEmpty()) << name;
  }
}

TEST(Generator, TheSmallestAreaStillHasBuildings) {
  for (const auto& [name, preset] : presets()) {
    for (int seed = 0; seed < 20; ++seed) {
      EXPECT_THAT(generate_city(preset, kMinGeneratedAreaKm2, seed).buildings, Not(IsEmpty()))
          << name << seed;
    }
  }
}

TEST(BuildingMesh, IsAClosedPrismWoundOutwards) {
  const Town town(plan_of(
      {{"yard", {{corners_of({{0, 0}, {30, 20}}), corners_of({{5, 5}, {15, 15}})}}, 0, 10}}));
  EXPECT_NEAR(volume_of(town.mesh(town.id_of("yard"))), 5000, 1e-6);
}

TEST(BuildingMesh, FacadesAddHundredsOfTrianglesAndKeepTheOccluder) {
  const CityPlan plan =
      plan_of({block("house", {{0, 0}, {20, 12}}, 16), block("bridge", {{40, 0}, {60, 9}}, 9, 5)});
  const Town town(plan, Detail::kFacades);
  const Object& house = town.scene()[town.id_of("house")];
  EXPECT_GT(house.triangles, 300);
  ASSERT_EQ(house.occluders.size(), 1);
  EXPECT_EQ(area_of(house.occluders[0].footprint), 240);
  EXPECT_THAT(town.scene()[town.id_of("bridge")].occluders, IsEmpty());
}

TEST(BuildingMesh, StaysInsideItsEnvelope) {
  Random random(1);
  for (const Detail detail : {Detail::kPlain, Detail::kFacades}) {
    const Town town(awkward_plan(random), detail);
    const RayCaster caster = town.ray_caster();
    for (const ObjectId id : town.scene().all_ids()) {
      const Object& object = town.scene()[id];
      for (int i = 0; i < 300 && object.kind == ObjectKind::kBuilding; ++i) {
        const Vec3 p = caster.point_on(id, random);
        ASSERT_TRUE(std::ranges::any_of(object.envelope, [&](const Prism& prism) {
          double gap = contains(prism.footprint, p) ? 0 : kInfinity;
          for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
            gap = std::min(gap, glm::distance(Vec2(p), closest_on_segment(p, a, b)));
          });
          return gap < 1e-4 && p.z < prism.top + 1e-4;
        })) << town.record(id).name;
      }
    }
  }
}

TEST(GroundMesh, CoversEachTileExactlyOnce) {
  const Town town(small_city("suburb", 0.1));
  for (const ObjectId id : town.scene().all_ids()) {
    if (town.scene()[id].kind != ObjectKind::kGround) continue;
    const Mesh mesh = town.mesh(id);
    double area = 0;
    for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
      Ring triangle;
      for (const int corner : {0, 1, 2})
        triangle.emplace_back(to_metres(mesh.vertices[mesh.indices[i + corner]].position));
      area += signed_area(triangle);
    }
    EXPECT_NEAR(area, mesh.bounds().size().x * mesh.bounds().size().y, 1);
  }
}

}  // namespace
}  // namespace sightline
