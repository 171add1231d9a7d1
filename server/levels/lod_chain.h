// The pieces of one node. They are made from its stored meshes when they are first wanted, so a
// file of any version has them, and an edit has none to keep up.
//
//     facades      the bare solid  +  the flat detail of each side  +  cornices  +  sills
//     flat ground  one colour  ->  4 m  ->  1 m  ->  exact
//     hills        the land  +  what is draped on it, at 2.5 m  ->  exact
//     others       the coarse mesh  ->  the full one
//
// The base has every occluder, and no piece leaves the envelope, so a set holds whichever are
// drawn.
#pragma once

#include <vector>

#include "common/codec/piece_codec.h"
#include "common/geometry/terrain.h"
#include "server/model/scene.h"

namespace sightline {

/// Raised whenever an LOD comes to mean something else.
constexpr int kLodRules = 1;

/// LOD 0, from the node's coarsest mesh. `ground` is the drawn one, and hides what lies on it face
/// down.
MeshPiece base_piece(const Scene& scene, ObjectId id, Mesh coarsest, const Ground& ground);

/// LODs 1 and up, in order, for an object that has a coarse mesh. With them all it is exact.
std::vector<MeshPiece> refinements_of(const Object& object, const Mesh& coarse, const Mesh& full);

/// The piece on kSkinLod, from an object's stored skin.
MeshPiece skin_piece(const Object& object, Mesh mesh, Skin skin);

/// Whether that piece has the base's triangles, and no smooth normals.
bool only_places_textures(const Object& object, const MeshPiece& skin);

/// Whether the refinements are drawn with it. A skin on the bare solid lacks the facades. One on
/// the full mesh needs nothing else, and one on the land takes the place of its roads.
bool skin_lacks_refinements(const Object& object, const Mesh& skinned);

/// No refinement has a larger deviation. Zero if there are none.
double base_error_m(const Object& node);

}  // namespace sightline
