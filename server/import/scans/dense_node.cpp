#include "server/import/scans/dense_node.h"

#include "common/codec/dense_codec.h"
#include "server/import/scans/scan_solids.h"

namespace sightline {
namespace {

/// Of the steep faces, as that is what a core stands behind.
Texel wall_colour(const Mesh& mesh) {
  glm::dvec4 sum{0};
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Paint& paint = mesh.corner(t, 0).paint;
    sum += (glm::length(Vec2(mesh.area_vector(t))) + 1e-9) *
           glm::dvec4{paint.red, paint.green, paint.blue, 1};
  }
  return sum.w > 0 ? Texel(sum / sum.w) : Texel(0);
}

void join_vertices(DenseMesh& dense) {
  const std::vector<std::uint32_t> places = dense.mesh.places();
  std::vector<std::uint32_t>& indices = dense.mesh.indices;
  for (std::uint32_t& index : indices) index = places[index];
  std::vector<std::uint32_t> kept;
  for (std::size_t t = 0; t < dense.mesh.triangle_count(); ++t) {
    const std::uint32_t* c = &indices[3 * t];
    if (c[0] == c[1] || c[1] == c[2] || c[2] == c[0]) continue;
    dense.chart_of[kept.size()] = dense.chart_of[t];
    for (std::size_t i = 0; i < 3 && !dense.places.empty(); ++i)
      dense.places[3 * kept.size() + i] = dense.places[3 * t + i];
    kept.push_back(static_cast<std::uint32_t>(t));
  }
  dense.mesh = dense.mesh.subset(kept);
  dense.chart_of.resize(kept.size());
}

/// A box for each square of a small lattice, round the triangles whose first corner is there.
std::vector<Prism> lattice_envelope(const Mesh& mesh, int squares_each_way) {
  const Box bounds = mesh.bounds();
  std::vector<Box> boxes(static_cast<std::size_t>(squares_each_way) * squares_each_way);
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const auto at = [&](int i) { return to_metres(mesh.corner(t, i).position); };
    const glm::ivec2 square =
        Vec2(at(0) - bounds.min) / (Vec2(bounds.size()) + 0.001) * (1.0 * squares_each_way);
    for (int i = 0; i < 3; ++i) boxes[square.y * squares_each_way + square.x].add(at(i));
  }
  std::vector<Prism> prisms;
  for (const Box& box : boxes) {
    if (box.empty()) continue;
    const Rect grown = plan(box).grown(kWallToleranceM + 0.001);
    const Rect area{snap(glm::max(grown.min, Vec2(bounds.min))),
                    snap(glm::min(grown.max, Vec2(bounds.max)))};
    if (area.size().x == 0 || area.size().y == 0) return {};
    prisms.push_back({{corners_of(area)}, bounds.min.z, box.max.z});
  }
  return prisms;
}

}  // namespace

DenseNode finish_dense(DenseMesh dense, std::span<const Occluder> cores, bool has_lids) {
  Mesh& mesh = dense.mesh;
  if (mesh.indices.empty()) return {};
  dense.core_colour = wall_colour(mesh);
  const Paint paint{dense.core_colour.r, dense.core_colour.g, dense.core_colour.b,
                    mesh.vertices[0].paint.material};
  const std::size_t first = mesh.vertices.size();
  // With no backs to its walls, only a closed core stops every ray.
  for (const Occluder& core : cores) draw_core(core, has_lids || !paint.is_two_sided(), mesh);
  for (Vertex& vertex : std::span(mesh.vertices).subspan(first)) vertex.paint = paint;
  dense.chart_of.resize(mesh.triangle_count(), static_cast<std::uint32_t>(dense.charts.size()));
  dense.charts.push_back({DenseMesh::Chart::Kind::kCore});
  if (!dense.places.empty()) dense.places.resize(mesh.indices.size());
  join_vertices(dense);
  if (mesh.indices.empty()) return {};

  DenseNode made{
      {ObjectKind::kBuilding, mesh.bounds(), static_cast<std::uint32_t>(mesh.vertices.size()),
       static_cast<std::uint32_t>(mesh.triangle_count())},
      encode_dense(dense)};
  made.node.envelope = lattice_envelope(mesh, has_lids ? 2 : 3);
  // As a client will have it, whose vertices follow from the order of the triangles.
  const auto [split, skin] = decode_dense(made.encoded_mesh, DenseParts::kCharts).skinned();
  made.node.dense = std::make_shared<const DenseInfo>(
      DenseInfo{static_cast<std::uint32_t>(split.vertices.size())});
  std::vector<Side> sides;
  for (const DenseMesh::Side& side : dense.sides)
    sides.push_back({.texture_size = side.texture_size});
  if (!sides.empty())
    made.node.skin =
        std::make_shared<const SkinInfo>(describe_skin(split, skin, std::move(sides), made.node));
  return made;
}

}  // namespace sightline
