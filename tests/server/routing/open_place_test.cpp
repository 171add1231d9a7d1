#include "server/routing/open_place.h"

#include "common/geometry/viewcell_grid.h"
#include "server/import/generate/hills.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(OpenPlace, IsTheNearestAndLeavesAnEyeInTheOpenAlone) {
  const Town town(
      plan_of({block("hall", {{0, 0}, {40, 100}}, 20), block("bridge", {{60, 0}, {70, 9}}, 9, 5)}));
  const auto place = [&](const Vec3& eye) { return open_place_near(town.scene(), 0, eye); };
  for (const Vec3& open :
       {Vec3{-5, 5, 1.7}, Vec3{20, 50, 25}, Vec3{65, 5, 1.7}, Vec3{9000, 0, 500}})
    EXPECT_EQ(place(open), open);
  EXPECT_EQ(place({-5, 5, -80}), (Vec3{-5, 5, kEyeHeightM}));
  EXPECT_LT(glm::distance(place({35, 50, 1.7}), Vec3{41, 50, 1.7}), 1.5);
  EXPECT_EQ(Vec2(place({20, 50, 19})), (Vec2{20, 50}));
  EXPECT_GT(place({20, 50, 19}).z, 20);
}

TEST(OpenPlace, IsOutdoorsAndAboveTheGroundFromAnywhereOnHills) {
  CityPlan plan = small_city();
  plan.trees.clear();  // They trap nobody.
  put_on_hills(plan, 60, 1);
  const Town town(plan);
  const RayCaster caster = town.ray_caster();
  Random random(1);
  int indoors = 0;
  for (int i = 0; i < 300; ++i) {
    const Vec2 p{random.between(-200, 200), random.between(-200, 200)};
    const Vec3 eye{p, plan.info.ground().height_at(p) + random.between(-20, 20)};
    indoors += caster.is_indoors(eye) ? 1 : 0;
    const Vec3 open = open_place_near(town.scene(), plan.info.ground(), eye);
    EXPECT_FALSE(caster.is_indoors(open)) << i;
    EXPECT_GT(open.z, plan.info.ground().height_at(open));
    EXPECT_LT(glm::distance(Vec2(open), p), 50);
  }
  EXPECT_GT(indoors, 30);
}

}  // namespace
}  // namespace sightline
