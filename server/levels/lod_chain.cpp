#include "server/levels/lod_chain.h"

#include <numeric>

#include "server/levels/buried.h"
#include "server/levels/facade_pieces.h"
#include "server/levels/rough_drape.h"
#include "server/levels/rough_ground.h"
#include "server/model/side.h"

namespace sightline {
namespace {

/// What ground is taken to lack without its paint: a road. A larger patch could show only from high
/// up and far off, where a group with measured colours has taken the tile's place.
constexpr double kRoadM = 10;

bool is_flat_ground(const Object& object) {
  return object.kind == ObjectKind::kGround && object.bounds.size().z == 0;
}

bool begins_with(const Mesh& mesh, const Mesh& start) {
  if (start.triangle_count() >= mesh.triangle_count()) return false;
  for (std::size_t i = 0; i < start.indices.size(); ++i) {
    if (mesh.vertices[mesh.indices[i]] != start.vertices[start.indices[i]]) return false;
  }
  return true;
}

std::vector<MeshPiece> paint_lods(const Mesh& full) {
  std::vector<MeshPiece> lods;
  double lacking_m = kRoadM;
  const auto add = [&](Mesh mesh) {
    const auto parent = static_cast<Lod>(lods.size());
    lods.push_back({{static_cast<Lod>(parent + 1), parent, true, {0, lacking_m}}, std::move(mesh)});
  };
  const RoughGround ground(full);
  for (const std::int64_t step : {4000, 1000}) {
    Mesh rough = ground.at_step(step);
    if (rough.indices.empty()) continue;
    add(std::move(rough));
    lacking_m = 0.71 * to_metres(step);
  }
  add(full);
  return lods;
}

std::vector<MeshPiece> drape_lods(const Object& tile, const Mesh& land, Mesh drape) {
  constexpr double kLiftM = 0.05;
  const Piece first{1, 0, false, {kLiftM, kRoadM / 2}};
  Mesh rough = rough_drape(tile, land, drape);
  if (rough.indices.empty()) return {{first, std::move(drape)}};
  return {{first, std::move(rough)},
          {{2, 1, true, {kLiftM, 0.71 * to_metres(kDrapeStepMm)}}, std::move(drape)}};
}

}  // namespace

MeshPiece base_piece(const Scene& scene, ObjectId id, Mesh coarsest, const Ground& ground) {
  const Object& node = scene[id];
  if (is_group(id) || node.kind == ObjectKind::kGround)
    return {{.is_floor = !is_group(id)}, std::move(coarsest)};
  const std::int64_t buried = to_grid(buried_up_to(ground, plan(node.bounds)));
  std::vector<std::uint32_t> kept;
  for (std::uint32_t t = 0; t < coarsest.triangle_count(); ++t) {
    const auto is_low = [&](int i) {
      return coarsest.corner(t, i).position.z <= buried &&
             !coarsest.corner(t, i).paint.is_two_sided();
    };
    if (!is_low(0) || !is_low(1) || !is_low(2) || coarsest.area_vector(t).z >= 0) kept.push_back(t);
  }
  const bool is_whole = kept.empty() || kept.size() == coarsest.triangle_count();
  return {{}, is_whole ? std::move(coarsest) : coarsest.subset(kept)};
}

std::vector<MeshPiece> refinements_of(const Object& object, const Mesh& coarse, const Mesh& full) {
  const double error = object.coarse.value().error_m;
  // One triangle is only a token, for what is too thin to show from afar.
  const bool is_token = coarse.triangle_count() == 1;
  if (is_flat_ground(object) && !is_token) return paint_lods(full);
  if (is_token || !begins_with(full, coarse)) return {{{1, 0, true, {error, 0}}, full}};

  std::vector<std::uint32_t> added(full.triangle_count() - coarse.triangle_count());
  std::iota(added.begin(), added.end(), coarse.triangle_count());
  if (object.kind != ObjectKind::kGround) return facade_pieces(coarse, full.subset(added), error);
  return drape_lods(object, coarse, full.subset(added));
}

MeshPiece skin_piece(const Object& object, Mesh mesh, Skin skin) {
  const bool is_simplified = object.coarse && mesh.triangle_count() != object.coarse->triangles;
  skin.vertices.resize(mesh.vertices.size());  // A stand-in has none.
  for (std::size_t i = 0; i < mesh.vertices.size(); ++i) {
    if (mesh.vertices[i].paint.is_photo()) skin.vertices[i].normal = {0, 0, 0};
  }
  return {{kSkinLod, 0, true, {is_simplified ? object.coarse->error_m : 0, object.skin->error_m}},
          std::move(mesh),
          std::move(skin)};
}

bool only_places_textures(const Object& object, const MeshPiece& skin) {
  const auto is_flat = [](const SkinVertex& vertex) { return vertex.normal == glm::i8vec3(0); };
  return skin.mesh.triangle_count() ==
             (object.coarse ? object.coarse->triangles : object.triangles) &&
         std::ranges::all_of(skin.skin.vertices, is_flat);
}

bool skin_lacks_refinements(const Object& object, const Mesh& skinned) {
  return object.coarse && object.kind != ObjectKind::kGround &&
         skinned.triangle_count() < object.triangles;
}

double base_error_m(const Object& node) {
  if (!node.coarse) return 0;
  const double error = node.coarse->error_m + 0.01;  // A deviation is sent in whole centimetres.
  return node.kind == ObjectKind::kGround && node.coarse->triangles > 1 ? std::max(error, kRoadM)
                                                                        : error;
}

}  // namespace sightline
