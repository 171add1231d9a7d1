#include "server/export/object_lods.h"

#include "server/levels/lod_chain.h"
#include "server/model/side.h"

namespace sightline {

ObjectLods::ObjectLods(StoredLevels& city, ObjectId id)
    : object_(&city.scene()[id]), name_(city.name(id)), attributes_(city.attributes(id)) {
  const Object& object = *object_;
  Mesh coarsest = city.mesh(id, object.coarse ? Level::kCoarse : Level::kFull);
  std::optional<MeshPiece> skin;
  if (object.skin) skin = city.skin(id);
  if (object.coarse && (!skin || skin_lacks_refinements(object, skin->mesh)))
    pieces_ = refinements_of(object, coarsest, city.mesh(id, Level::kFull));
  if (skin) pieces_.push_back(skin_piece(object, std::move(skin->mesh), std::move(skin->skin)));
  pieces_.insert(pieces_.begin(),
                 base_piece(city.scene(), id, std::move(coarsest), city.lowest_ground()));
}

ObjectLods::Choice ObjectLods::choose(double tolerance_m) const {
  Choice choice{bit_of(0)};
  LodMask held = bit_of(0);
  for (const MeshPiece& next : std::span(pieces_).subspan(1)) {
    const Piece& piece = next.piece;
    const double error = std::max(piece.deviation.shape_m, piece.deviation.paint_m);
    if (error <= tolerance_m || (held & bit_of(piece.parent)) == 0) {
      if ((held & bit_of(piece.parent)) != 0) choice.error_m = std::max(choice.error_m, error);
      continue;
    }
    held |= bit_of(piece.lod);
    choice.drawn |= bit_of(piece.lod);
    if (piece.replaces_parent) choice.drawn &= ~bit_of(piece.parent);
  }
  if ((held & bit_of(kSkinLod)) == 0) return choice;
  for (const Side& side : object_->skin->sides) {
    const Lod finest = top_lod(side.texture_size);
    const Lod lod = choice.texture_lods.emplace_back(side.lod_within(tolerance_m));
    if (lod < finest) choice.error_m = std::max(choice.error_m, side.error_m(lod));
  }
  return choice;
}

double ObjectLods::error_m(double tolerance_m) const {
  return choose(tolerance_m).error_m;
}

double ObjectLods::bytes(double tolerance_m) const {
  constexpr double kBytesEachTexel = 0.125;
  constexpr double kBytesOfAName = 10;
  const Choice choice = choose(tolerance_m);
  double bytes = kBytesOfAName;
  for (const MeshPiece& piece : pieces_) {
    // A base has neither the rows of a facade nor the lattice of a group.
    const double each = kTileBytesEachTriangle * (piece.piece.lod == 0 ? 2 : 1);
    if ((choice.drawn & bit_of(piece.piece.lod)) != 0)
      bytes += each * static_cast<double>(piece.mesh.triangle_count());
  }
  for (std::size_t i = 0; i < choice.texture_lods.size(); ++i) {
    if (choice.texture_lods[i] == 0) continue;
    const Vec2 size = size_at(choice.texture_lods[i], object_->skin->sides[i].texture_size);
    bytes += kBytesEachTexel * size.x * size.y;
  }
  return bytes;
}

TileFeature ObjectLods::feature(double tolerance_m) const {
  Choice choice = choose(tolerance_m);
  TileFeature feature{name_, object_->kind, {}, {}, std::move(choice.texture_lods),
                      {},    attributes_};
  for (const MeshPiece& piece : pieces_) {
    if ((choice.drawn & bit_of(piece.piece.lod)) == 0) continue;
    if (piece.piece.lod == kSkinLod) {
      feature.skin = piece.skin;
      feature.skin.vertices.insert(feature.skin.vertices.begin(), feature.mesh.vertices.size(), {});
    }
    feature.mesh.append(piece.mesh);
  }
  for (SkinVertex& vertex : feature.skin.vertices) {
    if (vertex.side > 0 && feature.texture_lods[vertex.side - 1] == 0) vertex.side = 0;
  }
  return feature;
}

}  // namespace sightline
