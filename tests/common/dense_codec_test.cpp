#include "common/codec/dense_codec.h"

#include <set>

#include "common/random.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"

namespace sightline {
namespace {

/// Rough ground with holes, triangles that are turned over, and fins that share an edge with two
/// others. Its charts are of every kind.
DenseMesh any_dense_mesh(Random& random) {
  using Kind = DenseMesh::Chart::Kind;
  const auto below = [&](double end) { return static_cast<int>(random.between(0, end)); };
  const auto side = static_cast<std::uint32_t>(3 + below(12));
  const std::int64_t step = std::int64_t{1} << below(8);
  Mesh lattice;
  for (std::uint32_t i = 0; i < side * side; ++i) {
    const GridPoint place{50 * (i % side) + below(40), 50 * (i / side) + below(40), below(90)};
    const Texel colour{below(256), below(256), below(256), 0};
    lattice.vertices.push_back({place * step - GridPoint{4'096'000, 0, 0},
                                {colour.r, colour.g, colour.b, Material::kPhotoSheet}});
    if (i % side + 1 == side || i / side + 1 == side) continue;
    lattice.indices.insert(lattice.indices.end(), {i, i + 1, i + side + 1});
    if (below(9) > 0) lattice.indices.insert(lattice.indices.end(), {i, i + side + 1, i + side});
    if (below(9) == 0) std::swap(lattice.indices.back(), lattice.indices.end()[-2]);
    if (i > side && below(9) == 0) lattice.indices.insert(lattice.indices.end(), {i, i + 1, 0});
  }
  std::vector<std::uint32_t> all(lattice.triangle_count());
  std::iota(all.begin(), all.end(), 0);
  DenseMesh dense{.mesh = lattice.subset(all),
                  .charts = {{Kind::kProjected, 0, {0, 1, 3}, {below(90), below(90)}},
                             {Kind::kMapped, 1},
                             {Kind::kPlain},
                             {Kind::kCore}},
                  .sides = {{{256, 128}, {9, 8, 7, 0}}, {{64, 64}, {200, 0, 0, 0}}},
                  .origin = lattice.vertices[0].position,
                  .texel_micrometres = 50'000};
  for (std::size_t t = 0; t < all.size(); ++t) {
    dense.chart_of.push_back(t > 0 && below(4) > 0 ? dense.chart_of.back() : below(4));
    for (int i = 0; i < 3; ++i) dense.places.emplace_back(below(256), below(256));
  }
  return dense;
}

/// Each triangle from its least corner on, with all that says how it looks.
std::multiset<std::vector<double>> dressed_triangles(const DenseMesh& dense) {
  std::multiset<std::vector<double>> triangles;
  for (std::size_t t = 0; t < dense.mesh.triangle_count(); ++t) {
    const DenseMesh::Chart& chart = dense.chart(t);
    const Projector projector(chart.direction != glm::ivec3(0) ? chart.direction : glm::ivec3(1));
    std::array<std::vector<double>, 3> corners;
    for (int i = 0; i < 3; ++i) {
      const auto& [position, paint] = dense.mesh.corner(t, i);
      const Vec3 p = position;
      const Vec2 texel = chart.is_textured() ? dense.texel_of(3 * t + i, projector) : Vec2(0);
      corners[i] = {p.x, p.y, p.z, texel.x, texel.y, 1.0 * paint.red, 1.0 * paint.blue};
    }
    std::rotate(corners.begin(), std::ranges::min_element(corners), corners.end());
    std::vector<double> all{1.0 * static_cast<int>(chart.kind), 1.0 * chart.side};
    for (const auto& corner : corners) all.insert(all.end(), corner.begin(), corner.end());
    triangles.insert(all);
  }
  return triangles;
}

TEST(DenseCodec, KeepsEveryTriangleAndItsDress) {
  check_property(150, [] {
    Random random(any_seed());
    const DenseMesh dense = any_dense_mesh(random);
    const std::string bytes = encode_dense(dense);
    RC_ASSERT(is_dense(bytes));
    RC_ASSERT(dressed_triangles(decode_dense(bytes)) == dressed_triangles(dense));
  });
}

TEST(DenseCodec, LeavesOutASectionWithoutChangingTheShape) {
  Random random(1);
  const std::string bytes = encode_dense(any_dense_mesh(random));
  const DenseMesh whole = decode_dense(bytes);
  for (const DenseParts parts : {DenseParts::kColours, DenseParts::kCharts}) {
    const std::string fewer = dense_with(bytes, parts);
    EXPECT_LT(fewer.size(), bytes.size());
    const DenseMesh part = decode_dense(fewer);
    EXPECT_EQ(part.mesh.indices, whole.mesh.indices);
    EXPECT_EQ(part.mesh.bounds(), whole.mesh.bounds());
    EXPECT_EQ(part.has_colours, parts == DenseParts::kColours);
    EXPECT_EQ(part.sides.size(), parts == DenseParts::kCharts ? 2 : 0);
  }
}

TEST(DenseCodec, RefusesDamageOrGivesASoundMesh) {
  Random random(2);
  const std::string bytes = encode_dense(any_dense_mesh(random));
  int refused = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    std::string damaged = bytes;
    damaged[i] ^= 0x55;
    try {
      const auto [mesh, skin] = decode_dense(damaged).skinned();
      ASSERT_LT(std::ranges::max(mesh.indices), mesh.vertices.size());
      ASSERT_EQ(skin.vertices.size(), mesh.vertices.size());
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
}

}  // namespace
}  // namespace sightline
