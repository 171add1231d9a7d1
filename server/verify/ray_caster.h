#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "common/id_set.h"
#include "common/mesh.h"
#include "common/random.h"

struct RTCDeviceTy;
struct RTCSceneTy;

namespace sightline {

/// Casts rays at a city's triangles with Embree. It is given meshes and nothing else: no occluders,
/// no stored bounds, no tree. Any number of threads may cast at once.
class RayCaster {
 public:
  /// About 6 GB of memory.
  static constexpr std::uint64_t kMaxTriangles = 50'000'000;

  RayCaster(std::size_t object_count, const std::function<Mesh(ObjectId)>& mesh_of);

  std::size_t object_count() const { return first_triangle_.size() - 1; }

  /// The first object that the ray meets, from either side of a surface.
  std::optional<ObjectId> first_hit(const Vec3& origin, const Vec3& direction) const;

  /// Whether `p` is inside a closed mesh: going up, a ray leaves that mesh more often than it
  /// enters.
  bool is_indoors(const Vec3& p) const;

  /// A point on a random triangle of the object, more often than not near a corner.
  Vec3 point_on(ObjectId id, Random& random) const;

 private:
  ObjectId owner_of(std::uint32_t triangle) const;

  /// Embree works in floats, so coordinates are kept relative to a point of the scene.
  Vec3 origin_{0};
  std::vector<glm::vec3> vertices_;
  std::vector<std::uint32_t> indices_;
  std::vector<bool> is_clear_;                    // For each triangle.
  std::vector<std::uint32_t> first_triangle_{0};  // For each object, and one past the last.
  std::unique_ptr<RTCDeviceTy, void (*)(RTCDeviceTy*)> device_;
  std::unique_ptr<RTCSceneTy, void (*)(RTCSceneTy*)> scene_;
};

}  // namespace sightline
