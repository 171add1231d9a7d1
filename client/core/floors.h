#pragma once

#include <map>
#include <optional>
#include <vector>

#include "client/core/messages.h"

namespace sightline {

/// The ground and the roofs that a client holds, as they are drawn, for a visitor to stand on.
class Floors {
 public:
  struct Facet {
    std::array<Vec3, 3> corners;
    bool is_ground = false;
    Material material = Material::kMatte;

    bool is_two_sided() const { return Paint{.material = material}.is_two_sided(); }
    /// Not of unit length.
    Vec3 normal() const { return glm::cross(corners[1] - corners[0], corners[2] - corners[0]); }
    /// Nothing unless it is over or under `p`.
    std::optional<double> height_at(const Vec2& p) const;
  };

  /// Whether it needs the mesh of that piece.
  static bool takes(const Delivery& delivery);
  void apply(const Update& update);

  /// The highest ground at `p` that is no higher than `limit`. A bridge is ground, and a roof is
  /// not.
  std::optional<double> height_at(const Vec2& p, double limit) const;

  /// Those over `area` that reach above `lowest`. Of a building they are only its roofs and
  /// ceilings, as its walls are Obstacles.
  std::vector<Facet> facets_near(const Rect& area, double lowest) const;

 private:
  struct Floor {
    Box bounds;
    bool is_ground = false;
    /// About the corner of the bounds.
    std::vector<std::array<glm::vec3, 3>> triangles;
    std::vector<Material> materials;

    explicit Floor(const Delivery& delivery);
    Facet facet(std::size_t triangle) const;
  };
  std::map<ObjectId, Floor> floors_;
  std::map<ObjectId, Terrain> scanned_;
};

}  // namespace sightline
