#include "client/core/obstacles.h"
#include "client/core/route.h"
#include "common/random.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

Obstacles walls(std::initializer_list<Ring> footprints, double top = 10) {
  std::vector<Solid> solids;
  for (const Ring& ring : footprints) solids.push_back({{ring}, 0, top});
  Obstacles obstacles;
  obstacles.apply({NearSolids{{{ObjectId{}, solids}}}});
  return obstacles;
}

const Ring kThinWall = corners_of({{5, -50}, {5.01, 50}});

TEST(Obstacles, AWalkerSlidesAlongAWallAndCannotJumpIt) {
  const Vec3 end = walls({kThinWall}).slide({0, 0, kEyeHeightM}, {40, 10, kEyeHeightM});
  EXPECT_NEAR(end.x, 5 - Obstacles::kWalkerRadiusM, 0.01);
  EXPECT_NEAR(end.y, 10, 1e-6);
}

TEST(Obstacles, KerbsAndReleasedWallsDoNotStopIt) {
  const Vec3 beyond{9, 0, kEyeHeightM};
  EXPECT_NEAR(walls({kThinWall}, 0.2).slide({0, 0, kEyeHeightM}, beyond).x, 9, 1e-9);
  Obstacles obstacles = walls({kThinWall});
  obstacles.apply({Release{{}, {ObjectId{0}}}});
  EXPECT_NEAR(obstacles.slide({0, 0, kEyeHeightM}, beyond).x, 9, 1e-9);
}

TEST(Obstacles, ThoseOfAScanGoWithTheConnection) {
  const Vec3 beyond{9, 0, kEyeHeightM};
  Obstacles obstacles;
  obstacles.apply({NearSolids{{{ObjectId{}, {{{kThinWall}, 0, 10}}}}, {{ObjectId{}, Terrain{}}}}});
  EXPECT_LT(obstacles.slide({0, 0, kEyeHeightM}, beyond).x, 5);
  obstacles.apply({Welcome{.is_resumed = true}});
  EXPECT_NEAR(obstacles.slide({0, 0, kEyeHeightM}, beyond).x, 9, 1e-9);
}

TEST(Obstacles, NoRandomWalkSqueezesOutOfASharpCourtyard) {
  const Ring yard{{0, 0}, {30, 1.5}, {0, 4}};
  Obstacles obstacles;
  const Solid house{{corners_of({{-1, -1}, {31, 5}}), yard}, 0, 10};
  obstacles.apply({NearSolids{{{ObjectId{}, {house}}}}});
  Random random(1);
  Vec3 eye{2, 2, kEyeHeightM};
  for (int i = 0; i < 5000; ++i) {
    eye = obstacles.slide(eye, eye + Vec3{random.between(-4, 5), random.between(-4, 4), 0});
    ASSERT_TRUE(contains({yard}, eye));
  }
}

TEST(Route, GoesByDistanceAndTurnsBackAtTheEnd) {
  const Route route({{0, 0, 0}, {100, 0, 0}, {100, 0, 0}, {100, 50, 0}});
  EXPECT_EQ(route.length_m(), 150);
  EXPECT_EQ(route.point_at(125), Vec3(100, 25, 0));
  EXPECT_EQ(route.point_at(275), Vec3(25, 0, 0));
  EXPECT_EQ(route.heading_at(10), 0);
  EXPECT_NEAR(route.heading_at(100), 1.1, 0.2);
  EXPECT_EQ(Route({{1, 2, 3}}).point_at(9), Vec3(1, 2, 3));
}

}  // namespace
}  // namespace sightline
