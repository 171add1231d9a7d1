#include "server/routing/tours.h"

#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

void expect_open_walk(const Town& town, const Path& path, double length_m) {
  const RayCaster caster = town.ray_caster();
  double walked = 0;
  for (std::size_t i = 1; i < path.size(); ++i) {
    walked += glm::distance(path[i - 1], path[i]);
    for (int tenth = 0; tenth < 10; ++tenth) {
      ASSERT_FALSE(caster.is_indoors(glm::mix(path[i - 1], path[i], tenth / 10.0)));
    }
  }
  EXPECT_GE(walked, length_m);
}

TEST(Tours, FollowTheStreetsAndTheSeed) {
  const CityPlan plan = small_city();
  const Town town(plan);
  const Tours tours(town.scene(), plan.streets, 0);
  expect_open_walk(town, tours.walk(0, 2000), 2000);
  EXPECT_EQ(tours.walk(5, 500), tours.walk(5, 500));
  EXPECT_NE(tours.walk(5, 500), tours.walk(6, 500));
  const Path shorter = tours.walk(5, 300);
  EXPECT_TRUE(std::equal(shorter.begin(), shorter.end() - 1, tours.walk(5, 2000).begin()));
}

TEST(Tours, WanderWhereThereAreNoStreets) {
  const Town town(small_city());
  const Tours tours(town.scene(), {}, 0);
  for (const int seed : {0, 1, 2}) expect_open_walk(town, tours.walk(seed, 1000), 1000);
}

TEST(Scene, NearAgreesWithLookingAtEveryObject) {
  const Town town(small_city());
  const Rect area{{10, -40}, {30, 0}};
  IdSet expected = town.scene().all_ids();
  std::erase_if(expected,
                [&](ObjectId id) { return plan(town.scene()[id].bounds).distance_to(area) > 60; });
  EXPECT_EQ(town.scene().near(area, 60), expected);
  EXPECT_GT(expected.size(), 10);
}

}  // namespace
}  // namespace sightline
