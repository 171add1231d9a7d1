// From the meshes in a file to the pieces on the wire.
#pragma once

#include <span>

#include "common/codec/piece_codec.h"
#include "common/geometry/detail.h"
#include "server/streaming/snapshot.h"

namespace sightline {

/// Which of a node's stored meshes a client's pieces are made from.
struct LodSettings {
  bool has_skins = false;
  /// At full detail nothing coarser is of any use, unless a skin lies on it.
  bool begins_in_full = false;

  static LodSettings of(const wire::Hello& hello) {
    return {hello.takes_textures() && hello.tolerance_radians() < kInfinity,
            hello.tolerance_radians() == 0};
  }

  /// From 0 to 3.
  unsigned index() const { return (has_skins ? 1 : 0) + (begins_in_full ? 2 : 0); }
};

/// A piece as it goes on the wire, with what is needed to choose it.
struct ReadyPiece {
  ObjectId node{};
  /// kDenseLod for such a base.
  Lod lod = 0;
  Lod parent = 0;
  /// Against the client's memory budget.
  std::uint32_t cost = 0;
  Gain gain;
  std::string bytes;
  /// A skin that looks like its base for as long as it has no texture.
  bool only_places_textures = false;
};

/// Names pieces that are made together. Most nodes never need more than their base, so the rest of
/// an LOD chain is made apart, in one go. Each level of a texture is a part by itself.
struct PartKey {
  ObjectId node{};
  LodSettings settings;
  bool is_base = true;
  Lod texture_lod = 0;

  static PartKey of_texture(ObjectId texture, Lod lod) { return {texture, {}, false, lod}; }

  /// From 0 to 7.
  unsigned kind() const { return 2 * settings.index() + (is_base ? 1 : 0); }
  std::uint64_t key() const {
    return (std::uint64_t{index_of(node)} * 8 + kind()) * kMaxLods + texture_lod;
  }
};

/// One of the meshes in a .city file, or a level of a texture.
struct MeshKey {
  ObjectId node{};
  Level level{};
  Lod texture_lod = 0;
};

/// That mesh, or one that stands in for it; or that level, as it is stored.
struct StoredMesh {
  Mesh mesh;
  Skin skin;
  std::string texture;
  /// Of a dense node, in place of the others: its mesh as it is stored.
  std::string dense;
};

// These two are known without reading anything.

/// At least the cost of the base, unless that is a stand-in.
std::uint64_t base_cost(const Object& node, LodSettings settings);
/// No other piece removes a larger error. Zero if there are none.
double base_error_m(const Object& node, LodSettings settings);

std::vector<MeshKey> meshes_for(const PartKey& part, const Scene& scene);

/// From the meshes_for() it, in order of LOD.
std::vector<ReadyPiece> make_pieces(const PartKey& part, std::span<StoredMesh> meshes,
                                    const Snapshot& city, const Dictionary& dictionary);

}  // namespace sightline
