#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "server/visibility/wonka2001/erosion.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

TEST(Erosion, EveryCrestHasItsWholeDiscIndoors) {
  std::size_t checked = 0;
  check_property(15, [&] {
    Random random(any_seed());
    const Town town(awkward_plan(random));
    const RayCaster caster = town.ray_caster();
    const double radius = random.pick(kEpsilonStepsM);
    for (const ObjectId id : town.scene().all_ids()) {
      for (const Path& crest : erode(town.scene(), id, radius)) {
        for (std::size_t i = 1; i < crest.size(); ++i) {
          for (int sample = 0; sample < 30; ++sample, ++checked) {
            const Vec3 p =
                glm::mix(crest[i - 1], crest[i], std::clamp(random.between(-0.5, 1.5), 0.0, 1.0));
            RC_ASSERT(
                caster.is_indoors(p + Vec3(radius * direction_at(random.between(0, 7)), -0.01)));
          }
        }
      }
    }
  });
  EXPECT_GT(checked, 10'000);
}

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

TEST(Instant, ShrinksOnlyWhatAQueryNeedsAndOnlyOnce) {
  const Town town(small_city());
  const InstantVisibility instant(town.scene());
  EXPECT_EQ(instant.cached_bytes(), 0);
  const IdSet first = instant.pvs({{0, 0, 1.7}, 1.5, 0.1});
  const std::size_t bytes = instant.cached_bytes();
  EXPECT_GT(bytes, 0);
  EXPECT_EQ(instant.pvs({{0, 0, 1.7}, 1.2, 0.1}), first);  // The same step.
  EXPECT_EQ(instant.cached_bytes(), bytes);
}

// The first house's crests run on into the second, and so depend on the third, which is not near.
TEST(Instant, AnEditDropsTheShrunkOccludersOfAllThatIsJoinedToIt) {
  std::vector<Object> houses;
  for (const Ring& ring :
       {Ring{{-10, -10}, {0, -10}, {0, 0}, {-10, 0}},
        Ring{{0, -10}, {30, -10}, {30, 6}, {6, 6}, {6, 30}, {1.9, 30}, {1.9, 0}, {0, 0}},
        Ring{{6, 6}, {30, 6}, {30, 30}, {6, 30}}, Ring{{-90, 0}, {-80, 0}, {-80, 10}, {-90, 10}}}) {
    const Rect area = bounds_of(ring);
    houses.push_back({.bounds = {{area.min, 0}, {area.max, 9}}, .occluders = {{{ring}, 0, 9}}});
  }
  const Scene scene(houses);
  const InstantVisibility first(scene);
  first.pvs({{-40, -40, 50}, 3, 0});

  houses[2].mark_removed();
  const Scene without_third(houses);
  const InstantVisibility second(without_third, first, {{ObjectId{2}}});
  EXPECT_GT(second.cached_bytes(), 0);
  houses[3].mark_removed();
  EXPECT_EQ(InstantVisibility(Scene(houses), second, {{ObjectId{3}}}).cached_bytes(), 0);
}

}  // namespace
}  // namespace sightline
