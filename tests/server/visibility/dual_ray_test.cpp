#include <hwy/targets.h>

#include "server/visibility/engine.h"
#include "server/visibility/koltun2001/ray_bitmap.h"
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

TEST(Engines, GiveTheSameSetsOnEveryInstructionSet) {
  const Town town(small_city());
  for (const auto& [name, engine] : engine_names()) {
    for (const Viewcell& cell :
         {Viewcell{{20, 20, 0}, {70, 70, 2}}, Viewcell{{0, 0, 1}, {2, 2, 2}}}) {
      const IdSet expected = compute_pvs(town.scene(), cell, {engine});
      for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_EQ(compute_pvs(town.scene(), cell, {engine}), expected)
            << name << " on " << hwy::TargetName(target);
      }
      hwy::SetSupportedTargetsForTest(0);
    }
  }
}

TEST(Engines, AreTighterAtAFinerResolution) {
  const Town town(small_city("suburb"));
  const Viewcell cell{{20, 20, 0}, {70, 70, 2}};
  for (const Engine engine : {Engine::kDualRay, Engine::kKoltun}) {
    EXPECT_LT(compute_pvs(town.scene(), cell, {engine, 512}).size(),
              compute_pvs(town.scene(), cell, {engine, 16}).size());
    EXPECT_ERROR(compute_pvs(town.scene(), cell, {engine, 100}), "power of two");
  }
}

}  // namespace
}  // namespace sightline
