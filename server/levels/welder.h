#pragma once

#include <array>

#include "common/geometry/mesh.h"

namespace sightline {

/// Builds a mesh that shares its vertices, and has only the first of any triangles that coincide.
class Welder {
 public:
  /// Equal positions have one number. They count up from 0.
  using Place = std::uint32_t;

  Place place_of(const GridPoint& position);
  std::size_t place_count() const { return places_.size(); }
  const GridPoint& position_of(Place place) const { return places_[place].position; }
  /// Whether a triangle has a corner there.
  bool is_used(Place place) const { return places_[place].newest_vertex != kNone; }

  void add(const std::array<Place, 3>& corners, const std::array<Paint, 3>& paints);

  Mesh finish() && { return std::move(mesh_); }

 private:
  static constexpr std::uint32_t kNone = ~0U;

  /// Heads two lists: of its vertices, and of the triangles whose lowest place it is.
  struct Entry {
    GridPoint position;
    std::uint32_t newest_vertex = kNone;
    std::uint32_t newest_triangle = kNone;
  };
  struct Triangle {
    Place second;
    Place third;
    std::uint32_t older;
  };

  Place& slot_of(const GridPoint& position);
  std::uint32_t vertex_at(Place place, Paint paint);

  /// A hash table that is at most half full.
  std::vector<Place> slots_ = std::vector<Place>(64, kNone);
  std::vector<Entry> places_;
  std::vector<Triangle> triangles_;
  std::vector<std::uint32_t> older_vertex_;
  Mesh mesh_;
};

/// The same from three vertices for each triangle, whatever its indices.
Mesh welded(const Mesh& soup);

}  // namespace sightline
