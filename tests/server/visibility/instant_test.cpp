#include "common/geometry/wall_set.h"
#include "server/levels/lod_chain.h"
#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

TEST(Instant, TheUnionOfATerraceHidesWhatItsHousesAloneWouldNot) {
  std::vector<Building> buildings{block("shed", {{60, -2}, {64, 2}}, 3)};
  for (int i = -10; i < 10; ++i)
    buildings.push_back(block(std::to_string(i), {{20, 4 * i}, {32, 4 * i + 4}}, 12 + i % 3));
  const Town town(plan_of(buildings));
  EXPECT_THAT(town.names(Visibility(town.scene()).epsilon_pvs({{0, 0, 1.7}, 3, 0.1})),
              Not(Contains("shed")));
}

TEST(Instant, MissesNothingFromAnywhereInTheNeighbourhood) {
  Witnesses witnesses;
  std::size_t culled = 0;
  check_property(30, [&] {
    Random random(any_seed());
    const Town town(awkward_plan(random), random.chance(0.3) ? Detail::kFacades : Detail::kPlain);
    const RayCaster caster = town.ray_caster();
    const Visibility visibility(town.scene());
    for (const double epsilon : {0.5, 1.0, 1.5, 2.2, 3.0, 10.0}) {
      const double climb = random.between(0, 1.6);
      const Neighbourhood region{
          {Vec2(any_region(random).centre()), random.chance(0.8) ? 1.7 : 20}, epsilon, climb};
      const IdSet pvs = visibility.epsilon_pvs(region);
      RC_ASSERT(town.names(witnesses.missed(
                    look_around(caster, {region.bounds(), true}, pvs, 20'000, 1), pvs)) == Names{});
      culled += town.scene().objects().size() - pvs.size();
    }
  });
  EXPECT_GT(culled, 5000);
}

TEST(Instant, AQueryPastItsDeadlineOnlyGrows) {
  const Town town(small_city());
  const Visibility visibility(town.scene());
  const Neighbourhood region{{0, 0, 1.7}, 1.5, 0.1};
  const IdSet in_time = visibility.epsilon_pvs(region);
  const IdSet late = visibility.epsilon_pvs(region, Time{});
  EXPECT_GT(late.size(), in_time.size());
  EXPECT_TRUE(std::ranges::includes(late, in_time));
}

TEST(Instant, AThinWallHidesAsMuchAsAThickOne) {
  const Town town(
      plan_of({block("wall", {{20, -6}, {20.2, 6}}, 9), block("shed", {{24, -5}, {26, 5}}, 3),
               block("peeping", {{40, 9}, {42, 11}}, 3)}));
  const Names seen = town.names(Visibility(town.scene()).epsilon_pvs({{0, 0, 1.7}, 1.5, 0.1}));
  EXPECT_THAT(seen, Not(Contains("shed")));
  EXPECT_THAT(seen, Contains("peeping"));
}

/// To the ray that found it, and to many more that are aimed at it.
bool shows_only_its_back(const RayCaster& caster, const EyeRegion& region, ObjectId id,
                         Witness ray) {
  Random random(1);
  for (int i = 0; i < 2000; ++i) {
    const auto hit = caster.cast(ray.eye, ray.direction);
    if (hit && hit->object == id && !hit->is_from_inside) return false;
    const Vec3 share{random.unit(), random.unit(), random.unit()};
    ray.eye = region.clamp(region.box.min + share * region.box.size());
    ray.direction = caster.point_on(id, random) - ray.eye;
  }
  return true;
}

/// The judge knows each piece of a facade as an object of its own.
TEST(Instant, NoRayMeetsAPieceOnAWallThatItCallsHidden) {
  std::size_t hidden = 0;
  std::size_t seen = 0;
  check_property(6, [&] {
    Random random(any_seed());
    const Town town(random.chance(0.5) ? awkward_plan(random) : small_city("old-town", 0.1),
                    Detail::kFacades);
    std::vector<std::pair<ObjectId, MeshPiece>> pieces;
    for (const ObjectId id : town.scene().all_ids()) {
      const Object& object = town.scene()[id];
      const bool has_facades = object.coarse && object.coarse->lacks_only_facades;
      pieces.push_back({id, {{}, town.mesh(id, has_facades ? Level::kCoarse : Level::kFull)}});
      if (!has_facades) continue;
      for (MeshPiece& piece : refinements_of(object, town.mesh(id, Level::kCoarse), town.mesh(id)))
        pieces.emplace_back(id, std::move(piece));
    }
    const RayCaster caster(pieces.size(),
                           [&](ObjectId i) { return pieces[index_of(i)].second.mesh; });
    for (int i = 0; i < 6; ++i) {
      const Neighbourhood region{{Vec2(any_region(random).centre()), random.chance(0.8) ? 1.7 : 30},
                                 random.between(0.3, 3),
                                 0.5};
      if (!town.scene().is_walkable(region.centre, region.centre, region.epsilon_m)) continue;
      IdSet walls;
      Visibility(town.scene()).epsilon_pvs(region, Time::max(), {}, {}, &walls);
      IdSet drawn;
      for (std::uint32_t k = 0; k < pieces.size(); ++k) {
        const auto& [id, piece] = pieces[k];
        if (!is_on_hidden_walls(id, piece.piece, Facing::of(piece.mesh), walls))
          drawn.push_back(ObjectId{k});
      }
      const Sightings sightings = look_around(caster, {region.bounds(), true}, drawn, 100'000, 1);
      // A window stands off its wall, so a ray past a corner can meet its back, which is not drawn.
      for (const ObjectId id : missed(sightings, drawn))
        RC_ASSERT(shows_only_its_back(caster, {region.bounds(), true}, id, sightings.at(id)));
      hidden += pieces.size() - drawn.size();
      seen += sightings.size();
    }
  });
  EXPECT_GT(hidden, 500);
  EXPECT_GT(seen, 500);
}

}  // namespace
}  // namespace sightline
