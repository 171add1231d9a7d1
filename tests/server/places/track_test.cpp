#include "server/places/track.h"

#include "common/geometry/viewcell_grid.h"
#include "server/places/georeference.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

Journey follow(const Town& town, const Track& track, double altitude_m = 0,
               double length_m = 50'000, const std::optional<Graticule>& graticule = {}) {
  const Tours tours(town.scene(), {}, Ground(0));
  return follow_track(track, length_m, altitude_m, {town.scene(), tours}, graticule, {});
}

void expect_no_wall_on(const Path& path, const Town& town) {
  ASSERT_GE(path.size(), 2);
  for (std::size_t i = 1; i < path.size(); ++i)
    EXPECT_TRUE(town.scene().is_walkable(path[i - 1], path[i], 0.2)) << i;
}

/// A house on the way, and then a block with a closed yard.
CityPlan obstacle_course() {
  Building ring = block("ring", {{40, -20}, {80, 20}}, 10);
  const Ring yard = corners_of({{50, -10}, {70, 10}});
  ring.footprints[0].emplace_back(yard.rbegin(), yard.rend());
  return plan_of({block("house", {{0, -10}, {20, 10}}, 10), ring});
}

TEST(Track, IsLedRoundBuildingsAndKeptOutOfClosedYards) {
  const Town town(obstacle_course());
  const Journey through = follow(town, {{{-20, 0, 400}, {10, 0, 400}, {100, 0, 400}}, true});
  expect_no_wall_on(through.path, town);
  EXPECT_FALSE(through.is_flight);
  EXPECT_EQ(through.path.front(), Vec3(-20, 0, 1.7));
  EXPECT_EQ(through.path.back(), Vec3(100, 0, 1.7));

  const Journey from_the_yard = follow(town, {{{60, 0, 0}, {120, 0, 0}}, true});
  expect_no_wall_on(from_the_yard.path, town);
  EXPECT_EQ(from_the_yard.path.back(), Vec3(120, 0, 1.7));
}

TEST(Track, ANoisyFixNeverLeadsThroughAWall) {
  const Town town(small_city());
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Random random(seed);
    Track track{Tours(town.scene(), small_city().streets, Ground(0)).walk(seed, 1000), true};
    for (Vec3& p : track.points) p += Vec3{random.between(-12, 12), random.between(-12, 12), 0};
    expect_no_wall_on(follow(town, track).path, town);
  }
}

TEST(Track, AClearOneIsKeptAsItIsAndCutToLength) {
  const Town town(obstacle_course());
  const Path line{{-20, 30, 1.7}, {90, 30, 1.7}, {90, -30, 1.7}};
  EXPECT_EQ(follow(town, {line, true, true}).path, line);
  EXPECT_NEAR(follow(town, {line, true}, 0, 50).path.back().x, 30, 2.1);
}

TEST(Track, IsFlownAtItsOwnHeightsOrClearOfTheRoofs) {
  const Town town(obstacle_course());
  const Journey recorded = follow(town, {{{-20, 0, 50}, {100, 0, 80}}, true, true});
  EXPECT_TRUE(recorded.is_flight);
  EXPECT_EQ(recorded.path.back(), Vec3(100, 0, 80));
  for (const Vec3& p : follow(town, {{{-10, 0, 0}, {90, 0, 0}}, true}, 3).path) EXPECT_GE(p.z, 15);
}

TEST(Track, ARecordedWalkOverABridgeIsAWalkOverIt) {
  const Town town(obstacle_course());
  const Deck bridge{{{0, 30, 0}, {30, 30, 6}, {60, 30, 6}, {90, 30, 0}}, 6};
  const Tours tours(town.scene(), {}, Ground(0), {{}, {&bridge, 1}});
  for (const std::ptrdiff_t first : {0, 1}) {
    Track track{{bridge.centre_line.begin() + first, bridge.centre_line.end()}, true, true};
    for (Vec3& p : track.points) p.z += kEyeHeightM;
    const Journey journey = follow_track(track, 1000, 0, {town.scene(), tours}, {}, {});
    EXPECT_FALSE(journey.is_flight);
    EXPECT_NEAR(std::ranges::max(journey.path, {}, [](const Vec3& p) { return p.z; }).z, 7.7, 0.01);
  }
}

TEST(Track, SaysWhyItCannotBeFollowed) {
  const Town town(obstacle_course());
  const auto earth = graticule_of("+proj=tmerc +lon_0=6 +lat_0=46 +datum=WGS84", Vec2(0));
  const auto on_earth = [&](const Path& line) {
    return follow(town, {line, true}, 0, 1000, earth);
  };
  EXPECT_ERROR(on_earth({{46, 6, 0}, {46.001, 6, 0}}), "km from the city");
  EXPECT_ERROR(on_earth({{2.5e6, 1.1e6, 0}, {2.6e6, 1.1e6, 0}}), "WGS 84");
  EXPECT_ERROR(on_earth({{6.01, 46.01, 0}, {6.02, 46.01, 0}}), "never enters");
  EXPECT_ERROR(follow(town, {{{6, 46, 0}, {6.1, 46, 0}}}), "no place on Earth");
  EXPECT_ERROR(follow(town, {{{5, 0, 0}, {15, 0, 0}}, true}), "outside the buildings");
}

}  // namespace
}  // namespace sightline
