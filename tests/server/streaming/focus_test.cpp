// The focus over a town of houses. That on a scan is in patches_test.cpp and scans_test.cpp.
#include "tests/server/streaming/rig.h"

namespace sightline {
namespace {

class FocusInTheAir : public testing::Test {
 protected:
  static constexpr Vec3 kEye{10, 10, 60};

  static ClientSettings settings() {
    return {.detail_tolerance_radians = kPixelRadians, .counts_positions = true};
  }

  void go(const Vec3& eye, bool is_flying = true) {
    rig.client.jump_to(eye, rig.now, is_flying);
    rig.settle();
    ASSERT_NE(rig.client.view(), nullptr);
  }

  /// In pixels, of the groups that are drawn about that way.
  double worst_error_towards(double heading, double half_width = 0.8) const {
    double worst = 0;
    for (const ObjectId id : rig.client.view()->ids) {
      if (!is_group(id)) continue;
      const Box& bounds = rig.world.scene()[id].bounds;
      const Vec2 way = glm::normalize(Vec2(bounds.centre() - rig.client.eye()));
      if (glm::dot(way, direction_at(heading)) >= std::cos(half_width))
        worst = std::max(worst, rig.world.scene().group(id).deviation.shape_m /
                                    bounds.distance_to(rig.client.eye()) / kPixelRadians);
    }
    return worst;
  }

  Rig rig{settings(), "pvs", 1.5};
};

TEST_F(FocusInTheAir, IsFineAheadAndCoarseBehindUntilTheEyeTurns) {
  rig.client.look({0, 0.8});
  go(kEye);
  EXPECT_TRUE(rig.client.view()->is_focus);
  EXPECT_LE(worst_error_towards(0), 1);
  EXPECT_THAT(worst_error_towards(3),
              testing::AllOf(testing::Gt(2), testing::Le(policy::kAsideFactorInTheAir)));
  const std::size_t nodes = rig.client.holdings().objects().size();

  rig.client.look({3, 0.8});
  while (rig.step() || rig.workers.run_one()) ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_LE(worst_error_towards(3), 1);
  EXPECT_GT(rig.client.holdings().objects().size(), 1.3 * static_cast<double>(nodes));
}

TEST_F(FocusInTheAir, IsFineAllRoundForAnEyeThatLooksDown) {
  rig.client.look({0, 0.8});
  go(kEye);
  rig.client.look({});
  rig.settle();
  EXPECT_LE(worst_error_towards(0, std::numbers::pi), 1);
}

TEST_F(FocusInTheAir, IsNotForAClientThatNeverSaysWhereItLooks) {
  go(kEye);
  EXPECT_FALSE(rig.client.view()->is_focus);
  EXPECT_LE(worst_error_towards(0, std::numbers::pi), 1);
}

TEST_F(FocusInTheAir, LeavesNothingCoarseOnceTheEyeHasLanded) {
  const Vec3 street = rig.world.snapshot->tours().walk(1, 100).front();
  rig.client.look({0, 0.8});
  go(street + Vec3{0, 0, 25});
  for (const double height : {10, 3, 1}) go(street + Vec3{0, 0, height});
  go(street, false);
  EXPECT_LE(worst_error_towards(0, std::numbers::pi), 1);
  EXPECT_FALSE(rig.client.view()->is_focus);
}

TEST_F(FocusInTheAir, DoesNotOutliveAResumeAfterWhichTheEyeLooksDown) {
  rig.client.look({0, 0.8});
  go(kEye);
  rig.client.look({});
  rig.reconnect();
  rig.settle();
  ASSERT_NE(rig.client.view(), nullptr);
  EXPECT_LE(worst_error_towards(0, std::numbers::pi), 1);
}

}  // namespace
}  // namespace sightline
