// What is streamed. A node is an object, or a group that stands in for many. Each node has an LOD
// chain of pieces: the first is enough to draw it, and each of the others improves on its parent.
#pragma once

#include <cstdint>

#include "common/geometry/mesh.h"
#include "common/id_set.h"

namespace sightline {

/// A piece's place in its node's LOD chain. Zero is the base, and a parent comes before its
/// children.
using Lod = std::uint8_t;
constexpr std::size_t kMaxLods = 64;
/// An object's piece on this LOD has a Skin.
constexpr Lod kSkinLod = 40;
/// Only on the wire: it marks a base that is a DenseMesh, and has its Skin with it.
constexpr Lod kDenseLod = 41;

/// A set of LODs, a bit for each.
using LodMask = std::uint64_t;
constexpr LodMask bit_of(Lod lod) {
  return LodMask{1} << lod;
}

/// How wrong a picture is.
struct Deviation {
  /// How far a surface may be from where it is drawn.
  double shape_m = 0;
  /// The size of a patch that may have the wrong colour.
  double paint_m = 0;
};

/// Which way some triangles face.
struct Facing {
  Vec3 normal{0, 0, 1};
  /// No triangle's unit normal is further from `normal`. At 2 they may face anywhere.
  double spread = 2;
  /// How far along `normal` the hindmost corner is.
  double offset = 0;

  static Facing of(const Mesh& mesh);
};

/// The error that a piece removes.
struct Gain {
  Deviation deviation;
  Box bounds;
  Facing facing;

  static Gain of(const Mesh& mesh, const Deviation& deviation) {
    return {deviation, mesh.bounds(), Facing::of(mesh)};
  }

  /// The most that it takes up in a picture from anywhere in `eyes`; zero if it faces away. A patch
  /// of colour counts as the side of a square that looks as large, so a slanting view needs less.
  double radians_from(const Box& eyes) const;
};

/// How a piece joins the picture. Its cost is the memory_cost() of its mesh.
struct Piece {
  Lod lod = 0;
  Lod parent = 0;
  /// It is drawn in place of its parent; otherwise as well.
  bool replaces_parent = false;
  /// Of the picture without it. A base has none, as it is always needed.
  Deviation deviation;
  /// A walker stands on its upward faces.
  bool is_floor = false;
};

}  // namespace sightline
