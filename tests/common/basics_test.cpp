#include "common/geometry/course.h"
#include "common/geometry/viewcell_grid.h"
#include "common/lru_cache.h"
#include "common/net/address.h"
#include "common/parallel.h"
#include "common/random.h"
#include "common/statistics.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

TEST(Address, ParsesNamesAndBothFamilies) {
  for (const char* text : {"localhost:0", "127.0.0.1:7450", "[::1]:65535"}) {
    EXPECT_EQ(Address::parse(text).to_string(), text);
  }
  for (const char* text : {"", "7450", ":1", "host:", "host:65536", "host:-1"}) {
    EXPECT_ERROR(Address::parse(text), "HOST:PORT");
  }
}

TEST(Printable, EscapesControlCharacters) {
  EXPECT_EQ(printable("Genève\n\x1b[2J"), "Genève\\x0a\\x1b[2J");
  EXPECT_EQ(printable("a\xc2\x9b"
                      "2J"),
            "a\\u009b2J");
  const std::string reordering{'\xe2', '\x80', '\xae'};
  EXPECT_EQ(printable(reordering + "txt"), "\\u202etxt");
  EXPECT_EQ(printable("\x9b\xc3"), "\\x9b\\xc3");  // Not UTF-8.
  EXPECT_EQ(printable("東京 القاهرة"), "東京 القاهرة");
}

TEST(LruCache, DropsTheLeastRecentlyUsed) {
  LruCache<int, char> cache(2500);
  cache.insert(1, 'a', 1000);
  cache.insert(2, 'b', 1000);
  EXPECT_EQ(*cache.find(1), 'a');
  cache.insert(3, 'c', 1000);
  EXPECT_EQ(cache.find(2), nullptr);
  EXPECT_NE(cache.find(1), nullptr);
  cache.insert(4, 'd', 9000);
  EXPECT_LE(cache.size_bytes(), 2500);
}

TEST(LruCache, GuestsPushOutNobodyElse) {
  LruCache<int, char> cache(2500);
  cache.insert(0, 'a', 1000);
  for (int key = 1; key < 100; ++key) cache.insert(key, 'g', 1000, CacheUse::kGuest);
  EXPECT_NE(cache.find(0), nullptr);
  EXPECT_NE(cache.find(1), nullptr);
}

TEST(ParallelFor, DoesEachOnceAndPassesOnErrors) {
  std::vector<int> done(1000);
  parallel_for(done.size(), 4, [&](std::size_t i) { ++done[i]; });
  EXPECT_THAT(done, testing::Each(1));
  EXPECT_ERROR(parallel_for(9, 3,
                            [](std::size_t i) {
                              if (i == 7) throw Error("seven");
                            }),
               "seven");
}

TEST(Statistics, MatchWorkedExamples) {
  const std::vector<double> values{9, 2, 4, 4, 4, 5, 5, 7};
  EXPECT_EQ(mean(values), 5);
  EXPECT_EQ(standard_deviation(values), 2);
  EXPECT_EQ(percentile(values, 0), 2);
  EXPECT_EQ(percentile(values, 50), 4);
  EXPECT_EQ(percentile(values, 99), 9);
  EXPECT_EQ(mean({}), 0);
}

TEST(Course, IsFiveMetresOrAQuarterOfASecondLongWithALittleRoom) {
  const Course walk({0, 0, 2}, {1, 0, 0});
  EXPECT_TRUE(walk.contains({5, 0.2, 2}));
  for (const Vec3& off : {Vec3{5.3, 0, 2}, {-0.3, 0, 2}, {2, 0.3, 2}, {2, 0, 2.3}})
    EXPECT_FALSE(walk.contains(off));
  EXPECT_TRUE(Course({0, 0, 2}, {40, 0, 0}).contains({10, 0, 2}));
  EXPECT_TRUE(walk.continued(25).contains({30, 0, 2}));
  EXPECT_DOUBLE_EQ(walk.distance_to({{1, 2}, {3, 4}}), 1.75);
  EXPECT_EQ(walk.distance_to({{-9, -9}, {9, 9}}), 0);
}

TEST(Course, ItsBallsAndItsBoundsHoldAllOfIt) {
  Random random(1);
  const auto any = [&](double most) {
    return most * Vec3{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)};
  };
  int checked = 0;
  for (int i = 0; i < 5000; ++i) {
    const Vec3 velocity = any(i % 2 == 0 ? 2 : 200);
    const Course course(Vec3(0), velocity);
    const Vec3 eye = glm::normalize(velocity) * random.between(0, 6) + any(0.25);
    if (!course.contains(eye)) continue;
    ++checked;
    ASSERT_TRUE(course.bounds().contains(eye));
    ASSERT_TRUE(std::ranges::any_of(course.balls(random.between(0.25, 8)), [&](const Ball& ball) {
      return glm::distance(ball.centre, eye) <= ball.radius;
    }));
  }
  EXPECT_GT(checked, 2000);
}

TEST(ViewcellGrid, AlwaysContainsTheEyeEvenAHairFromABoundary) {
  Random random(1);
  for (int i = 0; i < 20'000; ++i) {
    const ViewcellGrid grid(random.between(kMinCellSizeM, kMaxCellSizeM), random.between(-50, 400));
    const Vec3 anywhere{random.between(-1e7, 1e7), random.between(-900, 900),
                        random.between(-99, 999)};
    const Viewcell cell = grid.cell_at(anywhere);
    ASSERT_TRUE(cell.contains(anywhere));
    const Vec3 outside{std::nextafter(cell.min.x, -kInfinity), cell.max.y,
                       std::nextafter(cell.max.z, kInfinity)};
    ASSERT_TRUE(grid.cell_at(outside).contains(outside));
  }
}

TEST(ViewcellGrid, NeighboursSurroundTheCell) {
  const ViewcellGrid grid(25, 400);
  const Viewcell cell = grid.cell_at({-1, 1, 401.7});
  EXPECT_EQ(cell, (Viewcell{{-25, 0, 400}, {0, 25, 402}}));
  Box all;
  for (const Viewcell& neighbour : grid.neighbours(cell.centre())) all.add(neighbour);
  EXPECT_EQ(all, (Box{{-50, -25, 400}, {25, 50, 402}}));
}

}  // namespace
}  // namespace sightline
