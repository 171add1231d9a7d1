#include "server/verify/ray_caster.h"

#include "server/import/mesh/mesh_builder.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

TEST(RayCaster, NoConfirmedRaySlipsThroughACornerOfAFarHillside) {
  const auto at = [](int x, int y) {
    return Vec3{1200 + 20 * x, 20 * y, snap(30 + 1.3 * x + 0.2 * std::sin(x + 3 * y))};
  };
  std::array<MeshBuilder, 2> builders;
  for (int i = 0; i < 100; ++i)
    builders[0].face({at(i % 10, i / 10), at(i % 10 + 1, i / 10), at(i % 10 + 1, i / 10 + 1),
                      at(i % 10, i / 10 + 1)},
                     {});
  builders[1].face({{3000, -3000, 0}, {3000, 3000, 0}, {3000, 3000, 900}, {3000, -3000, 900}}, {});
  const std::array meshes{std::move(builders[0]).finish(), std::move(builders[1]).finish()};
  const RayCaster caster(2, [&](ObjectId id) { return meshes[index_of(id)]; });
  Random random(1);
  int slips = 0;
  for (int i = 0; i < 100'000; ++i) {
    const Vec3 eye{random.between(0, 10), random.between(-500, 500), random.between(0, 2)};
    const Vec3 direction = glm::normalize(at(1 + i % 9, 1 + i / 9 % 9) - eye);
    slips += caster.first_hit(eye, direction) != ObjectId{0} ? 1 : 0;
    ASSERT_EQ(caster.confirmed_first_hit(eye, direction), ObjectId{0});
  }
  RecordProperty("slips_in_floats", slips);
  EXPECT_EQ(caster.confirmed_first_hit({0, 0, 200}, {1, 0, 0}), ObjectId{1});
}

}  // namespace
}  // namespace sightline
