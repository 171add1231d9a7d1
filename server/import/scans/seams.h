// Where the nodes of a scan meet. A tiler rounds each tile by itself, so their borders differ a
// little.
#pragma once

#include <functional>
#include <optional>
#include <unordered_map>

#include "common/geometry/mesh.h"

namespace sightline {

/// For each vertex, whether it is at an end of an edge that has no twin running the other way.
std::vector<bool> on_border(std::span<const std::uint32_t> indices, std::size_t vertex_count);

/// Their positions. Vertices in one place count as one.
std::vector<GridPoint> border_of(const Mesh& mesh);

/// Finds the points that are within a fixed distance of another.
class NearPoints {
 public:
  explicit NearPoints(std::int64_t reach_mm) : reach_(std::max<std::int64_t>(reach_mm, 1)) {}

  void add(const GridPoint& p, std::uint32_t label);
  /// The nearest whose label `is_allowed`, with that label.
  std::optional<std::pair<GridPoint, std::uint32_t>> nearest(
      const GridPoint& p, const std::function<bool(std::uint32_t)>& is_allowed = {}) const;

 private:
  GridPoint cell_of(const GridPoint& p) const {
    return glm::floor(Vec3(p) / (2.0 * static_cast<double>(reach_)));
  }

  std::int64_t reach_;
  std::unordered_multimap<GridPoint, std::pair<GridPoint, std::uint32_t>, GridPointHash> cells_;
};

}  // namespace sightline
