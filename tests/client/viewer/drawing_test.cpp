#include "client/viewer/renderer.h"
#include "client/viewer/window.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

TEST(Camera, ItsGazeHoldsAllOfThePictureAndNoMore) {
  for (const double pitch : {-1.4, -0.7, 0.0, 0.1, 0.9}) {
    for (const double aspect : {0.5, 1.8, 3.0}) {
      const Camera camera{{}, 3, pitch};
      const Gaze gaze = camera.gaze(aspect);
      double widest = 0;
      const Vec3 bottom = glm::normalize(camera.screen_to_direction(aspect) * Vec3{0, -1, 1});
      const double dip = std::atan2(-bottom.z, glm::dot(Vec2(bottom), direction_at(3)));
      EXPECT_NEAR(gaze.dip, std::clamp(dip, 0.0, std::numbers::pi / 2), 1e-9);
      for (const double x : {-1.0, 0.3, 1.0}) {
        for (const double y : {-1, 0, 1}) {
          const Vec2 way = camera.screen_to_direction(aspect) * Vec3{x, y, 1};
          widest = std::max(widest, std::acos(glm::dot(glm::normalize(way), direction_at(3))));
        }
      }
      EXPECT_EQ(gaze.is_all_round(), widest >= std::numbers::pi / 2) << pitch << " " << aspect;
      EXPECT_NEAR(gaze.is_all_round() ? widest : gaze.half_width, widest, 1e-9);
    }
  }
}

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
    const TextureAtlas textures;
    Renderer renderer(holdings, meshes, textures, quality);
    const IdSet ids{wall};
    const DrawCount count = renderer.draw({{{corner + Vec2{-25.0004, 10}, 5}}, 5, ids}, {64, 64});
    const DepthImage depth = renderer.target().read_depth();
    EXPECT_EQ(count.triangles, 12);
    EXPECT_NEAR(Camera::kNearM / depth.pixels[32 * 64 + 32], 25.0004, 1e-4);
    EXPECT_EQ(depth.pixels.back(), 0);  // The sky.
    EXPECT_EQ(glGetError(), GL_NO_ERROR);
  }
  meshes.apply({Release{{}, {wall}}});
  EXPECT_EQ(meshes.layout().memory_bytes(), 0);
}

TEST(FacingOrder, LeavesOutMuchOfWhatFacesAwayAndNothingElse) {
  Random random(8);
  const auto within = [&](double across, double up) {
    return Vec3{random.between(-across, across), random.between(-across, across),
                random.between(-up, up)};
  };
  Mesh mesh;
  for (int i = 0; i < 2000; ++i) {
    const Vec3 at = within(200, 10);
    mesh.append(
        {{{to_grid(at)}, {to_grid(at + within(5, 5))}, {to_grid(at + within(5, 5))}}, {0, 1, 2}});
  }
  Mesh sorted{mesh.vertices};
  const FacingOrder order(mesh, sorted.indices);
  for (int i = 0; i < 300; ++i) {
    const Vec3 eye = i % 2 == 0 ? within(600, 300) : Vec3{5000.0 * direction_at(i), 120};
    std::vector<bool> is_drawn(sorted.triangle_count());
    for (const auto& [first, count] : order.runs_facing(eye))
      std::fill_n(is_drawn.begin() + first, count, true);
    for (std::size_t t = 0; t < is_drawn.size(); ++t)
      ASSERT_TRUE(is_drawn[t] || glm::dot(sorted.area_vector(t),
                                          eye - to_metres(sorted.corner(t, 0).position)) <= 0);
    EXPECT_TRUE(i % 2 == 0 || std::ranges::count(is_drawn, true) < 1300);
  }
}

}  // namespace
}  // namespace sightline
