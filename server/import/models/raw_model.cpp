#include "server/import/models/raw_model.h"

#include <glm/matrix.hpp>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "common/random.h"
#include "server/import/mesh/surface_mesh.h"
#include "server/import/models/mapped_faces.h"

namespace sightline {
namespace {

/// Equal for loops that pass through the same points in the same direction, wherever they begin.
std::uint64_t fingerprint(const RawModel& model, std::span<const std::uint32_t> corners,
                          bool is_reversed) {
  const auto mixed = [&](std::size_t i) {
    const GridPoint p = to_grid(model.points[corners[i % corners.size()]]);
    return Random(Random(Random(p.x).next() + p.y).next() + p.z).next();
  };
  std::uint64_t sum = 0;
  std::uint64_t from = mixed(0);
  for (std::size_t i = 1; i <= corners.size(); ++i) {
    const std::uint64_t to = mixed(i);
    if (from != to) sum += Random(is_reversed ? 3 * to + from : 3 * from + to).next();
    from = to;
  }
  return sum;
}

/// A few faces that are back to back are the walls between solids, and each solid needs its own.
std::vector<bool> find_doubles(const RawModel& model, const std::vector<std::uint32_t>& faces) {
  std::unordered_map<std::uint64_t, std::uint32_t> first_with;
  std::vector<bool> is_double(model.loops.size());
  std::vector<std::uint32_t> backs;
  for (const std::uint32_t face : faces) {
    const auto corners = model.corners_of(face);
    const bool has_holes = face + 1 < model.loops.size() && model.loops[face + 1].is_hole;
    // A wall with holes, or a clear one, is no double of a plain one with the same outline.
    const std::uint64_t sort =
        (has_holes ? 1 : 0) + (model.paints[corners[0]].material == Material::kClearSheet ? 2 : 0);
    is_double[face] =
        !first_with.try_emplace(fingerprint(model, corners, false) + sort, face).second;
    const auto front = first_with.find(fingerprint(model, corners, true) + sort);
    if (!is_double[face] && front != first_with.end() && front->second != face)
      backs.push_back(face);
  }
  if (5 * backs.size() >= 2 * first_with.size()) {
    for (const std::uint32_t face : backs) is_double[face] = true;
  }
  return is_double;
}

bool is_strictly_convex(const RawModel& model, std::span<const std::uint32_t> corners,
                        const Vec3& normal) {
  constexpr std::size_t kMostCorners = 16;
  const auto at = [&](std::size_t i) { return model.points[corners[i % corners.size()]]; };
  for (std::size_t edge = 0; edge < corners.size() && corners.size() > 3; ++edge) {
    const Vec3 inward = glm::normalize(glm::cross(normal, at(edge + 1) - at(edge)));
    for (std::size_t i = 2; i < corners.size(); ++i) {
      if (corners.size() > kMostCorners || !(glm::dot(inward, at(edge + i) - at(edge)) > 0.002))
        return false;
    }
  }
  return true;
}

/// The slopes of a scan are mostly noise, so they say nothing of its colours.
bool is_a_scan(const RawModel& model) {
  constexpr std::size_t kFewestFaces = 500;
  if (model.loops.size() < kFewestFaces) return false;
  std::size_t upright = 0;
  for (std::size_t loop = 0; loop < model.loops.size(); ++loop) {
    const Vec3 normal = model.normal_of(loop);
    upright += std::abs(normal.z) < 0.005 * glm::length(normal) ? 1 : 0;
  }
  return 10 * upright < model.loops.size();
}

Paint invented_paint(const RawModel& model, const Vec3& normal) {
  const double flatness = std::abs(normal.z) / glm::length(normal);
  if (flatness > 0.95) return kInventedLevel;
  return flatness > 0.3 ? Paint::hex(0xa5573c, Material::kSheet) : plaster_for(model.about.name);
}

void add_face(const RawModel& model, std::uint32_t face, bool is_scan, MeshBuilder& mesh) {
  const auto corners = model.corners_of(face);
  const Vec3 normal = model.normal_of(face);
  const auto corner = [&](std::size_t i) {
    const Paint paint = model.paints[corners[i]];
    return MeshBuilder::Corner{model.points[corners[i]], paint != kUnpainted ? paint
                                                         : is_scan           ? kInventedStone
                                                                   : invented_paint(model, normal)};
  };
  std::size_t end = face + 1;
  while (end < model.loops.size() && model.loops[end].is_hole) ++end;
  if (end == face + 1 && is_strictly_convex(model, corners, normal)) {
    for (std::size_t i = 2; i < corners.size(); ++i)
      mesh.face({corner(0), corner(i - 1), corner(i)});
    return;
  }
  std::vector<Path> rings;
  for (std::size_t loop = face; loop < end; ++loop) {
    Path ring;
    for (const std::uint32_t index : model.corners_of(loop)) ring.push_back(model.points[index]);
    if (ring.size() >= 3 && std::ranges::all_of(ring, in_range)) rings.push_back(std::move(ring));
  }
  add_surface(mesh, rings, corner(0).paint);
}

}  // namespace

std::uint32_t RawModel::add_point(const Vec3& p, Paint paint, const Mapping& mapping) {
  if (mapping != Mapping{}) {
    mappings.resize(points.size());
    mappings.push_back(mapping);
  }
  points.push_back(p);
  paints.push_back(paint);
  return static_cast<std::uint32_t>(points.size() - 1);
}

void RawModel::close_loop(bool is_hole) {
  loops.push_back({static_cast<std::uint32_t>(corners.size()), is_hole});
}

void RawModel::add_ring(const Path& ring, Paint paint, bool is_hole,
                        std::span<const Mapping> along) {
  const bool repeats_first = ring.size() > 1 && ring.front() == ring.back();
  for (std::size_t i = 0; i < ring.size() - (repeats_first ? 1 : 0); ++i)
    corners.push_back(add_point(ring[i], paint, i < along.size() ? along[i] : Mapping{}));
  close_loop(is_hole);
}

std::span<const std::uint32_t> RawModel::corners_of(std::size_t loop) const {
  const std::uint32_t first = loop == 0 ? 0 : loops[loop - 1].end;
  return std::span(corners).subspan(first, loops[loop].end - first);
}

Vec3 RawModel::normal_of(std::size_t loop) const {
  const auto ring = corners_of(loop);
  Vec3 normal{0};
  for (std::size_t i = 2; i < ring.size(); ++i)
    normal += glm::cross(points[ring[i - 1]] - points[ring[0]], points[ring[i]] - points[ring[0]]);
  return normal;
}

void RawModel::turn_normals(const glm::dmat3& map) {
  const glm::dmat3 turn = glm::transpose(glm::inverse(map));
  for (Mapping& mapping : mappings) {
    if (mapping.normal != glm::vec3(0))
      mapping.normal = glm::normalize(turn * Vec3(mapping.normal));
  }
}

void RawModel::turn_inside_out() {
  std::uint32_t first = 0;
  for (const Loop& loop : loops)
    std::reverse(corners.begin() + std::exchange(first, loop.end), corners.begin() + loop.end);
}

bool RawModel::is_inside_out() const {
  Box bounds;
  for (const Vec3& p : points) bounds.add(p);
  double volume = 0;
  for (std::size_t loop = 0; loop < loops.size(); ++loop) {
    const auto ring = corners_of(loop);
    if (!ring.empty() && !loops[loop].is_hole)
      volume += normal_of(loop).z * (points[ring[0]].z - bounds.min.z);
  }
  return volume < -1;
}

Triangulated triangulate(const RawModel& model) {
  Triangulated result;
  std::vector<std::uint32_t> faces;
  for (std::uint32_t loop = 0; loop < model.loops.size(); ++loop) {
    const auto corners = model.corners_of(loop);
    if (model.loops[loop].is_hole || corners.size() < 3) continue;
    const bool is_usable =
        std::ranges::all_of(corners, [&](std::uint32_t i) { return in_range(model.points[i]); });
    is_usable ? faces.push_back(loop) : void(++result.faces_out_of_range);
  }
  // Of a face that is given twice the first is kept, and it had better be the one with a picture.
  std::stable_partition(faces.begin(), faces.end(), [&](std::uint32_t face) {
    return model.mapping_of(model.corners_of(face)[0]).picture != nullptr;
  });
  const std::vector<bool> is_double = find_doubles(model, faces);
  const bool is_scan = is_a_scan(model);
  result.doubled_faces = std::erase_if(faces, [&](std::uint32_t face) { return is_double[face]; });
  if (std::ranges::none_of(faces, std::bind_front(needs_mappings, std::cref(model)))) {
    MeshBuilder mesh;
    for (const std::uint32_t face : faces) add_face(model, face, is_scan, mesh);
    result.mesh = std::move(mesh).finish();
    return result;
  }
  MappedFaces mapped(model);
  for (const std::uint32_t face : faces) {
    MeshBuilder one;
    add_face(model, face, is_scan, one);
    mapped.add(face, std::move(one).finish());
  }
  result.mesh = std::move(mapped.surface.mesh);
  result.mappings = std::move(mapped.surface.mappings);
  return result;
}

}  // namespace sightline
