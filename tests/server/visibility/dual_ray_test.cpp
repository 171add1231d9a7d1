#include "server/visibility/dual_ray.h"

#include <hwy/targets.h>

#include "server/visibility/ray_bitmap.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(RayBitmap, SetsExactlyThePixelsThatLieBetweenTheLines) {
  Random random(1);
  for (const int side : {16, 32, 128}) {
    for (int round = 0; round < 50; ++round) {
      std::array<DualLine, 2> lines{};
      for (DualLine& line : lines) {  // In 64ths, so that no step rounds.
        const float intercept = static_cast<float>(random.below(192)) / 64 - 0.5F;
        line = {intercept, intercept, static_cast<float>(random.below(128)) / 64};
      }
      RayBitmap bitmap(side);
      bitmap.cover(lines);
      for (int pixel = 0; pixel < side * side; ++pixel) {
        const int row = pixel / side;
        const int column = pixel % side;
        const auto v_at = [&](int line, int u) {
          return lines[line].low * 1.0 * side - lines[line].slope * 1.0 * u;
        };
        const bool between = std::min(v_at(0, row), v_at(1, row)) <= column &&
                             std::max(v_at(0, row + 1), v_at(1, row + 1)) >= column + 1;
        ASSERT_EQ(bitmap.covered(row, column), between) << side << " " << row << " " << column;
      }
    }
  }
}

TEST(DualRay, GivesTheSameSetOnEveryInstructionSet) {
  const Town town(small_city());
  const Viewcell cell{{20, 20, 0}, {70, 70, 2}};
  const IdSet expected = dual_ray_pvs(town.scene(), cell);
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_EQ(dual_ray_pvs(town.scene(), cell), expected) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(DualRay, AFinerBitmapIsTighter) {
  const Town town(small_city("suburb"));
  const Viewcell cell{{20, 20, 0}, {70, 70, 2}};
  EXPECT_LT(dual_ray_pvs(town.scene(), cell, 512).size(),
            dual_ray_pvs(town.scene(), cell, 16).size());
  EXPECT_ERROR(dual_ray_pvs(town.scene(), cell, 100), "power of two");
}

}  // namespace
}  // namespace sightline
