#include "server/levels/group_images.h"

#include <map>

#include "common/codec/mesh_codec.h"
#include "common/codec/piece_codec.h"
#include "common/codec/texture_codec.h"
#include "server/levels/baking/baker.h"
#include "server/levels/baking/mip_levels.h"
#include "server/levels/paint_map.h"

namespace sightline {
namespace {

/// A patch of fewer is hardly larger than the group's own error.
constexpr double kFewestWrongTexels = 6;

std::array<Vec2, 3> texels_of(const DenseMesh& dense, std::size_t triangle) {
  const Projector projector(dense.chart(triangle).direction);
  const auto at = [&](std::size_t i) { return dense.texel_of(3 * triangle + i, projector); };
  return {at(0), at(1), at(2)};
}

/// For each chart, how many of its texels are plainly not of the paint that `mesh` has there.
std::vector<double> wrong_texels(const Baker::Baked& baked, const Mesh& mesh) {
  std::vector<double> counts(baked.dense.charts.size());
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Image& image = baked.images[baked.dense.chart(t).side];
    const Paint& paint = mesh.corner(t, 0).paint;
    const auto [a, b, c] = texels_of(baked.dense, t);
    double& count = counts[baked.dense.chart_of[t]];
    PlanRaster({{0, 0}, image.size}, image.size)
        .cover({a, 0}, {b, 0}, {c, 0}, [&](std::size_t i, double) {
          const Texel& texel = image.texels[i];
          if (texel.a > 0 && differs_plainly(paint, {texel.r, texel.g, texel.b})) ++count;
        });
  }
  return counts;
}

/// With one vertex at each place, so that charts can grow across a change of paint.
Mesh joined(Mesh mesh) {
  const std::vector<std::uint32_t> places = mesh.places();
  for (std::uint32_t& index : mesh.indices) index = places[index];
  return mesh;
}

/// `dense` has the `dressed` triangles of `mesh`, in order.
MeshPiece with_skin(const Mesh& mesh, std::span<const std::uint32_t> dressed,
                    const DenseMesh& dense) {
  MeshPiece piece{.skin = {.textures = std::vector(dense.sides.size(), texture_id(0))}};
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> by_vertex_and_chart;
  for (std::size_t t = 0, next = 0; t < mesh.triangle_count(); ++t) {
    const bool is_dressed = next < dressed.size() && dressed[next] == t;
    for (std::size_t i = 0; i < 3; ++i) {
      const std::uint32_t vertex = mesh.indices[3 * t + i];
      const auto [entry, is_new] = by_vertex_and_chart.try_emplace(
          {vertex, is_dressed ? dense.chart_of[next] + 1 : 0}, piece.mesh.vertices.size());
      piece.mesh.indices.push_back(entry->second);
      if (!is_new) continue;
      piece.mesh.vertices.push_back(mesh.vertices[vertex]);
      SkinVertex& own = piece.skin.vertices.emplace_back();
      if (!is_dressed) continue;
      const std::uint8_t side = dense.chart(next).side;
      own.side = side + 1;
      own.uv =
          glm::round(texels_of(dense, next)[i] / Vec2(dense.sides[side].texture_size) * kUvUnits);
    }
    next += is_dressed ? 1 : 0;
  }
  return piece;
}

}  // namespace

bool Photographs::wants(const Object& object) const {
  return object.skin &&
         std::ranges::any_of(object.skin->sides, [&](const Side& side) { return wants(side); });
}

void Photographs::add(const Object& object, const MeshPiece& skinned, const ReadLevel& read) {
  const auto& [piece, mesh, skin] = skinned;
  DenseMesh dense{.mesh = {mesh.vertices}};
  std::vector<Image> images;
  for (const Side& side : object.skin->sides) {
    dense.charts.push_back(
        {DenseMesh::Chart::Kind::kMapped, static_cast<std::uint8_t>(images.size())});
    const auto level = wants(side) ? read(side.texture, side.lod_within(texel_m_)) : std::nullopt;
    // A material repeats, and so is the same all over from afar.
    const bool is_photograph = level && texture_header(*level).style.is_photograph;
    images.push_back(is_photograph ? decode_texture(*level) : Image());
  }
  std::vector<Texel> tints(images.size(), Texel(255));
  for (const std::uint32_t index : mesh.indices) {
    const SkinVertex& vertex = skin.vertices[index];
    if (vertex.side == 0 || images[vertex.side - 1].texels.empty()) continue;
    tints[vertex.side - 1] = vertex.tint;
    if (dense.mesh.indices.size() % 3 == 0) dense.chart_of.push_back(vertex.side - 1);
    dense.mesh.indices.push_back(index);
    dense.places.emplace_back(Vec2(vertex.uv) / kUvUnits *
                              Vec2(DenseMesh::kStepsEachTexel * images[vertex.side - 1].size));
  }
  if (dense.mesh.indices.empty()) return;
  for (std::size_t i = 0; i < images.size(); ++i) {
    for (Texel& texel : images[i].texels) texel = glm::ivec4(texel) * glm::ivec4(tints[i]) / 255;
  }
  dense.mesh.vertices[0].paint.material = Material::kPhoto;  // By which a Baker knows to paint.
  meshes_.push_back(std::move(dense));
  images_.push_back(std::move(images));
}

void Photographs::dress(GroupRecord& record) const {
  if (meshes_.empty() || record.encoded_mesh.empty()) return;
  const Mesh mesh = decode_mesh(record.encoded_mesh);
  std::vector<std::uint32_t> faces;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (mesh.corner(t, 0).paint.is_photo() && glm::length(mesh.area_vector(t)) > 0)
      faces.push_back(t);
  }
  if (faces.empty()) return;

  // They are baked twice: to find those that need it, and then to have only those in the images.
  Baker baker(meshes_, images_, texel_m_);
  const Mesh tried = mesh.subset(faces);
  const Baker::Baked trial = baker.bake(joined(tried), texel_m_);
  const std::vector<double> wrong = wrong_texels(trial, tried);
  std::vector<std::uint32_t> dressed;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    if (wrong[trial.dense.chart_of[i]] >= kFewestWrongTexels) dressed.push_back(faces[i]);
  }
  if (dressed.empty()) return;
  auto [dense, images] = baker.bake(joined(mesh.subset(dressed)), texel_m_);

  std::vector<Side> sides;
  for (Image& image : images) {
    record.textures.push_back(
        texture_from(std::move(image), {.is_photograph = true}, Alpha::kCoverage));
    sides.push_back({.texture_size = record.textures.back()->size});
  }
  const MeshPiece piece = with_skin(mesh, dressed, dense);
  SkinInfo info = describe_skin(piece.mesh, piece.skin, std::move(sides), record.group.node);
  info.error_m = texel_m_ * std::sqrt(std::ranges::max(wrong));
  for (Side& side : info.sides) side.plain_error_m = std::min(side.plain_error_m, info.error_m);
  record.group.node.skin = std::make_shared<const SkinInfo>(std::move(info));
  record.encoded_skin = encode_skin(piece.mesh, piece.skin);
}

}  // namespace sightline
