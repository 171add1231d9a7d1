#include "client/viewer/renderer.h"
#include "client/viewer/window.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(RangeAllocator, NeverOverlapsAndMergesWhatComesBack) {
  RangeAllocator allocator(1000);
  std::map<std::size_t, std::size_t> taken;
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    const std::size_t size = 1 + random.below(90);
    if (const auto offset = allocator.allocate(size)) {
      ASSERT_TRUE(taken.emplace(*offset, size).second);
    }
    std::size_t end = 0;
    for (const auto& [offset, length] : taken)
      ASSERT_GE(offset, std::exchange(end, offset + length));
    ASSERT_LE(end, 1000);
    if (const auto victim = taken.lower_bound(random.below(1500)); victim != taken.end()) {
      allocator.release(victim->first, victim->second);
      taken.erase(victim);
    }
  }
  for (const auto& [offset, length] : taken) allocator.release(offset, length);
  EXPECT_TRUE(allocator.is_unused());
}

TEST(Frustum, CullsWhatIsBehindOrAsideButNothingForBeingFar) {
  const Frustum frustum(Camera{{0, 0, 2}}.projection(1));
  const auto shows = [&](const Vec3& p) { return frustum.may_show(Box{p, p}.grown(1)); };
  EXPECT_TRUE(shows({1e7, 0, 0}));
  EXPECT_TRUE(shows({100, 58, 0}));
  EXPECT_FALSE(shows({100, 62, 0}));
  EXPECT_FALSE(shows({-10, 0, 2}));
}

TEST(Renderer, DrawsAWallAtItsTrueDepthEvenFarFromTheOrigin) {
  const Vec2 corner{2'147'480, -6'700'000};  // Its millimetres wrap round 32 bits inside the wall.
  const Town town(plan_of({block("wall", {corner, corner + 20.0}, 10)}));
  const ObjectId wall = town.id_of("wall");
  const Window window({64, 64}, true);
  const Holdings holdings;
  MeshPool meshes;
  meshes.apply({Deliveries{{wall, town.mesh(wall)}}});

  for (const Quality quality : {Quality::kLow, Quality::kHigh}) {
    Renderer renderer(holdings, meshes, quality);
    const IdSet ids{wall};
    const DrawCount count = renderer.draw({{{corner + Vec2{-25.0004, 10}, 5}}, 5, ids}, {64, 64});
    const DepthImage depth = renderer.target().read_depth();
    EXPECT_EQ(count.triangles, 12);
    EXPECT_NEAR(Camera::kNearM / depth.pixels[32 * 64 + 32], 25.0004, 1e-4);
    EXPECT_EQ(depth.pixels.back(), 0);  // The sky.
    EXPECT_EQ(glGetError(), GL_NO_ERROR);
  }
  meshes.apply({Release{{}, {wall}}});
  EXPECT_EQ(meshes.memory_bytes(), 0);
}

}  // namespace
}  // namespace sightline
