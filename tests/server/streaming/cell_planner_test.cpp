#include "server/streaming/plan/cell_planner.h"

#include <numbers>

#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

TEST(CellPlanner, ChoosesLargerCellsForSpeedAThinLinkOrABusyServer) {
  const auto size = [](double speed, double bytes_per_s, bool is_swamped,
                       bool takes_levels = false) {
    CellPlanner planner(0, 0, 0, !takes_levels);
    planner.adapt({.velocity = {speed, 0, 0}}, {LinkEstimate{bytes_per_s, 0.05}, 0, is_swamped},
                  {});
    return planner.cell_size_m();
  };
  EXPECT_GT(size(30, 1e5, false), size(2, 1e5, false));
  EXPECT_GT(size(2, 7e3, false), size(2, 1e5, false));
  EXPECT_GT(size(2, 1e5, true), size(2, 1e5, false));
  EXPECT_EQ(size(2, 16e3, true, true), size(2, 16e3, false, true));
  EXPECT_LT(size(2, 2e4, false, true), size(2, 2e4, false));
  EXPECT_EQ(size(30, 1e2, false), 25);
  EXPECT_FALSE(CellPlanner(25, 0, 0).adapt({.velocity = {300, 0, 0}}, {}, {}));
}

TEST(CellPlanner, InACrowdOnlyTheNeighboursThatAreNearArePlanned) {
  CellPlanner planner(0, 0, 0);
  planner.adapt({}, {.is_swamped = true}, Time{});
  const auto count_at = [&](double x, double y) {
    return planner.plan({{x, y, kEyeHeightM}}).size();
  };
  EXPECT_EQ(planner.cell_size_m(), 100);
  EXPECT_EQ(count_at(50, 50), 1);
  EXPECT_EQ(count_at(85, 50), 2);
  EXPECT_EQ(count_at(90, 10), 4);

  planner.adapt({}, {}, Time{} + 21s);
  EXPECT_EQ(planner.cell_size_m(), 10);
  EXPECT_EQ(count_at(55, 55), 9);
  EXPECT_EQ(CellPlanner(100, 0, 0).plan({{50, 50, kEyeHeightM}}).size(), 9);
}

TEST(CellPlanner, BesideACourseOnlyTheCellsThatCouldBeReachedTooSoonArePlanned) {
  const auto count = [](double size_m, const Vec3& eye, double bytes_per_s) {
    const Vec3 velocity{1.5, 0, 0};
    const Motion motion{.eye = eye, .velocity = velocity, .course = Course(eye, velocity)};
    CellPlanner planner(size_m, 0, 0);
    planner.adapt(motion, {LinkEstimate{bytes_per_s, 0.05}}, {});
    return planner.plan(motion).size();
  };
  EXPECT_EQ(count(0, {55, 55, kEyeHeightM}, 1e6), 2);
  EXPECT_EQ(count(0, {55, 59, kEyeHeightM}, 1e6), 4);
  EXPECT_EQ(count(0, {55, 55, kEyeHeightM}, 3e4), 9) << "a thin link needs more warning";
  EXPECT_EQ(count(10, {55, 55, kEyeHeightM}, 1e6), 9) << "a fixed size has all its neighbours";
}

/// Whether an eye can go anywhere within `metres` on what there is in reserve.
bool reserve_reaches(const std::vector<Viewcell>& cells, const Vec3& eye, double metres) {
  for (int degrees = 0; degrees < 360; ++degrees) {
    const Vec3 p = eye + Vec3(metres * direction_at(degrees * std::numbers::pi / 180), 0);
    if (std::ranges::none_of(cells, [&](const Viewcell& cell) { return cell.contains(p); }))
      return false;
  }
  return true;
}

TEST(CellPlanner, AReserveReachesAllRoundForADriverFarAwayAndForAnyoneAfterAStall) {
  const Vec3 eye{55, 55, kEyeHeightM};
  const Rect city{Vec2(-2000), Vec2(2000)};
  const auto reserve = [&](double speed, const CellPlanner::Conditions& conditions,
                           double size_m = 0) {
    const Vec3 velocity{speed, 0, 0};
    const Motion motion{.eye = eye, .velocity = velocity, .course = Course(eye, velocity)};
    CellPlanner planner(size_m, 0, 0);
    planner.adapt(motion, conditions, {});
    return planner.reserve(motion, city, {});
  };
  const LinkEstimate steady{1e6, 0.06, 0.03};
  const LinkEstimate stalling{1e6, 0.06, 1};
  EXPECT_TRUE(reserve_reaches(reserve(30, {steady}), eye, 440));
  EXPECT_THAT(reserve(30, {LinkEstimate{1e6, 0.001}}), IsEmpty());
  EXPECT_THAT(reserve(30, {stalling}, 25), IsEmpty());
  EXPECT_EQ(reserve(1.5, {steady}).size(), 3) << "a walker has only the way ahead";
  EXPECT_TRUE(reserve_reaches(reserve(1.5, {stalling}), eye, 60));
  EXPECT_TRUE(reserve_reaches(reserve(1.5, {.link = steady, .is_reserve_cheap = true}), eye, 60));
  EXPECT_TRUE(reserve_reaches(reserve(1.5, {.link = steady, .is_resumed = true}), eye, 60));
  EXPECT_TRUE(reserve_reaches(reserve(30, {.link = steady, .is_swamped = true}), eye, 440));
}

TEST(CellPlanner, AReserveHasTheDecksOfBridgesAndNothingBeyondTheCity) {
  const Motion motion{.eye = {0, 0, kEyeHeightM}, .velocity = {30, 0, 0}};
  CellPlanner planner(0, 0, 0);
  planner.adapt(motion, {LinkEstimate{1e6, 0.06}}, {});
  const std::array decks{Deck{{{100, 5, 0}, {160, 5, 6}, {260, 5, 6}}, 8}};
  const std::vector<Viewcell> cells =
      planner.reserve(motion, {Vec2(-10), {390, 10}}, Landscape({}, decks));
  for (int x = 100; x <= 260; ++x) {
    const Vec3 eye{x, 8, std::min((x - 100) / 10.0, 6.0) + kEyeHeightM};
    EXPECT_TRUE(reserve_reaches(cells, eye, 0)) << x;
  }
  EXPECT_FALSE(reserve_reaches(cells, {0, 300, kEyeHeightM}, 0));
}

TEST(CellPlanner, AWalkerOnABridgeGetsLowCellsThatHoldEveryStepUpAndDown) {
  const CellPlanner planner(100, 0, 0);
  for (int half_metres = 1; half_metres < 240; ++half_metres) {
    const Vec3 eye{50, 50, half_metres / 2.0};
    const std::vector<Viewcell> cells = planner.plan({.eye = eye, .is_near_a_bridge = true});
    EXPECT_TRUE(cells.front().contains(eye)) << eye.z;
    for (const double step : {-0.4, 0.4}) {
      const auto holds = [&](const Viewcell& cell) {
        return cell.contains(eye + Vec3{0, 0, step});
      };
      EXPECT_TRUE(std::ranges::any_of(cells, holds)) << eye.z;
    }
    for (const Viewcell& cell : cells) EXPECT_LE(cell.size().z, 6);
  }
  EXPECT_EQ(planner.cell_at({{50, 50, 7}, {}, true, true}).size().z, 100);
}

}  // namespace
}  // namespace sightline
