#include "server/import/models/mapped_faces.h"

namespace sightline {
namespace {

/// Null unless every corner has the same, and a place in it.
Picture* picture_of(const RawModel& model, std::uint32_t face) {
  const auto corners = model.corners_of(face);
  Picture* picture = model.mapping_of(corners[0]).picture;
  const auto is_in_it = [&](std::uint32_t point) {
    const Mapping mapping = model.mapping_of(point);
    return mapping.picture == picture && in_range({mapping.uv, 0});
  };
  return picture != nullptr && std::ranges::all_of(corners, is_in_it) ? picture : nullptr;
}

bool is_smooth(const RawModel& model, std::uint32_t face) {
  constexpr float kLeastTurn = 0.035F;  // 2°.
  const auto corners = model.corners_of(face);
  const glm::vec3 first = model.mapping_of(corners[0]).normal;
  float turn = 0;
  for (const std::uint32_t point : corners) {
    const glm::vec3 normal = model.mapping_of(point).normal;
    if (!(glm::length(normal) > 0.5F)) return false;
    turn = std::max(turn, glm::distance(normal, first));
  }
  return turn > kLeastTurn;
}

/// The picture's place at `p`, as the largest triangle of a fan has it.
Vec2 uv_across(const RawModel& model, std::span<const std::uint32_t> corners, const Vec3& p) {
  const auto way = [&](std::size_t i) {
    return model.points[corners[i]] - model.points[corners[0]];
  };
  const auto uv = [&](std::size_t i) { return model.mapping_of(corners[i]).uv; };
  std::size_t best = 2;
  const auto normal = [&](std::size_t i) { return glm::cross(way(i - 1), way(i)); };
  for (std::size_t i = 3; i < corners.size(); ++i) {
    if (glm::length(normal(i)) > glm::length(normal(best))) best = i;
  }
  const Vec3 to = p - model.points[corners[0]];
  const Vec3 scaled = normal(best) / std::max(glm::dot(normal(best), normal(best)), 1e-18);
  return uv(0) + glm::dot(glm::cross(to, way(best)), scaled) * (uv(best - 1) - uv(0)) +
         glm::dot(glm::cross(way(best - 1), to), scaled) * (uv(best) - uv(0));
}

}  // namespace

bool needs_mappings(const RawModel& model, std::uint32_t face) {
  return !model.mappings.empty() && (picture_of(model, face) != nullptr || is_smooth(model, face));
}

/// A vertex that is no corner of the source, as where a repair has cut it, lies between them.
std::vector<Mapping> MappedFaces::mappings_for(std::uint32_t face, const Mesh& triangles) const {
  std::vector<Mapping> mappings(triangles.vertices.size());
  Picture* picture = picture_of(model_, face);
  const bool has_normals = is_smooth(model_, face);
  if (picture == nullptr && !has_normals) return mappings;
  std::unordered_map<GridPoint, Mapping, GridPointHash> given;
  for (std::size_t loop = face;
       loop == face || (loop < model_.loops.size() && model_.loops[loop].is_hole); ++loop) {
    for (const std::uint32_t point : model_.corners_of(loop)) {
      const Mapping mapping = model_.mapping_of(point);
      if (in_range(model_.points[point]) &&
          (picture == nullptr || (mapping.picture == picture && in_range({mapping.uv, 0}))))
        given.emplace(to_grid(model_.points[point]), mapping);
    }
  }
  const auto corners = model_.corners_of(face);
  for (std::size_t i = 0; i < mappings.size(); ++i) {
    const GridPoint& place = triangles.vertices[i].position;
    Mapping& mapping = mappings[i] = model_.mapping_of(corners[0]);
    if (const auto found = given.find(place); found != given.end()) {
      mapping = found->second;
    } else {
      mapping.uv = uv_across(model_, corners, to_metres(place));
    }
    if (picture == nullptr) mapping = {.normal = mapping.normal};
    if (!has_normals) mapping.normal = glm::vec3(0);
  }
  return mappings;
}

void MappedFaces::add(std::uint32_t face, Mesh triangles) {
  std::vector<Mapping> mappings = mappings_for(face, triangles);
  MappedMesh one{std::move(triangles), std::move(mappings)};
  bool is_clear = false;
  for (std::size_t t = 0; t < one.mesh.triangle_count(); ++t) {
    Picture* picture = one.picture_of(t);
    if (picture == nullptr) continue;
    picture->count_use(one.uv_of(t));
    is_clear = is_clear || picture->is_clear_over(one.uv_of(t));
  }
  for (const std::uint32_t index : one.mesh.indices) {
    Vertex vertex = one.mesh.vertices[index];
    if (is_clear) vertex.paint.material = Material::kClearSheet;
    surface.mesh.indices.push_back(vertex_like(vertex, one.mappings[index]));
  }
}

std::uint32_t MappedFaces::vertex_like(const Vertex& vertex, const Mapping& mapping) {
  constexpr int kMostTries = 32;
  auto [at, end] = at_place_.equal_range(vertex.position);
  for (int tries = 0; at != end && tries < kMostTries; ++at, ++tries) {
    if (surface.mesh.vertices[at->second] == vertex && surface.mappings[at->second] == mapping)
      return at->second;
  }
  surface.mesh.vertices.push_back(vertex);
  surface.mappings.push_back(mapping);
  return at_place_.emplace(vertex.position, surface.mappings.size() - 1)->second;
}

}  // namespace sightline
