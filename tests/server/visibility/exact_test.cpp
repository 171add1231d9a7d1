#include "server/visibility/bittner2005/exact.h"

#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/slopes.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

struct Witnessed {
  std::size_t firm = 0;
  std::size_t all = 0;
  Witnesses rays;
};

/// Rays ⊆ exact ⊆ each conservative engine, and Embree confirms each firm witness.
void check_sandwich(const Town& town, Random& random, Witnessed& count) {
  const RayCaster caster = town.ray_caster();
  for (int i = 0; i < 3; ++i) {
    const Box region = any_region(random);
    IdSet exact;
    for (const auto& [id, ray] : exact_visibility(town.scene(), region)) {
      exact.push_back(id);
      ++count.all;
      if (!ray.is_firm) continue;
      ++count.firm;
      RC_ASSERT(region.grown(1e-3).contains(ray.eye));
      // Where two objects have a face in common, Embree may name either.
      const auto hit = caster.first_hit(ray.eye, glm::normalize(ray.target - ray.eye));
      RC_ASSERT(hit.has_value());
      RC_ASSERT(*hit == id || town.scene()[*hit].bounds.distance_to(ray.target) < 2e-3);
    }
    RC_ASSERT(town.names(count.rays.missed(look_around(caster, region, exact, 30'000, 1), exact)) ==
              Names{});
    for (const Engine engine : {Engine::kDualRay, Engine::kPlanar, Engine::kInstant}) {
      RC_ASSERT(std::ranges::includes(compute_pvs(town.scene(), region, {engine, 512}), exact));
    }
  }
}

TEST(Exact, LiesBetweenRaysAndTheConservativeEnginesAmongTouchingAndSliverFootprints) {
  Witnessed count;
  check_property(30, [&] {
    Random random(any_seed());
    CityPlan plan = awkward_plan(random);
    std::erase_if(plan.buildings, [](const Building& building) { return building.bottom > 0; });
    check_sandwich(Town(plan), random, count);
  });
  EXPECT_GT(count.firm, count.all * 98 / 100);
}

TEST(Exact, DoesSoUnderSlopingTopsToo) {
  Witnessed count;
  check_property(30, [&] {
    Random random(any_seed());
    check_sandwich(Town(records_of(slanting_prisms(250, 300, random))), random, count);
  });
  EXPECT_GT(count.firm, count.all * 98 / 100);
}

TEST(Exact, CountsOccludersInsideTheCell) {
  // The only open ground is a well, 4 m across and 30 m deep.
  const Town town(plan_of(
      {{"block", {{corners_of({{0, 0}, {100, 100}}), corners_of({{48, 48}, {52, 52}})}}, 0, 30},
       block("neighbour", {{100, 0}, {120, 100}}, 60),
       block("spire", {{48, 110}, {52, 114}}, 900)}));
  const Names seen = town.names(exact_pvs(town.scene(), {{0.5, 0.5, 0}, {99.5, 99.5, 2}}));
  EXPECT_THAT(seen, testing::IsSupersetOf({"block", "spire"}));
  EXPECT_THAT(seen, Not(Contains("neighbour")));
}

TEST(Exact, DecidesByTheMillimetre) {
  // From (0, 2) the wall's top at (50, 10) casts its shadow to a height of 18 at x = 100.
  const auto shows = [](double height) {
    const Town town(plan_of(
        {block("wall", {{50, -900}, {51, 900}}, 10), block("mast", {{100, 4}, {101, 5}}, height)}));
    return town.names(exact_pvs(town.scene(), {{0, 0, 0}, {10, 10, 2}})).contains("mast");
  };
  EXPECT_TRUE(shows(18.001));
  EXPECT_FALSE(shows(17.999));
}

TEST(Planar, IsTheLimitOfTheBitmap) {
  std::size_t excess = 0;
  check_property(15, [&] {
    Random random(any_seed());
    const Town town(awkward_plan(random));
    const Box region = any_region(random);
    const IdSet planar = compute_pvs(town.scene(), region, {Engine::kPlanar});
    for (const int resolution : {16, 128, 1024}) {
      const IdSet bitmap = compute_pvs(town.scene(), region, {Engine::kKoltun, resolution});
      RC_ASSERT(std::ranges::includes(bitmap, planar));
      excess += bitmap.size() - planar.size();
    }
  });
  EXPECT_GT(excess, 0);
}

}  // namespace
}  // namespace sightline
