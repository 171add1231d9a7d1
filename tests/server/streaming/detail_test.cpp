#include "tests/server/streaming/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

constexpr double kTolerance = 0.005;

ClientSettings with_levels(std::uint64_t budget = 0) {
  return {.cell_size_m = 50,
          .memory_budget_bytes = budget,
          .uses_instant = false,
          .detail_tolerance_radians = kTolerance};
}

TEST(Detail, CoarseFormsComeFirstAndFullOnesFollowByTheirError) {
  Rig rig(with_levels());
  rig.client.jump_to(kAloft, rig.now, true);
  while (rig.client.view() == nullptr) ASSERT_TRUE(rig.step() || rig.workers.run_one());
  EXPECT_EQ(rig.client.holdings().details().size(), 0);
  EXPECT_TRUE(rig.client.holdings().awaits_detail());

  rig.now += std::chrono::seconds(3);
  rig.settle();
  EXPECT_FALSE(rig.client.holdings().awaits_detail());
  EXPECT_EQ(rig.client.detail_pending_time(), std::chrono::seconds(3));
  EXPECT_EQ(rig.client.lag().fraction(), 0);
  for (const ObjectId id : rig.client.view()->ids) {
    const Object& object = rig.town.scene()[id];
    ASSERT_EQ(
        rig.client.holdings().details().contains(id),
        object.coarse && angular_error(object.coarse->error_m, object.bounds, kAloft) > kTolerance);
  }
}

TEST(Detail, ABudgetLowersItAndDropsNothingVisible) {
  constexpr std::uint64_t kBudget = 4'000'000;
  Rig rig(with_levels(kBudget));
  for (const double x : {-300, -100, 100, 300}) {
    const Vec3 eye{x, 0, 60};
    rig.client.jump_to(eye, rig.now, true);
    while (rig.step() || rig.workers.run_one())
      ASSERT_LE(rig.memory_held(Dialect::kTwoLevels), kBudget);
    ASSERT_NE(rig.client.view(), nullptr);
    for (const ObjectId id : rig.town.scene().near({eye, eye}, 20)) {
      EXPECT_EQ(rig.client.holdings().details().contains(id),
                rig.town.scene()[id].coarse.has_value());
    }
  }
  Rig starved(with_levels(300'000));
  starved.client.jump_to(kAloft, starved.now, true);
  EXPECT_ERROR(starved.settle(), "even at its coarsest");
}

TEST(Detail, AClientOfTheFirstReleaseGetsFullFormsAndNothingNew) {
  Rig rig({.cell_size_m = 100, .uses_instant = false});
  rig.client.jump_to(kAloft, rig.now);
  rig.settle();
  EXPECT_EQ(rig.count<DetailStatus>(), 0);
  for (const Update& update : rig.updates) {
    if (update.as<Deliveries>() == nullptr) continue;
    for (const Delivery& delivery : *update.as<Deliveries>())
      ASSERT_TRUE(delivery.error_m == 0 && !delivery.is_detail);
  }
}

TEST(Flight, PrefetchesTheCellsAboveAndBelow) {
  Rig rig(with_levels());
  rig.client.jump_to(kAloft, rig.now, true);
  rig.settle();
  for (const double climb : {-50, 50})
    EXPECT_NE(rig.client.holdings().complete_set_at(kAloft + Vec3{0, 0, climb}), nullptr);
}

}  // namespace
}  // namespace sightline
