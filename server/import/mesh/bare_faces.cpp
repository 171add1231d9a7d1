#include "server/import/mesh/bare_faces.h"

#include <algorithm>

namespace sightline {
namespace {

/// A level face is turned to its longest edge but one, which is seldom a diagonal.
BareFace face_from(const Mesh& mesh, std::uint32_t t, double foot_z) {
  const auto at = [&](int i) { return to_metres(mesh.corner(t, i % 3).position); };
  std::array edges{at(1) - at(0), at(2) - at(1), at(0) - at(2)};
  std::ranges::sort(edges, {}, [](const Vec3& edge) { return glm::length(edge); });
  BareFace face{glm::normalize(mesh.area_vector(t)), at(0)};
  face.right =
      glm::normalize(std::abs(face.normal.z) > 0.99 ? edges[1] : Vec3{left_of(face.normal), 0});
  face.up = glm::cross(face.normal, face.right);
  if (face.is_wall()) face.origin += face.up * (foot_z - face.origin.z) / face.up.z;
  face.paint = std::max({mesh.corner(t, 0).paint, mesh.corner(t, 1).paint, mesh.corner(t, 2).paint},
                        [](Paint a, Paint b) { return a.green < b.green; });
  return face;
}

}  // namespace

bool BareFace::covers(const Vec2& p) const {
  return std::ranges::any_of(shapes, [&](const Ring& shape) {
    const auto side = [&](int i) { return cross(shape[(i + 1) % 3] - shape[i], p - shape[i]); };
    return std::min({side(0), side(1), side(2)}) >= 0;
  });
}

std::vector<Rect> BareFace::spans() const {
  std::vector<Rect> boxes(shapes.size());
  std::ranges::transform(shapes, boxes.begin(), bounds_of);
  std::ranges::sort(boxes, {}, [](const Rect& box) { return box.min.x; });
  std::vector<Rect> spans;
  for (const Rect& box : boxes)
    !spans.empty() && box.min.x <= spans.back().max.x + 0.01 ? spans.back().add(box)
                                                             : spans.push_back(box);
  return spans;
}

std::vector<BareFace> bare_faces(const MappedMesh& surface, double tolerance_m) {
  const Mesh& mesh = surface.mesh;
  const double foot_z = mesh.bounds().min.z;
  std::vector<std::pair<double, std::uint32_t>> by_size;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 area = mesh.area_vector(t);
    if (surface.picture_of(t) == nullptr && area.z > -0.5 * glm::length(area) &&
        mesh.corner(t, 0).paint.material != Material::kClearSheet)
      by_size.emplace_back(-glm::length(area), t);
  }
  std::ranges::sort(by_size);
  std::vector<BareFace> faces;
  for (const auto& entry : by_size) {
    const std::uint32_t t = entry.second;
    const Vec3 normal = glm::normalize(mesh.area_vector(t));
    const auto at = [&](int i) { return to_metres(mesh.corner(t, i).position); };
    auto face = std::ranges::find_if(faces, [&](const BareFace& other) {
      return glm::dot(other.normal, normal) > 0.99 &&
             std::ranges::all_of(std::array{0, 1, 2}, [&](int i) {
               return std::abs(glm::dot(other.normal, at(i) - other.origin)) < tolerance_m;
             });
    });
    if (face == faces.end()) face = faces.insert(face, face_from(mesh, t, foot_z));
    face->triangles.push_back(t);
    face->shapes.push_back({face->place_of(at(0)), face->place_of(at(1)), face->place_of(at(2))});
  }
  return faces;
}

}  // namespace sightline
