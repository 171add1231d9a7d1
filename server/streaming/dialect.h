// The four ways in which clients take a node. Only this module tells them apart: to the rest, each
// is a ladder of pieces.
#pragma once

#include <span>

#include "common/codec/piece_codec.h"
#include "common/geometry/detail.h"
#include "proto/wire.h"
#include "server/streaming/outgoing.h"
#include "server/streaming/snapshot.h"

namespace sightline {

enum class Dialect : std::uint8_t {
  /// One rung: the full mesh, as a wire::Object.
  kWhole,
  /// Two: the coarse mesh and the full one, likewise.
  kTwoLevels,
  /// Those of server/levels/ladder.h, and groups.
  kPieces,
  /// The same, with skins and textures.
  kTextured,
};

Dialect dialect_of(const wire::Hello& hello, const Scene& scene);

constexpr bool has_pieces(Dialect dialect) {
  return dialect >= Dialect::kPieces;
}

/// A piece as it goes on the wire, with what is needed to choose it.
struct ReadyPiece {
  ObjectId node{};
  Rung rung = 0;
  Rung parent = 0;
  /// Against the client's memory budget.
  std::uint32_t cost = 0;
  Gain gain;
  std::string bytes;
  /// A skin that looks like its base for as long as it has no texture.
  bool only_places_textures = false;
};

/// Most nodes never need more than their base, so the rest of a ladder is made apart, in one go.
/// Each rung of a texture is a part by itself.
struct LadderPart {
  ObjectId node{};
  Dialect dialect{};
  bool is_base = true;
  Rung texture_rung = 0;
  bool is_abridged = false;

  static LadderPart of_texture(ObjectId texture, Rung rung, bool is_abridged = false) {
    return {texture, Dialect::kTextured, false, rung, is_abridged};
  }

  std::uint64_t key() const {
    const std::uint64_t form =
        static_cast<std::uint64_t>(dialect) << 2 | (is_base ? 2 : 0) | (is_abridged ? 1 : 0);
    return (std::uint64_t{index_of(node)} << 4 | form) * kMaxRungs + texture_rung;
  }
};

/// One of the meshes in a .city file, or a level of a texture.
struct MeshKey {
  ObjectId node{};
  Level level{};
  Rung texture_rung = 0;
};

/// That mesh both ways, or one that stands in for it. A texture is only encoded.
struct StoredMesh {
  std::string encoded;
  Mesh mesh;
  Skin skin;
};

// These two are known without reading anything.

/// At least the cost of the base, unless that is a stand-in.
std::uint64_t base_cost(const Object& node, Dialect dialect);
/// No other piece removes a larger error. Zero if there are none.
double base_error_m(const Object& node, Dialect dialect);

std::vector<MeshKey> meshes_for(const LadderPart& part, const Scene& scene);

/// From the meshes_for() it, in order of rung.
std::vector<ReadyPiece> make_pieces(const LadderPart& part, std::span<StoredMesh> meshes,
                                    const Snapshot& city, const Dictionary& dictionary);

/// Nothing if there are no pieces. Each one's parent has been sent, or is among them.
Outgoing pieces_message(std::span<const ReadyPiece* const> pieces, Dialect dialect);

void add_solids(const Object& object, wire::Object& message);

}  // namespace sightline
