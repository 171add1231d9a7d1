#include "server/import/mesh/tree_mesh.h"

#include <array>
#include <numbers>

#include "common/random.h"
#include "server/import/mesh/mesh_builder.h"

namespace sightline {
namespace {

struct Hoop {
  double radius;
  double z;
};

/// Turns a profile round a vertical axis, with each hoop half a side on from the one below.
void add_lathe(MeshBuilder& mesh, const Vec3& foot, std::initializer_list<Hoop> profile, int sides,
               double turn, Paint paint) {
  const auto at = [&](int level, int side) {
    const Hoop& hoop = profile.begin()[level];
    const double angle = turn + std::numbers::pi * ((2 * side + level) % (2 * sides)) / sides;
    return foot + Vec3(hoop.radius * direction_at(angle), hoop.z);
  };
  for (int level = 0; level + 1 < std::ssize(profile); ++level) {
    for (int side = 0; side < sides; ++side) {
      mesh.face({at(level, side), at(level, side + 1), at(level + 1, side)}, paint);
      mesh.face({at(level + 1, side), at(level, side + 1), at(level + 1, side + 1)}, paint);
    }
  }
}

}  // namespace

Mesh tree_mesh(const Tree& tree, double ground_z, Level level) {
  constexpr std::array kGreens{0x5b8040, 0x6b8f45, 0x4e7440, 0x7c9848, 0x62843a};
  Random random(tree.name);
  const Vec3 foot{tree.position, ground_z};
  const double turn = random.between(0, std::numbers::pi);
  const double h = tree.height;
  // Every width is a share of this, so any tree is an instance of any other.
  const double r = h * random.between(0.26, 0.36);

  MeshBuilder mesh;
  const Paint bark = Paint::hex(0x5e4c3c);
  const Paint leaves = Paint::hex(random.pick(kGreens), Material::kFoliage);
  if (level == Level::kCoarse) {
    add_lathe(mesh, foot, {{0.09 * r, 0}, {0, 0.5 * h}}, 3, turn, bark);
    add_lathe(mesh, foot, {{0, 0.32 * h}, {0.85 * r, 0.6 * h}, {0, h}}, 5, turn, leaves);
  } else {
    add_lathe(mesh, foot, {{0.09 * r, 0}, {0.058 * r, 0.42 * h}}, 4, turn, bark);
    add_lathe(mesh, foot,
              {{0, 0.32 * h}, {0.78 * r, 0.42 * h}, {r, 0.64 * h}, {0.66 * r, 0.88 * h}, {0, h}}, 6,
              turn, leaves);
  }
  return std::move(mesh).finish();
}

}  // namespace sightline
