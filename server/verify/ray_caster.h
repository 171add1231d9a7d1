#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/geometry/mesh.h"
#include "common/id_set.h"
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

  /// A removed object has an empty mesh. Throws Error if they all have.
  RayCaster(std::size_t object_count, const std::function<Mesh(ObjectId)>& mesh_of);

  std::size_t object_count() const { return first_triangle_.size() - 1; }

  /// Of the triangles themselves.
  std::span<const Box> object_bounds() const { return bounds_; }

  struct Hit {
    ObjectId object;
    /// In lengths of the ray's direction.
    double distance;
    /// On the back of a face that has only a front.
    bool is_from_inside;
  };
  std::optional<Hit> cast(const Vec3& origin, const Vec3& direction) const;

  /// The first object that the ray meets, from either side of a surface.
  std::optional<ObjectId> first_hit(const Vec3& origin, const Vec3& direction) const;

  /// The same, and several times slower. Embree works in floats, and from a kilometre away a ray
  /// that is aimed at a corner can slip between the triangles there. This tests the ray again in
  /// doubles, against the objects that rays just beside it meet.
  std::optional<ObjectId> confirmed_first_hit(const Vec3& origin, const Vec3& direction) const;

  /// Whether `p` is inside a closed mesh: going up, a ray leaves that mesh more often than it
  /// enters.
  enum class Sheets { kCounted, kIgnored };
  bool is_indoors(const Vec3& p, Sheets sheets = Sheets::kCounted) const;

  /// A point on a random triangle of the object, more often than not near a corner.
  Vec3 point_on(ObjectId id, Random& random) const;

  /// Any point of a random triangle of the object, and its unit normal.
  std::pair<Vec3, Vec3> surface_sample(ObjectId id, Random& random) const;

 private:
  ObjectId owner_of(std::uint32_t triangle) const;
  double distance_to(ObjectId id, const Vec3& origin, const Vec3& direction) const;

  /// Embree works in floats, so coordinates are kept relative to a point of the scene.
  Vec3 origin_{0};
  std::vector<glm::vec3> vertices_;
  std::vector<std::uint32_t> indices_;
  std::vector<Box> bounds_;
  std::vector<Material> materials_;               // For each triangle.
  std::vector<std::uint32_t> first_triangle_{0};  // For each object, and one past the last.
  std::unique_ptr<RTCDeviceTy, void (*)(RTCDeviceTy*)> device_;
  std::unique_ptr<RTCSceneTy, void (*)(RTCSceneTy*)> scene_;
};

}  // namespace sightline
