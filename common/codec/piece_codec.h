// The form in which a piece is sent. proto/pieces.md specifies the bytes.
#pragma once

#include "common/codec/dictionary.h"
#include "common/geometry/piece.h"
#include "common/geometry/skin.h"

namespace sightline {

struct MeshPiece {
  Piece piece;
  Mesh mesh;
  /// Only on kSkinLod and kDenseLod.
  Skin skin;
};

struct EncodedPiece {
  std::string bytes;
  /// The memory_cost() of the mesh that they give.
  std::uint64_t cost = 0;
};

/// It keeps every triangle exactly, but not their order, and rounds the deviation up to whole
/// centimetres. The LOD is not in the bytes. The mesh must be within the limits of mesh_codec.h.
EncodedPiece encode_piece(const MeshPiece& piece, const Dictionary& dictionary,
                          BitCounts* tally = nullptr);

/// Safe on any input: throws Error, or gives a mesh that has no more triangles than that.
MeshPiece decode_piece(std::string_view bytes, Lod lod, const Dictionary& dictionary);

/// The piece on kDenseLod, from the form of dense_codec.h and the textures of its sides.
std::string dense_piece(std::string_view dense, std::span<const ObjectId> textures);

/// A skin as a .city file has it: the same, with no dictionary, no errors and no ids of textures.
std::string encode_skin(const Mesh& mesh, Skin skin);
MeshPiece decode_skin(std::string_view bytes);

/// For those who keep or compare deviations: what a reader will get.
Deviation as_coded(const Deviation& deviation);

}  // namespace sightline
