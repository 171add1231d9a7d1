#include "server/places/picking.h"

#include <algorithm>

namespace sightline {
namespace {

/// Distances are in lengths of its direction, and infinite for a miss.
struct Ray {
  Vec3 origin;
  Vec3 direction;

  double distance_to(const Box& box) const {
    double enters = 0;
    double leaves = kInfinity;
    for (int axis = 0; axis < 3; ++axis) {
      const double a = (box.min[axis] - 1e-3 - origin[axis]) / direction[axis];
      const double b = (box.max[axis] + 1e-3 - origin[axis]) / direction[axis];
      enters = std::max(enters, std::min(a, b));
      leaves = std::min(leaves, std::max(a, b));
    }
    return enters <= leaves ? enters : kInfinity;
  }

  /// Möller and Trumbore (1997). The back of a face is not drawn, and so is not met.
  double distance_to(const Mesh& mesh, std::size_t triangle) const {
    const auto corner = [&](int i) {
      return to_metres(mesh.corner(triangle, i).position) - origin;
    };
    const Vec3 first = corner(1) - corner(0);
    const Vec3 second = corner(2) - corner(0);
    const Vec3 across = glm::cross(direction, second);
    const Vec3 along = glm::cross(first, corner(0));
    const double determinant = glm::dot(first, across);
    const double u = -glm::dot(corner(0), across) / determinant;
    const double v = glm::dot(direction, along) / determinant;
    const double distance = glm::dot(second, along) / determinant;
    const bool is_drawn = determinant > 0 || mesh.corner(triangle, 0).paint.is_two_sided();
    return is_drawn && u >= 0 && v >= 0 && u + v <= 1 && distance > 0 ? distance : kInfinity;
  }
};

using Candidates = std::vector<std::pair<double, ObjectId>>;

void collect(const Scene& scene, const KdTree::Node& node, const Ray& ray, Candidates& candidates) {
  if (ray.distance_to(node.bounds) == kInfinity) return;
  if (node.is_leaf()) {
    for (const ObjectId id : scene.tree().objects(node))
      candidates.emplace_back(ray.distance_to(scene[id].bounds), id);
    return;
  }
  for (const KdTree::Node& child : scene.tree().children(node))
    collect(scene, child, ray, candidates);
}

}  // namespace

std::optional<Hit> pick(const Scene& scene, const Vec3& eye, const Vec3& direction,
                        const FindMesh& find_mesh) {
  const Ray ray{eye, direction};
  Candidates candidates;
  collect(scene, scene.tree().root(), ray, candidates);
  std::ranges::sort(candidates);

  double nearest = kInfinity;
  std::optional<Hit> hit;
  for (const auto& [box_distance, id] : candidates) {
    if (box_distance >= nearest) break;
    const Mesh mesh = find_mesh(id, Level::kFull);
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      const double distance = ray.distance_to(mesh, t);
      if (distance >= nearest) continue;
      nearest = distance;
      hit = {id, eye + distance * direction};
    }
  }
  return hit;
}

}  // namespace sightline
