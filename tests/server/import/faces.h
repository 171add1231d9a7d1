// Small models, face by face.
#pragma once

#include <fmt/core.h>

#include "server/import/mesh/surface_mesh.h"
#include "server/import/models/raster.h"
#include "tests/support/town.h"

namespace sightline {

constexpr Paint kStone = Paint::hex(0x808080, Material::kSheet);

inline Model model_of(const std::string& name, const std::vector<Path>& faces,
                      Paint paint = kStone) {
  MeshBuilder mesh;
  for (const Path& face : faces) add_surface(mesh, {&face, 1}, paint);
  return {name, ObjectKind::kBuilding, std::move(mesh).finish()};
}

inline std::vector<Path> walls_of(const Ring& ring, double bottom, double top) {
  std::vector<Path> walls;
  for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
    walls.push_back({{a, bottom}, {b, bottom}, {b, top}, {a, top}});
  });
  return walls;
}

inline Path level(const Ring& ring, double z) {
  Path face;
  for (const Vec2& p : ring) face.emplace_back(p, z);
  return face;
}

/// Its walls, its roof and its floor.
inline std::vector<Path> box_of(const Box& box) {
  const Ring ring = corners_of(plan(box));
  std::vector<Path> faces = walls_of(ring, box.min.z, box.max.z);
  faces.insert(faces.end(),
               {level(ring, box.max.z), level({ring.rbegin(), ring.rend()}, box.min.z)});
  return faces;
}

inline CityPlan settled(std::vector<Model> models) {
  CityPlan plan;
  for (Model& model : models) plan.add_model(std::move(model));
  settle(plan);
  return plan;
}

inline std::string obj_of(const std::vector<Path>& faces) {
  std::string text;
  for (const Path& face : faces) {
    for (const Vec3& p : face) text += fmt::format("v {} {} {}\n", p.x, p.y, p.z);
    text += "f";
    for (std::size_t i = face.size(); i > 0; --i) text += fmt::format(" -{}", i);
    text += "\n";
  }
  return text;
}

inline double area_of(const Mesh& mesh) {
  double area = 0;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t)
    area += glm::length(normal_of(corners_of(mesh, t))) / 2;
  return area;
}

template <typename Number>
std::string bytes_of(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

}  // namespace sightline
