#include "server/streaming/dialect.h"

#include "common/codec/mesh_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/codec/texture_codec.h"
#include "common/codec/varint.h"
#include "server/levels/ladder.h"
#include "server/scene/side.h"

namespace sightline {
namespace {

bool has_coarse_base(const Object& node, Dialect dialect) {
  return dialect != Dialect::kWhole && node.coarse;
}

bool wears_skin(const Object& node, Dialect dialect) {
  return dialect == Dialect::kTextured && node.skin;
}

/// A client that knows nothing of photographs would draw one side of such a sheet, and so leave
/// holes. Returns whether anything changed.
bool use_plain_materials(Mesh& mesh) {
  bool has_changed = false;
  for (auto& [position, paint] : mesh.vertices) {
    if (!paint.is_photo()) continue;
    paint.material = paint.is_two_sided() ? Material::kSheet : Material::kMatte;
    has_changed = true;
  }
  return has_changed;
}

/// Its bytes are a wire::Objects that holds it alone. Protobuf messages merge by concatenation, so
/// a batch costs no more than copying them.
ReadyPiece as_object(const LadderPart& part, const Object& object, StoredMesh& stored) {
  wire::Objects one;
  wire::Object& message = *one.add_objects();
  message.set_id(index_of(part.node));
  message.set_mesh(use_plain_materials(stored.mesh) ? encode_mesh(stored.mesh)
                                                    : std::move(stored.encoded));
  message.set_is_detail(!part.is_base);
  if (part.is_base) {
    message.set_coarse_error_mm(
        static_cast<std::uint32_t>(to_grid(base_error_m(object, part.dialect))));
    message.set_is_ground(object.kind == ObjectKind::kGround);
    add_solids(object, message);
  }
  return {part.node,
          static_cast<Rung>(part.is_base ? 0 : 1),
          0,
          static_cast<std::uint32_t>(
              memory_cost(stored.mesh.vertices.size(), stored.mesh.triangle_count())),
          {{base_error_m(object, part.dialect)}, object.bounds},
          one.SerializeAsString()};
}

ReadyPiece as_piece(ObjectId node, const MeshPiece& piece, const Dictionary& dictionary) {
  EncodedPiece encoded = encode_piece(piece, dictionary);
  return {node,
          piece.piece.rung,
          piece.piece.parent,
          static_cast<std::uint32_t>(encoded.cost),
          piece.piece.rung == 0 ? Gain{} : Gain::of(piece.mesh, as_coded(piece.piece.deviation)),
          std::move(encoded.bytes)};
}

}  // namespace

Dialect dialect_of(const wire::Hello& hello, const Scene& scene) {
  if (hello.detail_tolerance_radians() <= 0)
    return hello.takes_textures() && scene.has_skins() ? Dialect::kTextured : Dialect::kWhole;
  if (!hello.takes_pieces()) return Dialect::kTwoLevels;
  return hello.takes_textures() ? Dialect::kTextured : Dialect::kPieces;
}

std::uint64_t base_cost(const Object& node, Dialect dialect) {
  return has_coarse_base(node, dialect) ? memory_cost(node.coarse->vertices, node.coarse->triangles)
                                        : memory_cost(node.vertices, node.triangles);
}

double base_error_m(const Object& node, Dialect dialect) {
  if (wears_skin(node, dialect)) return std::max(base_error_m(node), node.skin->error_m + 0.01);
  if (!has_coarse_base(node, dialect)) return 0;
  return has_pieces(dialect) ? base_error_m(node) : node.coarse->error_m;
}

std::vector<MeshKey> meshes_for(const LadderPart& part, const Scene& scene) {
  if (is_texture(part.node)) return {{.node = part.node, .texture_rung = part.texture_rung}};
  const Object& node = scene[part.node];
  const MeshKey coarse{part.node, Level::kCoarse};
  const MeshKey full{part.node, Level::kFull};
  if (part.is_base) return {has_coarse_base(node, part.dialect) ? coarse : full};
  if (wears_skin(node, part.dialect)) {
    const MeshKey skin{part.node, Level::kSkin};
    return node.coarse && node.kind != ObjectKind::kGround ? std::vector{coarse, full, skin}
                                                           : std::vector{skin};
  }
  return has_pieces(part.dialect) ? std::vector{coarse, full} : std::vector{full};
}

std::vector<ReadyPiece> make_pieces(const LadderPart& part, std::span<StoredMesh> meshes,
                                    const Snapshot& city, const Dictionary& dictionary) {
  if (is_texture(part.node)) {
    const std::uint32_t cost = texture_cost(texture_header(meshes[0].encoded).size);
    if (part.is_abridged) meshes[0].encoded = abridged(meshes[0].encoded);
    return {{part.node, part.texture_rung, 0, cost, {}, std::move(meshes[0].encoded)}};
  }
  const Object& node = city.scene()[part.node];
  if (!has_pieces(part.dialect)) return {as_object(part, node, meshes[0])};
  for (StoredMesh& stored : meshes) {
    if (part.dialect != Dialect::kTextured) use_plain_materials(stored.mesh);
  }
  if (part.is_base) {
    const MeshPiece base =
        base_piece(city.scene(), part.node, std::move(meshes[0].mesh), city.lowest_ground());
    return {as_piece(part.node, base, dictionary)};
  }
  std::vector<ReadyPiece> pieces;
  const bool has_skin = wears_skin(node, part.dialect);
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

Outgoing pieces_message(std::span<const ReadyPiece* const> pieces, Dialect dialect) {
  if (pieces.empty()) return std::nullopt;
  std::string content;
  std::vector<PackedPiece> packed;
  for (const ReadyPiece* piece : pieces) {
    if (has_pieces(dialect)) {
      packed.push_back({piece->node, piece->rung, piece->bytes});
    } else {
      content += piece->bytes;
    }
  }
  if (!packed.empty()) content = pack_pieces(std::move(packed));
  constexpr int kLengthDelimited = 2;
  const int field = has_pieces(dialect) ? wire::ServerMessage::kPiecesFieldNumber
                                        : wire::ServerMessage::kObjectsFieldNumber;
  std::string message;
  put_varint(message, field << 3 | kLengthDelimited);
  put_varint(message, content.size());
  return message + content;
}

void add_solids(const Object& object, wire::Object& message) {
  if (object.kind == ObjectKind::kGround) return;
  for (const Occluder& occluder : object.occluders) {
    if (occluder.is_ridge) continue;
    wire::Solid& solid = *message.add_solids();
    solid.set_footprint(encode_polygon(occluder.footprint));
    solid.set_bottom_mm(to_grid(occluder.bottom));
    solid.set_top_mm(to_grid(occluder.top));
  }
}

}  // namespace sightline
