// How near to `exact` the sets come.
#include "server/routing/tours.h"
#include "server/visibility/engine.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

/// Buildings in its sets over those in exact ones, which must all be among them.
double times_exact(const Scene& scene, const std::vector<Box>& regions, Engine engine) {
  const auto buildings_in = [&](const IdSet& ids) {
    return static_cast<double>(std::ranges::count(ids, ObjectKind::kBuilding,
                                                  [&](ObjectId id) { return scene[id].kind; }));
  };
  double found = 0;
  double least = 0;
  for (const Box& region : regions) {
    const IdSet ids = compute_pvs(scene, region, {engine});
    const IdSet exact = compute_pvs(scene, region, {Engine::kExact});
    EXPECT_TRUE(std::ranges::includes(ids, exact));
    found += buildings_in(ids);
    least += buildings_in(exact);
  }
  EXPECT_GT(least, 100);
  return found / least;
}

TEST(Tightness, HoldsInATown) {
  const CityPlan plan = small_city("suburb", 1);
  const Town town(plan);
  const Tours tours(town.scene(), plan.streets, 0);
  for (const double side : {2.12, 10.0, 100.0}) {
    std::vector<Box> regions;
    for (int seed = 1; seed <= 4; ++seed) {
      const Vec2 p = tours.walk(seed, 1).front();
      regions.push_back({{p - side / 2, 0}, {p + side / 2, 2}});
    }
    EXPECT_LT(times_exact(town.scene(), regions, Engine::kDualRay), 1.15) << side;
    if (side < 3) {
      EXPECT_LT(times_exact(town.scene(), regions, Engine::kInstant), 1.3);
    }
  }
}

TEST(Tightness, HoldsAcrossKilometresOfOpenCountry) {
  Random random(1);
  std::vector<Building> houses;
  for (int i = 0; i < 3000; ++i) {
    const Vec2 p = snap(Vec2{random.between(3000, 8000), random.between(-400, 400)});
    houses.push_back(block(std::to_string(i), {p, p + 10.0}, 8));
  }
  const Town town(plan_of(houses));
  EXPECT_LT(times_exact(town.scene(), {{{0, 0, 0}, {25, 25, 2}}}, Engine::kDualRay), 1.15);
  EXPECT_LT(times_exact(town.scene(), {{{0, 0, 0}, {2.12, 2.12, 2}}}, Engine::kInstant), 1.3);
}

TEST(Tightness, AWallInsideTheCellHidesFromTheEyesBehindIt) {
  // From the back of the cell, the house would show over the barn.
  const Town town(plan_of({block("wall", {{80, -200}, {81, 300}}, 30),
                           block("barn", {{110, -200}, {120, 300}}, 8),
                           block("house", {{150, 45}, {160, 55}}, 10)}));
  EXPECT_THAT(town.names(compute_pvs(town.scene(), {{0, 0, 0}, {100, 100, 2}})), Contains("barn"));
  EXPECT_THAT(town.names(compute_pvs(town.scene(), {{0, 45, 0}, {100, 55, 2}})),
              Not(Contains("house")));
}

TEST(Tightness, TheRidgeOfARoofHides) {
  Building barn = block("barn", {{20, -30}, {30, 30}}, 5);
  barn.roof.rise = 4;
  const Town town(plan_of(
      {barn, block("low", {{50, -5}, {60, 5}}, 13), block("tall", {{70, -5}, {80, 5}}, 26)}));
  for (const Engine engine : {Engine::kDualRay, Engine::kInstant, Engine::kExact}) {
    const Names seen = town.names(compute_pvs(town.scene(), {{-1, -1, 0}, {1, 1, 2}}, {engine}));
    EXPECT_THAT(seen, testing::AllOf(Contains("tall"), Not(Contains("low"))));
  }
}

}  // namespace
}  // namespace sightline
