#include "server/streaming/cache/ready_piece.h"

#include "common/codec/dense_codec.h"
#include "common/codec/texture_codec.h"
#include "server/levels/lod_chain.h"
#include "server/model/side.h"

namespace sightline {
namespace {

bool wears_skin(const Object& node, LodSettings settings) {
  return settings.has_skins && node.skin;
}

bool has_coarse_base(const Object& node, LodSettings settings) {
  return node.coarse && (!settings.begins_in_full || wears_skin(node, settings));
}

/// Without its photograph, a surface needs light to show its shape.
void use_plain_materials(Mesh& mesh) {
  for (auto& [position, paint] : mesh.vertices) {
    if (paint.is_photo())
      paint.material = paint.is_two_sided() ? Material::kSheet : Material::kMatte;
  }
}

ReadyPiece as_piece(ObjectId node, const MeshPiece& piece, const Dictionary& dictionary) {
  EncodedPiece encoded = encode_piece(piece, dictionary);
  return {node,
          piece.piece.lod,
          piece.piece.parent,
          static_cast<std::uint32_t>(encoded.cost),
          piece.piece.lod == 0 ? Gain{} : Gain::of(piece.mesh, as_coded(piece.piece.deviation)),
          std::move(encoded.bytes)};
}

/// It goes as it is stored, less what the client would not draw.
ReadyPiece dense_base(ObjectId id, const Object& node, std::string_view stored,
                      LodSettings settings) {
  std::vector<ObjectId> textures;
  DenseParts parts = DenseParts::kColours;
  if (wears_skin(node, settings)) {
    std::ranges::transform(node.skin->sides, std::back_inserter(textures), &Side::texture);
    parts = has_plain_charts(stored) ? DenseParts::kAll : DenseParts::kCharts;
  }
  return {id, kDenseLod,
          0,  static_cast<std::uint32_t>(base_cost(node, settings)),
          {}, dense_piece(dense_with(stored, parts), textures)};
}

}  // namespace

std::uint64_t base_cost(const Object& node, LodSettings settings) {
  if (node.dense && wears_skin(node, settings))
    return memory_cost(node.dense->skinned_vertices, node.triangles) +
           kSkinBytesEachVertex * node.dense->skinned_vertices;
  return has_coarse_base(node, settings)
             ? memory_cost(node.coarse->vertices, node.coarse->triangles)
             : memory_cost(node.vertices, node.triangles);
}

double base_error_m(const Object& node, LodSettings settings) {
  if (node.dense) return 0;
  if (wears_skin(node, settings)) return std::max(base_error_m(node), node.skin->error_m + 0.01);
  return has_coarse_base(node, settings) ? base_error_m(node) : 0;
}

std::vector<MeshKey> meshes_for(const PartKey& part, const Scene& scene) {
  if (is_texture(part.node)) return {{.node = part.node, .texture_lod = part.texture_lod}};
  const Object& node = scene[part.node];
  const MeshKey coarse{part.node, Level::kCoarse};
  const MeshKey full{part.node, Level::kFull};
  if (part.is_base) return {has_coarse_base(node, part.settings) ? coarse : full};
  if (!wears_skin(node, part.settings)) return {coarse, full};
  const MeshKey skin{part.node, Level::kSkin};
  return node.coarse && node.kind != ObjectKind::kGround ? std::vector{coarse, full, skin}
                                                         : std::vector{skin};
}

std::vector<ReadyPiece> make_pieces(const PartKey& part, std::span<StoredMesh> meshes,
                                    const Snapshot& city, const Dictionary& dictionary) {
  if (is_texture(part.node)) {
    const std::string& level = meshes[0].texture;
    return {{part.node,
             part.texture_lod,
             0,
             texture_cost(texture_header(level).size),
             {},
             abridged(level)}};
  }
  const Object& node = city.scene()[part.node];
  if (!meshes[0].dense.empty())
    return {dense_base(part.node, node, meshes[0].dense, part.settings)};
  for (StoredMesh& stored : meshes) {
    if (!part.settings.has_skins) use_plain_materials(stored.mesh);
  }
  if (part.is_base) {
    const MeshPiece base =
        base_piece(city.scene(), part.node, std::move(meshes[0].mesh), city.lowest_ground());
    return {as_piece(part.node, base, dictionary)};
  }
  std::vector<ReadyPiece> pieces;
  const bool has_skin = wears_skin(node, part.settings);
  if (!has_skin || skin_lacks_refinements(node, meshes.back().mesh)) {
    for (const MeshPiece& piece : refinements_of(node, meshes[0].mesh, meshes[1].mesh))
      pieces.push_back(as_piece(part.node, piece, dictionary));
  }
  if (!has_skin) return pieces;
  const MeshPiece skin =
      skin_piece(node, std::move(meshes.back().mesh), std::move(meshes.back().skin));
  pieces.push_back(as_piece(part.node, skin, dictionary));
  pieces.back().only_places_textures = only_places_textures(node, skin);
  return pieces;
}

}  // namespace sightline
