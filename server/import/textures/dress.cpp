#include "server/import/textures/dress.h"

#include "common/codec/piece_codec.h"
#include "server/import/mesh/mesh_builder.h"
#include "server/import/textures/plain_colours.h"
#include "server/import/textures/side_texture.h"

namespace sightline {
namespace {

/// Gives each chart, and then the triangles that are in none, vertices of their own.
void separate(MappedMesh& surface, std::span<const UvChart> charts) {
  std::vector<std::size_t> chart_of(surface.mesh.triangle_count(), charts.size());
  for (std::size_t i = 0; i < charts.size(); ++i) {
    for (const std::uint32_t t : charts[i].triangles) chart_of[t] = i;
  }
  MappedMesh apart;
  std::unordered_map<std::size_t, std::uint32_t> copies;
  for (std::size_t i = 0; i < surface.mesh.indices.size(); ++i) {
    const std::uint32_t vertex = surface.mesh.indices[i];
    const auto [copy, is_new] =
        copies.try_emplace(chart_of[i / 3] << 32 | vertex, apart.mappings.size());
    apart.mesh.indices.push_back(copy->second);
    if (!is_new) continue;
    apart.mesh.vertices.push_back(surface.mesh.vertices[vertex]);
    apart.mappings.push_back(surface.mapping(i / 3, static_cast<int>(i % 3)));
  }
  surface = std::move(apart);
}

Mesh with_shared_vertices(const Mesh& mesh) {
  MeshBuilder builder;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t)
    builder.keep(mesh.corner(t, 0), mesh.corner(t, 1), mesh.corner(t, 2));
  return std::move(builder).finish();
}

}  // namespace

Dressed dress(MappedMesh surface) {
  if (surface.mappings.empty()) return {std::move(surface.mesh)};
  const std::vector<UvChart> charts = charts_of(surface);
  separate(surface, charts);
  paint_from_pictures(surface, charts);

  Dressed dressed{with_shared_vertices(surface.mesh)};
  std::vector<SkinVertex>& vertices = dressed.skin.vertices;
  for (const Mapping& mapping : surface.mappings)
    vertices.push_back({.normal = glm::round(127.0F * mapping.normal)});
  for (const std::vector<const UvChart*>& side : sides_from(charts)) {
    const SideTexture texture = texture_of_side(surface, side);
    dressed.textures.push_back(texture.record);
    dressed.skin.textures.push_back(texture_id(0));
    for (std::size_t i = 0; i < side.size(); ++i) {
      for (const std::size_t t : side[i]->triangles) {
        for (const std::uint32_t v : std::span(surface.mesh.indices).subspan(3 * t, 3)) {
          const Vec2 uv = surface.mappings[v].uv * texture.fits[i].scale + texture.fits[i].shift;
          vertices[v] = {static_cast<std::uint8_t>(dressed.textures.size()),
                         glm::round(glm::clamp(uv * kUvUnits, -1.0 * kMaxUv, 1.0 * kMaxUv)),
                         vertices[v].normal, surface.mappings[v].tint};
        }
      }
    }
  }
  if (std::ranges::count(vertices, SkinVertex{}) < std::ssize(vertices))
    dressed.mesh = std::move(surface.mesh);
  return dressed;
}

void Dressed::put_in(ObjectRecord& record) const {
  if (mesh.indices.empty()) return;
  std::vector<Side> sides;
  for (const auto& texture : textures) sides.push_back({.texture_size = texture->size});
  record.object.skin =
      std::make_shared<const SkinInfo>(describe_skin(mesh, skin, std::move(sides), record.object));
  record.encoded_skin = encode_skin(mesh, skin);
  record.textures = textures;
}

}  // namespace sightline
