#pragma once

#include "common/codec/piece_codec.h"
#include "common/geometry/gaze.h"
#include "server/model/scene.h"
#include "server/model/side.h"
#include "server/verify/ray_caster.h"

namespace sightline {

/// Finds the sides that are seen, from their triangles alone.
class SideRays {
 public:
  /// `skin_of` is asked for the objects that have one, and `mesh_of` for the rest.
  SideRays(const Scene& scene, const std::function<MeshPiece(ObjectId)>& skin_of,
           const std::function<Mesh(ObjectId)>& mesh_of)
      : parts_(parts_of(scene, skin_of, mesh_of)),
        caster_(parts_.size(), [this](ObjectId i) { return parts_[index_of(i)].mesh; }) {}

  struct Sighting {
    ObjectId side{};
    /// The size of a patch of it that takes up one radian, by its area.
    double metres_each_radian = 0;
  };

  /// One for each ray that hits a side, of `rays` in random directions within the gaze.
  std::vector<Sighting> look_from(const Vec3& eye, int rays, Random& random,
                                  const Gaze& gaze = {}) const {
    std::vector<Sighting> seen;
    for (int i = 0; i < rays; ++i) {
      const double rise = std::pow(random.between(-1, 1), 3);  // Most is near the horizon.
      if (rise < -std::sin(gaze.dip)) continue;
      const Vec3 way{std::sqrt(1 - rise * rise) *
                         direction_at(gaze.heading + gaze.half_width * random.between(-1, 1)),
                     rise};
      const auto hit = caster_.cast(eye, way);
      const Part* part = hit && !hit->is_from_inside ? &parts_[index_of(hit->object)] : nullptr;
      if (part == nullptr || !part->side) continue;
      const double cosine = std::abs(glm::dot(way, glm::normalize(part->mesh.area_vector(0))));
      seen.push_back({*part->side, hit->distance / std::sqrt(cosine)});
    }
    return seen;
  }

 private:
  struct Part {
    Mesh mesh;
    std::optional<ObjectId> side;
  };

  /// Each textured triangle is one.
  static std::vector<Part> parts_of(const Scene& scene,
                                    const std::function<MeshPiece(ObjectId)>& skin_of,
                                    const std::function<Mesh(ObjectId)>& mesh_of) {
    std::vector<Part> parts;
    for (const ObjectId id : scene.all_ids()) {
      if (!scene[id].skin) {
        parts.push_back({mesh_of(id)});
        continue;
      }
      const MeshPiece piece = skin_of(id);
      for (std::uint32_t t = 0; t < piece.mesh.triangle_count(); ++t) {
        const std::uint8_t side = piece.skin.vertices[piece.mesh.indices[std::size_t{3} * t]].side;
        parts.push_back({piece.mesh.subset({&t, 1}),
                         side > 0 ? std::optional(side_id(id, side - 1)) : std::nullopt});
      }
    }
    return parts;
  }

  std::vector<Part> parts_;
  RayCaster caster_;
};

}  // namespace sightline
