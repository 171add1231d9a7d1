// The triangles of a DenseMesh, as a front that spreads over its surface (after Gumhold and
// Strasser 1998). Across each edge of the front there is one of these:
//
//       nothing         a new vertex        the vertex to the left, or right      an old one
//                            c                     c
//                           / \                    | ' .
//     --a-----b--        --a---b--               --a-----b--
#pragma once

#include "common/codec/range_coder.h"
#include "common/geometry/dense_mesh.h"

namespace sightline {

/// A shape in the order in which it is coded. An edge has the number of the corner where it begins.
struct CodedShape {
  static constexpr std::uint32_t kNone = ~0U;

  Mesh mesh;
  GridPoint origin{0};
  /// For each edge, the one that runs the other way; or kNone.
  std::vector<std::uint32_t> across;
  /// For each vertex, two earlier ones that are near it.
  std::vector<std::array<std::uint32_t, 2>> found_from;
  /// Only when writing: for each corner, and for each vertex, that of the source.
  std::vector<std::uint32_t> source_corners;
  std::vector<std::uint32_t> source_vertices;

  static std::uint32_t next(std::uint32_t edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }
  static std::uint32_t previous(std::uint32_t edge) { return edge % 3 == 0 ? edge + 2 : edge - 1; }
  const GridPoint& start_of(std::uint32_t edge) const {
    return mesh.vertices[mesh.indices[edge]].position;
  }
};

/// With a `source` to write, or with null to read.
CodedShape code_dense_shape(RangeCoder& coder, const DenseMesh* source);

}  // namespace sightline
