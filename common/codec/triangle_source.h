#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/geometry/mesh.h"

namespace sightline {

/// Hands out each triangle of a mesh once, by adjacency. Corners at one place count as one.
class TriangleSource {
 public:
  /// Three times a triangle's number, plus the corner at which one of its edges begins.
  using Edge = std::uint32_t;

  /// `mesh` must outlive this.
  explicit TriangleSource(const Mesh& mesh);

  /// An edge of the first triangle that is left.
  std::optional<Edge> take_any();
  /// The edge that runs the other way, of a triangle that is left.
  std::optional<Edge> take_across(Edge edge);

  static Edge next(Edge edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }
  const Vertex& start_of(Edge edge) const { return mesh_.vertices[mesh_.indices[edge]]; }

 private:
  static constexpr Edge kNone = ~0U;

  const Mesh& mesh_;
  std::vector<std::uint32_t> places_;
  /// Lists of the edges that leave each place.
  std::vector<Edge> first_out_;
  std::vector<Edge> next_out_;
  std::vector<bool> is_taken_;
  std::size_t untaken_from_ = 0;
};

}  // namespace sightline
