#include "tests/server/streaming/rig.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

/// At 36 km/h, with Acks that take 60 ms.
class Driver : public Rig {
 public:
  explicit Driver(std::uint64_t budget_bytes = 0)
      : Rig({.memory_budget_bytes = budget_bytes,
             .speed_m_per_s = 10,
             .uses_instant = false,
             .detail_tolerance_radians = kPixelRadians}) {
    is_acknowledging = false;
    client.jump_to(start, now);
    drive_to(start);
  }

  void drive_to(const Vec3& eye) {
    client.move_to({eye, {10, 0, 0}}, now);
    for (std::uint64_t before = ~0ULL;
         std::exchange(before, client.bytes_received()) != client.bytes_received();) {
      settle();
      now += 60ms;
      say(encode_ack(client.bytes_received()));
    }
  }

  Vec3 start = first->first_step().front();
};

TEST(Reserve, HoldsAllThatCanBeSeenFarBeyondTheNeighboursAndCountsAsBlur) {
  Driver driver;
  EXPECT_FALSE(driver.client.view()->is_preview);
  // Nothing more arrives.
  for (const Vec3& way : {Vec3{140, 0, 0}, {-90, 90, 0}, {0, -140, 0}}) {
    const Vec3 eye = driver.start + way;
    ASSERT_TRUE(driver.client.move_to({eye}, driver.now));
    EXPECT_TRUE(driver.client.is_blurred());
    const Viewcell region = driver.client.view()->region;
    EXPECT_EQ(driver.client.view()->ids,
              driver.first->engines().pvs(region, {}, Cut::for_cell(region, kPixelRadians, 0)));
  }
  EXPECT_EQ(driver.client.lag().events(), 0);
}

TEST(Reserve, FollowsAnEditAndIsReleasedBehind) {
  Driver driver;
  const IdSet& ids = driver.client.view()->ids;
  const ObjectId gone = *std::ranges::find(
      ids, ObjectKind::kBuilding, [&](ObjectId id) { return driver.first->scene()[id].kind; });
  driver.remove(gone);
  driver.drive_to(driver.start);
  for (const VisibleSet& cell : driver.client.holdings().cells()) {
    EXPECT_TRUE(cell.is_complete());
    EXPECT_THAT(cell.ids, Not(Contains(gone)));
  }
  const Vec3 later = driver.start + Vec3{120, 0, 0};
  driver.drive_to(later);
  for (const VisibleSet& cell : driver.client.holdings().cells())
    EXPECT_LT(cell.region.distance_to(later), 151);
}

TEST(Reserve, KeepsWithinTheBudgetAndCostsTheEyeNeitherItsCellNorItsDetail) {
  const std::uint64_t roomy = Driver().memory_held();
  for (const std::uint64_t budget : {2 * roomy, roomy}) {
    Driver driver(budget);
    std::size_t pieces = 0;
    for (int metres = 0; metres < 200; metres += 20) {
      driver.drive_to(driver.start + Vec3{metres, 0, 0});
      driver.drive_to(driver.start + Vec3{metres, 0, 0});
      ASSERT_NE(driver.client.view(), nullptr);
      EXPECT_FALSE(driver.client.is_stalled() || driver.client.view()->is_preview);
      EXPECT_LE(driver.memory_held(), budget);
      pieces += driver.expect_all_due_pieces(kPixelRadians);
    }
    EXPECT_GT(pieces, 0);
  }
}

TEST(Reserve, OutlastsAResumeUntilThereIsAnotherUnlessTheCityHasChanged) {
  for (const bool is_edited : {false, true}) {
    Driver driver;
    const std::uint32_t old = driver.client.holdings().cells().back().handle;
    if (is_edited) driver.remove(driver.client.view()->ids.front());
    driver.reconnect();
    driver.settle();
    EXPECT_EQ(std::ranges::count(driver.client.holdings().cells(), old, &VisibleSet::handle),
              is_edited ? 0 : 1);
  }
}

}  // namespace
}  // namespace sightline
